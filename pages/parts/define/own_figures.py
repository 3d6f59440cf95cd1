"""Asking for the figures that only the user can know, and saying so while they are made up."""

from __future__ import annotations

import streamlit as st

from ....core.base.settings import presentation
from ....core.base.words import listing
from ....core.study.placeholders import QUESTION
from .. import jobs, text
from ..widgets import guarded, opened
from ..workspace import Workspace
from .settings_form import fields_form


def needed_first(workspace: Workspace, *, to_measure: bool = False) -> bool:
    """Whether the page asks before it answers. Measure asks only if it would show made-up money."""
    inputs, fields = workspace.inputs, workspace.model.settings.model_fields
    if workspace.guest or inputs.solution or st.session_state.get(_waived(workspace)):
        return False
    shown = [presentation(fields[each.key]) for each in inputs.placeholders if each.key in fields]
    if to_measure:
        return "currency" in fields and any(each.affects == "fit" for each in shown)
    return bool(shown)


def ask(workspace: Workspace, *, then_search: bool = False) -> None:
    def waive() -> None:
        st.session_state[_waived(workspace)] = True
        if then_search:
            jobs.start(workspace, "solve")

    fields = workspace.model.settings.model_fields
    labels = [f"“{fields[e.key].title}”" for e in workspace.inputs.placeholders if e.key in fields]
    text.answer(
        "First we need figures that only you can know. "
        f"{listing(labels, 5)} {'is' if len(labels) == 1 else 'are'} still made up."
    )
    _fields(workspace)
    search = text.md(f"Find the best {workspace.model.noun}s")
    with st.container(horizontal=True):
        _confirm(workspace)
        label = f"{search if then_search else 'Go on'} with made-up figures"
        st.button(label, key="waive-figures", on_click=guarded(waive), type="tertiary")


def notice(workspace: Workspace, *, with_fields: bool = True) -> None:
    """It goes beside a page's answer."""
    with st.container(gap="xsmall"):
        if not (said := workspace.inputs.made_up):
            return
        text.warnings([workspace.worded(said)])
        if workspace.guest:
            return
        if not (with_fields and workspace.inputs.placeholders):
            _confirm(workspace)
        elif (part := opened("Give your own figures", "own-figures")).open:
            with part:
                _fields(workspace)
                _confirm(workspace)


def _waived(workspace: Workspace) -> str:
    return f"figures-waived-{workspace.id}"


def _fields(workspace: Workspace) -> None:
    """A field stays once it is filled in, or the others would move while they are being typed in."""
    asked = st.session_state.setdefault(f"figures-asked-{workspace.id}", set())
    asked |= {each.key for each in workspace.inputs.placeholders}
    names = [name for name in workspace.model.settings.model_fields if name in asked]
    fields_form(workspace, names, "own")


def _confirm(workspace: Workspace) -> None:
    """It vouches for what was on show, and for nothing that has appeared since."""
    keys = {each.key for each in workspace.inputs.placeholders}
    st.button(
        "Confirm that these figures are right" if keys else "Keep this question",
        key="confirm-figures",
        on_click=guarded(
            workspace.update,
            lambda study: study.confirming(keys or {QUESTION}),
        ),
    )
