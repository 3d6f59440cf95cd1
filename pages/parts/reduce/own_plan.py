"""A plan of the user's own, scored beside the front."""

from __future__ import annotations

import streamlit as st

from ....core.explain.choice_warnings import own_plan_notes
from ....core.explain.exports import plan_file
from ....core.jobs.queue import Job
from ....core.study import compute
from ....core.study.decision import Decision
from ....core.study.provenance import OWN_PLAN
from ..jobs import last_job, show_job, start
from ..measure.table_card import table_card
from ..text import md, warnings
from ..widgets import guarded
from ..workspace import Workspace


def score_if_waiting(workspace: Workspace, job: Job | None) -> Job | None:
    """Start scoring a plan that has just been given or asked for. Returns the study's job."""
    inputs = workspace.inputs
    if workspace.guest or not inputs.solution or (job and job.state != "done"):
        return job
    if compute.plans_wait(inputs):
        start(workspace, "score")
    elif compute.has_open_queries(inputs):
        start(workspace, "queries")
    return last_job(workspace)


def own_plan(workspace: Workspace, decision: Decision, job: Job | None) -> None:
    spec, noun = workspace.inputs.specs.get(OWN_PLAN), workspace.model.noun
    if spec is None or workspace.guest:
        return
    given = OWN_PLAN in workspace.drafted.tables
    with st.expander(md(f"Score your own {noun}"), expanded=given or not decision.baselines):
        st.download_button(
            md(f"Download {decision.subject.name} to edit"),
            lambda: plan_file(decision, "plan.xlsx"),
            "my-plan.xlsx",
            on_click="ignore",
            icon=":material/download:",
        )
        with st.container(key=f"table-{OWN_PLAN}"):
            table_card(workspace, spec, titled=False)
        warnings(map(workspace.worded, own_plan_notes(decision)))
        if job and job.request["step"] == "score":
            show_job(workspace, job, "score")
            if not job.active and compute.own_plan_waits(workspace.inputs):
                st.button("Score it", on_click=guarded(start, workspace, "score"))
