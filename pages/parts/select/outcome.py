"""What the user leaves with: their own choice, the files, a link to share and the next study."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Any
from urllib.parse import urljoin

import streamlit as st

from ....core.explain import summary, tabulate
from ....core.explain.exports import follow_up_study, own_downloads, plan_file
from ....core.study.archive import to_archive
from ....core.study.decision import Decision
from ....core.study.guest_preferences import GuestPreferences
from ....core.tables.writer import to_csv
from ...server.access import LOCAL_OWNER
from ..choices import selectbox
from ..combine.shortlist import pickable
from ..page import script
from ..text import md
from ..widgets import bound, guarded
from ..workspace import Workspace

XLSX = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
TRIAL = (
    "The report and the plans follow your trial priorities, and are marked as a guest's. The study "
    "file keeps the owner's priorities, with any weights of yours as a stakeholder's."
)


def choice_form(workspace: Workspace, decision: Decision) -> None:
    preferences = decision.preferences
    choice = preferences.choice if decision.recorded else None

    def save_reason(reason: str) -> None:
        # A reason belongs to one alternative, so giving it also fixes the choice.
        now = Decision.of(workspace.inputs)
        workspace.prefer(reason=reason, **({"choice": now.front.ids[now.chosen]} if reason else {}))

    left, right = st.columns([1, 2])
    with left:
        bound(
            selectbox,
            "Your choice",
            options=pickable(decision),
            format_func=lambda name: decision.name(decision.front.row_of[name]),
            index=None,
            placeholder="The recommended one",
            key="choice",
            value=choice,
            save=lambda name: workspace.prefer(choice=name),
        )
    with right:
        bound(
            st.text_area,
            "Why (this goes in the report)",
            key="reason",
            value=preferences.reason,
            save=save_reason,
            height=80,
        )


def replies(workspace: Workspace, decision: Decision) -> None:
    """What a budget or a target asks for, which the weights may not pick."""
    for at, (reply, other) in enumerate(summary.replies(decision).items()):
        words, action = st.columns([5, 1], vertical_alignment="center")
        words.markdown(md(reply))
        if other and not workspace.guest:
            action.button(
                md(f"Choose {decision.model.noun} {other}"),
                key=f"choose-reply-{at}",
                on_click=guarded(workspace.prefer, choice=other),
            )


def _report(decision: Decision, trial: GuestPreferences | None) -> str:
    from ....core.explain.report import report_of
    from ....core.explain.report_html import report_html

    return report_html(report_of(decision, trial))


def _files(
    decision: Decision, trial: GuestPreferences | None
) -> list[tuple[str, Callable[[], bytes | str], str, str]]:
    name = decision.model.name + ("-guest-trial" if trial else "")
    report = partial(_report, decision, trial)
    return [
        ("Decision report", report, f"{name}-report.html", "text/html"),
        ("Plan as Excel", partial(plan_file, decision, "plan.xlsx"), f"{name}-plan.xlsx", XLSX),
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
            "The front as CSV",
            lambda: to_csv(tabulate.front_numbers(decision)),
            f"{name}-front.csv",
            "text/csv",
        ),
        (
            "Study file",
            lambda: to_archive(trial.study(decision) if trial else decision.inputs.study),
            f"{decision.model.name}.dmrcs",
            "application/zip",
        ),
    ]


def downloads(workspace: Workspace, decision: Decision) -> None:
    """Each file is made when it is asked for, and so holds an edit made just before the click."""

    def content(label: str) -> bytes | str:
        files = _files(Decision.of(workspace.inputs), workspace.trial)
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
        if st.button("Start it as a new study"):
            study_id = workspace.store.create(follow_up_study(decision), workspace.visitor.owner)
            st.switch_page(script("Define"), query_params={"study": study_id})
