"""What the user leaves with: the files, a link to share and the next revision."""

from __future__ import annotations

import contextlib
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any
from urllib.parse import urljoin

import streamlit as st

from ....core.base.errors import InputError
from ....core.explain import summary, tabulate, top
from ....core.explain.exports import own_downloads, plan_file
from ....core.study.archive import to_archive
from ....core.study.decision import Decision
from ....core.study.guest_preferences import GuestPreferences
from ....core.study.history.revisions import opened
from ....core.study.history.update import followed_up
from ....core.study.inputs import Inputs
from ....core.study.study import Study
from ....core.tables.writer import to_csv
from ...server.access import LOCAL_OWNER
from ..page import script
from ..text import md
from ..update import OUT_OF_DATE
from ..widgets import guarded
from ..workspace import Workspace, loaded
from .record import propose, with_typed_reason

XLSX = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
TRIAL = (
    "The report and the plans follow your trial priorities, and are marked as a guest's. The study "
    "file keeps the owner's priorities, with any weights of yours as a stakeholder's."
)


def replies(workspace: Workspace, decision: Decision) -> None:
    """What a budget or a target asks for, which the weights may not pick."""
    for at, (reply, other) in enumerate(summary.replies(decision).items()):
        words, action = st.columns([5, 1], vertical_alignment="center")
        words.markdown(md(workspace.worded(reply)))
        if other and not workspace.guest:
            action.button(
                md(f"Choose this {decision.model.noun}"),
                key=f"choose-reply-{at}",
                on_click=guarded(propose, workspace, other),
            )


def report_file(decision: Decision, trial: GuestPreferences | None = None) -> str:
    from ....core.explain.report import report_of
    from ....core.explain.report_html import report_html

    return report_html(report_of(decision, trial))


def _files(
    decision: Decision, trial: GuestPreferences | None
) -> list[tuple[str, Callable[[], bytes | str], str, str]]:
    name = decision.model.name + ("-guest-trial" if trial else "")
    report = partial(report_file, decision, trial)
    size = top.wanted(decision)
    listed = (
        f"Top {size} as CSV",
        lambda: to_csv(top.ranking_table(decision, size)),
        f"{name}-top.csv",
        "text/csv",
    )
    return [
        ("Decision report", report, f"{name}-report.html", "text/html"),
        *[listed] * bool(size),
        (
            "Plan as Excel",
            partial(plan_file, decision, "plan.xlsx", trial=bool(trial)),
            f"{name}-plan.xlsx",
            XLSX,
        ),
        ("Plan as CSV", partial(plan_file, decision, "plan.csv"), f"{name}-plan.csv", "text/csv"),
        *(
            (
                each.label,
                partial(bytes, each.content),
                ("guest-trial-" if trial else "") + each.filename,
                each.media_type,
            )
            for each in own_downloads(decision)
        ),
        (
            f"All the best {decision.model.noun}s as CSV",
            lambda: to_csv(tabulate.front_numbers(decision)),
            f"{name}-front.csv",
            "text/csv",
        ),
        (
            "Study file",
            lambda: to_archive(
                _as_stored(trial.study(decision) if trial else decision.inputs.study)
            ),
            f"{decision.model.name}.dmrcs",
            "application/zip",
        ),
    ]


def _as_stored(study: Study) -> Study:
    """A plan that this tab only considers is not part of the study."""
    return replace(study, preferences=study.preferences.changed(choice=None))


def latest_study(workspace: Workspace) -> Study:
    return loaded(workspace.store, workspace.id) if workspace.id else workspace.study


def _in_force(workspace: Workspace, viewed: Inputs) -> tuple[Decision, GuestPreferences | None]:
    """What this tab shows, unless a decision has been recorded since it was drawn."""
    latest = latest_study(workspace)
    record = latest.history.record
    if record is None or latest.history.decisions == viewed.study.history.decisions:
        return Decision.of(viewed), workspace.trial
    with contextlib.suppress(InputError):
        return Decision.of(Inputs(workspace.model, latest)), None
    return Decision.of(Inputs(workspace.model, opened(latest, record.revision))), None


def downloads(workspace: Workspace, decision: Decision) -> None:
    """Each file is made when it is asked for, and so holds an edit made just before the click."""

    def content(label: str) -> bytes | str:
        if label == "Study file" and latest_study(workspace).history != workspace.study.history:
            return to_archive(latest_study(workspace))
        viewed = workspace.viewed if label == "Study file" else with_typed_reason(workspace)
        files = _files(*_in_force(workspace, viewed))
        return next(make for each, make, _, _ in files if each == label)()

    with st.container(horizontal=True, key="downloads"):
        for index, (label, _, filename, media_type) in enumerate(_files(decision, workspace.trial)):
            kind: Any = "secondary" if index else "primary"
            st.download_button(
                md(label),
                partial(content, label),
                filename,
                media_type,
                on_click="ignore",
                icon=":material/download:",
                type=kind,
            )
    if workspace.guest:
        st.caption(TRIAL if workspace.trial else "These files hold the owner's priorities.")


def sharing(workspace: Workspace) -> None:
    if workspace.guest or workspace.visitor.owner == LOCAL_OWNER:
        return
    with st.expander("Share with colleagues"):
        st.caption(
            "People with the link can see everything, try their own weights and add themselves as "
            "stakeholders. They cannot change the data or the choice."
        )
        if workspace.id and (token := workspace.store.link(workspace.id)):
            st.code(urljoin(st.context.url or "", f"Combine?link={token}"), language=None)
            st.button("Stop sharing", on_click=guarded(workspace.store.stop_sharing, workspace.id))
        else:
            st.button(
                "Make a link", on_click=guarded(lambda: workspace.store.share(workspace.own_copy()))
            )


def follow_up(workspace: Workspace, decision: Decision) -> None:
    if workspace.guest or not (offer := decision.model.follow_up):
        return
    with st.expander(md(offer.label)):
        st.markdown(md(offer.description))
        if st.button("Make the next revision"):
            guarded(_follow_up, workspace)()
            st.switch_page(script("Select"), query_params=workspace.address)


def _follow_up(workspace: Workspace) -> None:
    seen = workspace.viewed
    decision = Decision.of(seen)
    if decision.choice and not decision.record:
        raise InputError("Record this choice first, since the next revision follows from it.")

    def change(study: Study) -> Study:
        inputs = Inputs(workspace.model, study)
        if (inputs.plans_key, study.history) != (seen.plans_key, seen.study.history):
            raise InputError(OUT_OF_DATE)
        return followed_up(Decision.of(inputs))

    workspace.update(change)
