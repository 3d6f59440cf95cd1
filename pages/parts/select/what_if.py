"""Select's tab for other inputs: break-even points, and the user's own scenarios."""

from __future__ import annotations

from itertools import count
from typing import Any

import streamlit as st

from ....core.base.settings import presentation
from ....core.base.words import name_key, sentence
from ....core.explain import what_if as explain
from ....core.study.decision import Decision
from ....core.tables.factors import row_names
from ....core.what_if import changes, compute
from ....core.what_if.analysis import Analysis
from .. import jobs, text
from ..choices import multiselect, selectbox
from ..define.settings_form import setting_field
from ..panels import show_panel, show_panels, show_table
from ..text import md
from ..widgets import guarded, opened
from ..workspace import Workspace

MOST_ROWS = 2_000
USUAL_CHANGE = 25  # per cent


def what_if_tab(workspace: Workspace, decision: Decision) -> None:
    if reason := compute.obstacle(decision):
        st.markdown(md(reason))
        show_panels(explain.report_panels(_analysis(decision)), "saved-what-if")
        return
    job = jobs.last_job(workspace)
    if job and job.state == "done":
        decision = Decision.of(workspace.viewed)
    waiting = compute.waiting(decision)
    if waiting and not workspace.guest and (job is None or job.state == "done"):
        jobs.start(workspace, "what_if", **_considered(decision))
        job = jobs.last_job(workspace)
    analysis = _analysis(decision)
    with st.container():
        jobs.show_job(workspace, job, "what_if")
        if waiting and workspace.guest:
            st.markdown("The study's owner has not yet tried other inputs on these contenders.")
        elif waiting and not (job and job.active):
            st.button(
                "Try other inputs",
                on_click=guarded(jobs.start, workspace, "what_if", **_considered(decision)),
            )
    with st.container():
        if analysis.scenario_results.sweeps is not None:
            _break_even(workspace, analysis)
    with st.container():
        _scenarios(workspace, analysis, busy=bool(job and job.active))
    if not workspace.guest and (form := opened("Add a scenario", "new-scenario")).open:
        with form:
            _form(workspace)


def _considered(decision: Decision) -> dict[str, str]:
    """The worker reads the stored study, which knows nothing of the plan that this tab shows."""
    choice = decision.preferences.choice
    return {} if choice is None else {"choice": choice}


def _analysis(decision: Decision) -> Analysis:
    return Analysis(
        decision, compute.saved_scenario_results(decision), decision.preferences.scenarios
    )


def _break_even(workspace: Workspace, analysis: Analysis) -> None:
    words, chart = st.container(key="stack-what-if").columns([2, 3], gap="large")
    with words:
        st.subheader("If our figures are wrong", anchor=False)
        st.markdown(f"**{md(explain.headline(analysis))}**")
        text.bullets([*explain.break_even_lines(analysis), *explain.assumption_lines(analysis)])
        notes = [explain.footing(analysis), *explain.untried_lines(analysis)]
        st.caption(md(workspace.worded(" ".join(notes))))
    if panel := explain.tornado_panel(analysis):
        with chart:
            show_panel(panel, "tornado")


def _scenarios(workspace: Workspace, analysis: Analysis, *, busy: bool) -> None:
    if not analysis.scenarios:
        return
    colours = explain.colours(analysis)
    st.subheader("Your scenarios", anchor=False)
    if analysis.standings:
        st.markdown(f"**{md(explain.robust_line(analysis))}**")
        show_table(explain.regret_table(analysis), colours)
        st.caption(explain.POINTS)
    for index, (name, scenario) in enumerate(analysis.scenarios.items()):
        with st.expander(md(name), expanded=name in analysis.refused):
            st.markdown(md(explain.changes_text(analysis, scenario)))
            if name in analysis.refused:
                st.error(md(workspace.worded(analysis.refused[name])), icon=":material/error:")
            searched = ""
            if name in analysis.standings:
                show_table(explain.values_table(analysis, name), colours)
                st.markdown(md(searched := explain.search_line(analysis, name)))
            with st.container(horizontal=True):
                if name in analysis.standings and not searched:
                    st.button(
                        "Search again under it",
                        key=f"search-scenario-{index}",
                        on_click=guarded(
                            jobs.start,
                            workspace,
                            "what_if",
                            search=name,
                            **_considered(analysis.decision),
                        ),
                        disabled=busy or workspace.guest,
                        help=md(
                            f"To see if another {analysis.decision.model.noun} would do much better."
                        ),
                    )
                st.button(
                    "Remove",
                    key=f"remove-scenario-{index}",
                    on_click=guarded(workspace.prefer_one, "scenarios", name, lambda _: None),
                    disabled=workspace.guest,
                )


