"""Slow work as a page sees it: starting it, its progress, and cancelling it."""

from __future__ import annotations

import sys
from typing import Any

import streamlit as st

from ...core.base.errors import InputError
from ...core.jobs.queue import Job, JobQueue
from ...core.jobs.run import core_count
from ..server.access import current_right
from .text import md
from .widgets import guarded
from .workspace import Workspace

# -P keeps the working folder off the import path.
QUEUE = JobQueue([sys.executable, "-P", "-m", "dmrcs", "work"], core_count())


def start(workspace: Workspace, step: str, **options: Any) -> None:
    if workspace.guest:
        raise InputError("This study was shared with you, so only its owner can start that.")
    study_id = workspace.own_copy()
    request = {
        "study": study_id,
        "step": step,
        "options": options,
        "inputs": workspace.latest().inputs.digest("solution"),
    }
    QUEUE.submit(study_id, request)


def last_job(workspace: Workspace) -> Job | None:
    """The study's latest job. One that is working on inputs since changed is stopped.

    It is a snapshot: a page that began by saying "Searching" must go on to draw the progress bar,
    which is what redraws the page when the job ends.
    """
    job = QUEUE.snapshot(workspace.id or "")
    if job and job.request["inputs"] != workspace.inputs.digest("solution"):
        if not workspace.guest:
            QUEUE.cancel(job.request["study"])
        return None
    if job and job.state == "done" and not workspace.guest:
        workspace.study = workspace.store.load(job.request["study"])  # it may have just finished
    return job


def searching(job: Job | None) -> bool:
    return bool(job and job.active and job.request["step"] in ("solve", "within"))


def show_job(workspace: Workspace, job: Job | None, *steps: str) -> None:
    """The progress of any job under way, or how one of `steps` ended if it ended badly."""
    with st.container():
        if job and job.active:
            # Each look costs the server and the browser a redraw, so a busy server gets fewer.
            seconds = min(QUEUE.active(), 3) or 1
            st.fragment(_progress, run_every=seconds)(job.request["study"], workspace.guest)
        elif job and job.request["step"] in steps and job.state == "failed":
            st.error(md(workspace.worded(job.message)), icon=":material/error:")
        elif job and job.request["step"] in steps and job.state == "cancelled":
            st.info("Cancelled. Nothing was changed.")


def _progress(study_id: str, guest: bool) -> None:
    job, right = QUEUE.get(study_id), current_right()
    if job is None or not job.active or not (right and right.holds()):
        st.rerun()
    place = QUEUE.place(job)
    text = (
        f"Waiting for other work to finish: number {place} in the queue" if place else job.message
    )
    with st.container(horizontal=True, vertical_alignment="bottom"):
        st.progress(min(max(job.fraction, 0.0), 1.0), md(text))
        st.button("Cancel", on_click=guarded(QUEUE.cancel, study_id), disabled=guest)
    st.caption("You can leave this page or close the tab. The result is saved with the study.")
