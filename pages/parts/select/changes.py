"""For a choice that is a set: forcing an item in or out, and more or less budget."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import streamlit as st

from ....core.explain.selection import variations
from ....core.explain.selection.core_index import items_of
from ....core.study.decision import Decision
from ....core.study.draft import Draft
from .. import jobs, text
from ..choices import multiselect
from ..panels import show_panels
from ..widgets import guarded
from ..workspace import Workspace

MOST_PILLS = 40


def tab_labels(decision: Decision) -> list[str]:
    items = items_of(decision)
    return ["Force in or out", *["More or less budget"] * items.budgeted] if items else []


def draw_tabs(workspace: Workspace, decision: Decision, tabs: Sequence[Any]) -> None:
    if tabs and tabs[0].open:
        with tabs[0]:
            _force_tab(workspace, decision)
    if tabs[1:] and tabs[1].open:
        with tabs[1], st.spinner("Finding the best for each budget"):
            text.bullets(variations.budget_lines(decision))
            show_panels(variations.budget_panels(decision), "budget")


def _picked(label: str, names: Sequence[str], key: str) -> list[str]:
    if not names:
        return []
    if len(names) > MOST_PILLS:
        return list(multiselect(label, names, key=key, placeholder="Type a name"))
    return list(st.pills(label, names, selection_mode="multi", format_func=text.md, key=key))


def _keep(workspace: Workspace, changes: dict[str, bool | None]) -> None:
    """None lets an item go. The change joins whatever another tab has forced."""
    selection = workspace.latest().model.selection
    assert selection
    merged = {**selection.items(workspace.inputs.problem).forced, **changes}
    edit = Draft(
        selection.forcing({name: each for name, each in merged.items() if each is not None})
    )
    workspace.update(lambda study: edit.applied(workspace.model, study))
    jobs.start(workspace, "solve")


def _force_tab(workspace: Workspace, decision: Decision) -> None:
    items, selection = items_of(decision), decision.model.selection
    assert items and selection
    funded, name = decision.front.decisions[decision.chosen], decision.called(decision.chosen)
    st.caption(
        text.md(
            f"Pick any {selection.noun} to see what it costs to force it. {variations.footing(decision)}"
        )
    )
    trial, result = dict[str, bool](), None
    # The keys follow the set, so that a trial does not outlast the choice that it was made on.
    key = f"force-{hash((funded.tobytes(), *items.forced))}"
    for wanted, label in ((True, f"Not in {name}: force in"), (False, f"In {name}: force out")):
        own = zip(items.names, funded, items.committed, strict=True)
        names = [n for n, has, fixed in own if has != wanted and not (fixed or n in items.forced)]
        picked, below = _picked(text.md(label), names, f"{key}-{wanted}"), st.container()
        trial |= dict.fromkeys(picked, wanted)
        result = below if picked else result
    if result:
        with result, st.spinner("Working it out"):
            first, *rest = variations.forcing_lines(decision, trial)
            st.info("\n\n".join([f"**{text.md(first)}**", text.md(" ".join(rest))]))
            if rest and not workspace.guest:
                st.button(
                    "Keep this, and search again",
                    type="primary",
                    on_click=guarded(_keep, workspace, trial),
                )
                if not variations.typed_weights(decision):
                    st.caption(
                        "Until you set weights, the new search may pick another list than this."
                    )
    with st.container(horizontal=True):
        for at, each in enumerate(() if workspace.guest else items.forced):
            release = guarded(_keep, workspace, {each: None})
            st.button(text.md(f"Stop forcing {each}"), key=f"release-{at}", on_click=release)