def _form(workspace: Workspace) -> None:
    inputs, state = workspace.inputs, st.session_state
    fields, named = inputs.model.settings.model_fields, changes.estimates(inputs)
    scalable = {**named, **changes.multipliable(inputs), **named}
    settable = {
        key: field.title or key
        for key, field in fields.items()
        if not ((shown := presentation(field)).hidden or shown.query or shown.columns_of)
        and shown.affects != "display"
        and shown.step != "reduce"
        and key != "criteria"
    }
    st.text_input("Its name", key="scenario-name", placeholder="For example: A bad year", width=400)
    scaled = multiselect(
        "Figures that are higher or lower",
        scalable,
        format_func=lambda key: sentence(scalable[key]),
        key="scenario-scaled",
    )
    for key in scaled:
        with st.container(horizontal=True):
            label = md(f"{sentence(scalable[key])}: change (%)")
            st.number_input(label, -99, 100_000, USUAL_CHANGE, 5, key=f"scaled-{key}", width=400)
            _row_picker(workspace, key)
    chosen = []
    if settable:
        chosen = multiselect(
            "Settings that are different",
            settable,
            format_func=settable.__getitem__,
            key="scenario-set",
        )
    values: dict[str, Any] = state.setdefault("scenario-values", {})

    def value_of(key: str) -> Any:
        return values.get(key, inputs.study.settings.get(key, fields[key].default))

    for key in chosen:
        with st.container(width=400):
            save = lambda new, key=key: values.update({key: new})  # noqa: E731
            setting_field(fields[key], value_of(key), save, key=f"scenario-{key}-value")

    def add() -> None:
        # The fields are read now, since the last one typed in may not have been drawn again.
        known = workspace.latest().study.preferences.scenarios
        numbered = (f"Scenario {number}" for number in count(len(known) + 1))
        taken = [*known, explain.AS_IT_IS]
        title = " ".join(state["scenario-name"].split()) or next(
            each for each in numbered if name_key(each) not in map(name_key, taken)
        )
        text.check_unused(title, taken, "a scenario")
        settings = {key: value_of(key) for key in state.get("scenario-set", ())}
        multiply = dict(map(_factor, state["scenario-scaled"]))
        scenario = changes.checked(inputs, settings, multiply)
        workspace.prefer_one("scenarios", title, lambda _: scenario)
        state.update(
            {"scenario-name": "", "scenario-scaled": [], "scenario-set": [], "new-scenario": False}
        )
        values.clear()

    st.button("Add it", type="primary", on_click=guarded(add), disabled=not (chosen or scaled))
    st.caption("A scenario never changes the study's own inputs.")


def _factor(key: str) -> tuple[str, float]:
    """What the form multiplies, narrowed to one row if the user picked one, and by how much."""
    row, change = (
        st.session_state.get(f"row-{key}"),
        st.session_state.get(f"scaled-{key}", USUAL_CHANGE),
    )
    return f"{key}[{row}]" if row else key, round(1 + change / 100, 6)


def _row_picker(workspace: Workspace, key: str) -> None:
    inputs, (name, _, column) = workspace.inputs, key.partition(".")
    if not column or column in dict(inputs.specs[name].implied):
        return
    names = list(dict.fromkeys(row_names(inputs.table(name), inputs.specs[name])))
    if 1 < len(names) <= MOST_ROWS:
        selectbox("For", names, index=None, placeholder="All of them", key=f"row-{key}", width=300)
