"""What the data says against the fit, and questions about it, each with its one-click answer."""

from __future__ import annotations

from collections.abc import Mapping
from functools import partial
from typing import Any

import streamlit as st

from ....core.base.errors import AmbiguousInput, InputError, OpenSetting
from ....core.base.questions import Choice
from ....core.base.words import sentence
from ....core.study.draft import Draft
from ....core.study.history.data_checks import failed_checks
from ....core.study.study import Study
from .. import text
from ..widgets import choice_buttons, guarded
from ..workspace import Workspace


def failed(workspace: Workspace) -> None:
    """They go straight under a page's answer, which they may overturn."""
    with st.container(gap="xsmall"):
        for at, check in enumerate(failed_checks(workspace.inputs)):
            text.warnings([workspace.worded(check.text)])
            if check.action and not (workspace.guest or workspace.draft):
                mend = guarded(_answer, workspace, workspace.drafted, check.settings)
                st.button(
                    text.md(sentence(check.action)), key=f"mend-{at}", type="primary", on_click=mend
                )


def ask(workspace: Workspace, error: InputError, key: str) -> None:
    said = error.question if isinstance(error, OpenSetting) else workspace.worded(error)
    st.warning(text.md(said), icon=":material/help:")
    choices(workspace, error, key)


def is_about_a_file(error: InputError) -> bool:
    """Such a question stands on its table's card."""
    return isinstance(error, AmbiguousInput) and not any(each.settings for each in error.offered)


def choices(workspace: Workspace, error: InputError, key: str) -> None:
    if not workspace.guest:
        answer = partial(_answer, workspace, workspace.drafted)
        choice_buttons(error, key, lambda each: answer(_overrides(each, error.table)))


def _overrides(choice: Choice, table: str) -> dict[str, Any]:
    return {f"{table}.{key}": value for key, value in choice.reading.items()} | {**choice.settings}


def _answer(workspace: Workspace, seen: Study, overrides: Mapping[str, Any]) -> None:
    """It joins any answers that were given since the page was drawn, about the same files."""
    study = workspace.latest().drafted
    for name in Draft.of(seen, overrides).tables:
        if name not in study.tables or study.tables[name].blob != seen.tables[name].blob:
            gone = seen.tables[name].filename
            raise InputError(f"{gone} is no longer in the study, so nothing was changed.")
    workspace.edit(Draft.of(study, overrides))
