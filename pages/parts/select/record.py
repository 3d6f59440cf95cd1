"""Recording a decision: one plan and its reason, in one act."""

from __future__ import annotations

from dataclasses import replace
from functools import partial

import streamlit as st

from ....core.base.errors import InputError
from ....core.explain import verdict
from ....core.study.decision import Decision
from ....core.study.history.chosen import obvious_plans
from ....core.study.history.entries import RecordedDecision
from ....core.study.history.recording import local_user, with_choice_recorded
from ....core.study.inputs import Inputs
from ....core.study.study import Study
from ...server.access import LOCAL_OWNER
from ..choices import selectbox
from ..combine.shortlist import pickable
from ..text import check_unused, md
from ..widgets import bound, guarded
from ..workspace import Workspace

TAB = "Record and share"
TABS = "select-tabs"
CHANGED = "The study has changed since you gave a reason, so check the plan and say why again."


def propose(workspace: Workspace, name: str | None) -> None:
    """Show that plan, with the form that records it."""
    workspace.consider(name)
    st.session_state[TABS] = TAB


def with_typed_reason(workspace: Workspace) -> Inputs:
    """What the tab shows, as a choice if a reason has been typed for it."""
    seen = workspace.viewed
    plan = Decision.of(seen).subject.id
    if not (reason := workspace.considering.reasons.get(plan)):
        return seen
    return replace(seen, study=seen.study.preferring(choice=plan, reason=reason))


def _type(workspace: Workspace, reason: str) -> None:
    workspace.considering.reasons[Decision.of(workspace.viewed).subject.id] = reason


def _pick(workspace: Workspace, name: str | None) -> None:
    """A reason that was typed before any plan was picked is for the first one that is."""
    before, reasons = Decision.of(workspace.viewed), workspace.considering.reasons
    if name and before.preferences.choice is None and before.subject.id in reasons:
        reasons[name] = reasons.pop(before.subject.id)
    workspace.consider(name)


def reason_and_signature(workspace: Workspace, record: RecordedDecision, about: str = "") -> None:
    whose = "The owner's reason" if workspace.guest else "Reason"
    reason = f"{whose}: {record.reason}\n" * bool(record.reason)
    st.markdown(f"{md(about + reason)}:gray[{md(verdict.signature(record))}]")


def status(workspace: Workspace, decision: Decision) -> None:
    """What goes under the box that names the plan: its reason, or the way to record one."""
    record, found = workspace.study.history.record, decision.standing
    if record and decision.preferences.choice is None:
        about = "" if decision.choice else f"The recorded decision was “{record.name}”. "
        reason_and_signature(workspace, record, about)
        fallen = found and not found.stands and verdict.has_moved(decision)
        if fallen and found and found.best is not None and not workspace.guest:
            best, label = decision.front.ids[found.best], f"Look at {decision.name(found.best)}"
            st.button(md(label), type="primary", on_click=guarded(propose, workspace, best))
    elif decision.choice and not decision.record:
        still = f" The recorded decision is still “{record.name}”." if record else ""
        with st.container(horizontal=True, vertical_alignment="center"):
            st.markdown(md(verdict.signed(decision) + still), width="content")
            st.button(
                "Give a reason and record it",
                on_click=guarded(propose, workspace, decision.choice.id),
            )
            st.button("Never mind", type="tertiary", on_click=guarded(workspace.consider, None))


def record_form(workspace: Workspace, decision: Decision) -> None:
    # The contenders come before the rest, which may be hundreds.
    rows = [*decision.contenders, *(decision.front.row_of[each] for each in pickable(decision))]
    names = {decision.front.ids[row]: decision.name(row) for row in rows}
    beside = [*obvious_plans(decision.inputs), *filter(None, [decision.recorded_plan])]
    names = {plan.id: plan.name for plan in beside if plan.row is None} | names
    visitor, state = workspace.visitor, st.session_state
    left, right = st.columns([1, 2])
    with left:
        bound(
            selectbox,
            "Your choice",
            options=list(names),
            format_func=names.__getitem__,
            index=None,
            placeholder="The recommended one",
            key="choice",
            value=decision.choice and decision.choice.id,
            save=partial(_pick, workspace),
        )
        if decision.subject.kind == "own" and not decision.record:
            st.text_input(
                "Its name", key="own-name", placeholder=decision.subject.name, max_chars=60
            )
        if not visitor.signed_in:
            state.setdefault("recorder", local_user() if visitor.owner == LOCAL_OWNER else "")
            st.text_input("Recorded by", key="recorded-by", value=state["recorder"], max_chars=60)
    with right:
        if (lapsed := workspace.considering.lapsed) and not workspace.considering.reasons:
            st.info(md(f"{CHANGED} Your reason was: {lapsed}"), icon=":material/history:")
        bound(
            st.text_area,
            "Why (this goes in the report)",
            key="reason",
            value=workspace.considering.reasons.get(decision.subject.id, ""),
            save=partial(_type, workspace),
            height=120,
        )
        st.button("Record this decision", type="primary", on_click=guarded(_record, workspace))
        st.caption(
            "The record keeps the plan itself, its figures, your priorities and the data. It cannot "
            "be deleted, and a later decision supersedes it."
        )


def _record(workspace: Workspace) -> None:
    state, seen = st.session_state, workspace.viewed
    plan = Decision.of(seen).subject
    reason = workspace.considering.reasons.get(plan.id, "").strip()
    who = workspace.visitor.name if workspace.visitor.signed_in else state["recorded-by"].strip()
    if not reason and workspace.considering.lapsed:
        raise InputError(f"Nothing was recorded. {CHANGED}")
    if not reason:
        raise InputError("Say why first. A decision is recorded together with its reason.")
    name = state.get("own-name", "").strip() if plan.kind == "own" else ""
    if name:
        check_unused(name, Decision.of(seen).names_in_use(plan.id), "something")

    def change(study: Study) -> Study:
        if study.history.decisions != seen.study.history.decisions:
            raise InputError(
                "A decision was recorded in another tab, so this one was not. The page now shows "
                "that decision. To supersede it, choose again and record."
            )
        if _grounds(Inputs(seen.model, study)) != _grounds(seen):
            raise InputError(
                "The data or the priorities were changed in another tab, so nothing was recorded. "
                "Check the page as it is now, and record again."
            )
        labels = study.preferences.labels | ({plan.id: name} if name else {})
        chosen = study.preferring(choice=plan.id, reason=reason, labels=labels)
        return with_choice_recorded(Inputs(seen.model, chosen), who)

    try:
        workspace.update(change)
    except InputError:
        if workspace.latest().study.history != seen.study.history:
            workspace.consider(None)
        raise
    workspace.consider(None)
    workspace.considering.reasons.clear()
    workspace.considering.lapsed = ""
    state["recorder"] = who


def _grounds(inputs: Inputs) -> object:
    preferences = inputs.study.preferences
    return inputs.plans_key, preferences.framing(), preferences.weights, preferences.worth
