"""Picking alternatives from the front."""

from __future__ import annotations

import numpy as np

from ....core.study.decision import MAX_SHORTLIST, Decision
from ..choices import multiselect
from ..widgets import bound
from ..workspace import Workspace

MAX_PICKABLE = 5_000


def pickable(decision: Decision) -> list[str]:
    """Ids for a drop-down. They keep the front's order, so that a slider does not reshuffle it."""
    rows = np.argsort(-decision.recommendation.merit, kind="stable")[:MAX_PICKABLE]
    return [decision.front.ids[row] for row in sorted({*rows.tolist(), *decision.shortlist})]


def shortlist_picker(workspace: Workspace, decision: Decision) -> None:
    bound(
        multiselect,
        f"The {decision.model.noun}s to compare (the recommended one is always added)",
        options=pickable(decision),
        format_func=lambda name: decision.name(decision.front.row_of[name]),
        max_selections=MAX_SHORTLIST,
        key="shortlist",
        value=[decision.front.ids[row] for row in decision.pinned],
        save=lambda ids: workspace.prefer(shortlist=ids),
    )
