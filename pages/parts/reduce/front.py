"""Reduce's parts: starting the search, and the front that it found."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import streamlit as st

from ....core.base.settings import METHOD
from ....core.explain import panels, reasons, tabulate
from ....core.jobs.queue import Job
from ....core.plots.front import most_opposed
from ....core.study.archive import MAX_SEED
from ....core.study.compute import worth_searching_within
from ....core.study.decision import Decision
from ....core.study.provenance import OWN_PLAN
from .. import core_index
from ..choices import multiselect
from ..define.settings_form import has_queries, settings_form
from ..jobs import searching, show_job, start
from ..panels import show_panel, show_panels, show_table
from ..text import md
from ..widgets import bound, guarded, lazy_tabs
from ..workspace import Workspace
from .algorithms import STEPS as ANALYST_STEPS
from .own_plan import own_plan

MAX_LISTED = 1_000
FEW = 20


def search_controls(workspace: Workspace, job: Job | None, left: int) -> None:
    """`left` is how many on the front meet the limits."""
    job = None if job and job.request["step"] in (*ANALYST_STEPS, "score", "queries") else job
    show_job(workspace, job, "solve", "within")
    with st.container():
        if not (searching(job) or workspace.guest or workspace.inputs.solution):
            label = md(f"Find the best {workspace.model.noun}s")
            st.button(
                label,
                type="primary",
                icon=":material/search:",
                on_click=guarded(start, workspace, "solve"),
            )
        elif (
            left < FEW
            and not (searching(job) or workspace.guest)
            and worth_searching_within(workspace.inputs)
        ):
            with st.container(horizontal=True, vertical_alignment="center"):
                within = guarded(start, workspace, "within")
                st.button(
                    "Search within the limits",
                    type="primary",
                    icon=":material/search:",
                    on_click=within,
                )
                if left:
                    st.markdown(
                        f"Your limits leave only {left}. A search inside them may find more."
                    )


def search_settings(workspace: Workspace) -> None:
    def seed_input() -> None:
        bound(
            st.number_input,
            "Seed",
            min_value=0,
            max_value=MAX_SEED,
            key="seed",
            value=workspace.study.seed,
            save=lambda seed: workspace.update(lambda study: replace(study, seed=seed)),
            help="The same inputs and seed always give the same result.",
            disabled=workspace.guest,
        )

    settings_form(workspace, "reduce", extra={METHOD["group"]: seed_input})


def show_front(workspace: Workspace, decision: Decision, job: Job | None) -> None:
    noun, listed = decision.model.noun, decision.model.lists_all
    parts: dict[str, Callable[[], None]] = {
        label: partial(core_index.show, decision) for label in core_index.tab_label(decision)
    }
    parts["The trade-offs, two criteria at a time"] = partial(_trade_offs, decision)
    if listed:
        parts["All that are worth considering"] = partial(_front_table, decision)
    if decision.baselines or (OWN_PLAN in workspace.inputs.specs and not workspace.guest):
        title = f"Your own {noun}" if listed else f"Against the obvious {noun}s"
        parts[title] = partial(_baselines, workspace, decision, job)
    if not listed:
        title = "Ask your own question" if has_queries(workspace) else "In detail"
        parts[title] = partial(_detail, workspace, decision, job)
    if len(decision.front) < len(decision.solution.alternatives):
        parts["Why the others dropped out"] = partial(_dropped, decision)
    for tab, draw in zip(lazy_tabs([*map(md, parts)], "reduce-tabs"), parts.values(), strict=True):
        if tab.open:
            with tab:
                draw()


def _trade_offs(decision: Decision) -> None:
    if len(decision.criteria) > 1:
        _pairs(decision)
    notes = decision.notes
    if not decision.landscape.no_trade_off:
        st.markdown(md(reasons.front_summary(decision)))
        notes = [reasons.guarantee_summary(decision), *notes]
    if notes:
        with st.expander("How these were found, for analysts", type="compact"):
            st.markdown(md(" ".join(notes)))


def _baselines(workspace: Workspace, decision: Decision, job: Job | None) -> None:
    if (baselines := tabulate.baseline_table(decision)) is not None:
        show_table(baselines)
    own_plan(workspace, decision, job)


def _detail(workspace: Workspace, decision: Decision, job: Job | None) -> None:
    if has_queries(workspace):
        st.caption("The answers follow below.")
        settings_form(workspace, "reduce", queries=True)
        show_job(workspace, job if job and job.request["step"] == "queries" else None, "queries")
    if shown := panels.front_panels(decision):
        show_panels(shown, "front", folded=True)
    else:
        _front_table(decision)


def _front_table(decision: Decision) -> None:
    show_table(
        tabulate.front_table(decision, range(min(len(decision.front), MAX_LISTED)), scored=False)
    )
    if len(decision.front) > MAX_LISTED:
        st.caption(
            f"The first {MAX_LISTED:,} of {len(decision.front):,}. Select has them all as a download."
        )


def _pairs(decision: Decision) -> None:
    place, columns, baselines = st.container(), None, True
    labels = [criterion.label for criterion in decision.criteria]
    with st.container(horizontal=True, vertical_alignment="bottom"):
        if len(labels) > 2:
            usual = most_opposed(panels.labels_of(decision))
            picked = multiselect(
                "The criteria to draw",
                range(len(labels)),
                default=usual,
                format_func=labels.__getitem__,
                max_selections=panels.MAX_PAIRED,
                key=f"paired-{'-'.join(labels)}",
            )
            columns = picked if len(picked) > 1 else usual
        if decision.solution.baselines:
            baselines = not st.toggle(md(f"Zoom in, without the obvious {decision.model.noun}s"))
    with place:
        show_panel(
            panels.pairs_panel(decision, columns, baselines, panels.MAX_DOTS), "pairs", titled=False
        )


def _dropped(decision: Decision) -> None:
    rows, ids = tabulate.dropped_rows(decision), decision.solution.alternatives.ids
    if len(rows) > MAX_LISTED:
        wanted = st.text_input(
            "Find one by name", placeholder=f"The first {MAX_LISTED:,} of {len(rows):,} are listed"
        )
        rows = rows[[wanted.casefold() in ids[row].casefold() for row in rows]] if wanted else rows
    show_table(tabulate.dropped_table(decision, rows[:MAX_LISTED]))
    st.caption(
        "The second tier would be worth considering if the first were gone; the third comes after that."
    )
