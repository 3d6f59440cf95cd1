"""What the data says against the fit, and questions about settings, each with its one-click answer."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import streamlit as st

from ....core.base.errors import OpenSetting
from ....core.base.words import sentence
from ....core.study.draft import Draft
from ....core.study.history.data_checks import failed_checks
from .. import text
from ..widgets import guarded
from ..workspace import Workspace


def failed(workspace: Workspace) -> None:
    """They go straight under a page's answer, which they may overturn."""
    with st.container(gap="xsmall"):
        for at, check in enumerate(failed_checks(workspace.inputs)):
            text.warnings([workspace.worded(check.text)])
            if check.action and not (workspace.guest or workspace.draft):
                _button(workspace, sentence(check.action), check.settings, f"mend-{at}", "primary")


def ask(workspace: Workspace, question: OpenSetting, key: str) -> None:
    st.warning(text.md(question.question), icon=":material/help:")
    with st.container(horizontal=True):
        for at, (words, settings) in enumerate(() if workspace.guest else question.choices.items()):
            _button(workspace, words, settings, f"{key}-{at}", "secondary")


def _button(
    workspace: Workspace, label: str, settings: Mapping[str, Any], key: str, kind: Any
) -> None:
    st.button(text.md(label), key=key, type=kind, on_click=guarded(workspace.edit, Draft(settings)))
