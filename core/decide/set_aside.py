"""Typed weights and exchange rates outlast whatever takes their place in the dashboard."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from .preferences import Preferences, SetAside


def keeping_typed(before: Preferences, changes: Mapping[str, Any]) -> dict[str, Any]:
    """`changes`, with what they displace set aside, or brought back if they undo an answer."""
    aside, answers = (
        (before.set_aside or SetAside()).model_dump(),
        changes.get("pairwise_comparisons"),
    )
    typed = "worth" if before.worth else "weights" if before.weights else None
    if {"weights", "worth"} & changes.keys():
        if changes.get("weights") or changes.get("worth"):
            aside |= {
                "displaced": None,
                **{kind: None for kind in ("weights", "worth") if changes.get(kind)},
            }
        if typed and not changes.get(typed):
            aside[typed] = getattr(before, typed)
            aside |= {"displaced": typed, "answers": len(answers) - 1} if answers else {}
    elif (
        answers is not None
        and not typed
        and (kind := aside["displaced"])
        and len(answers) <= aside["answers"]
    ):
        changes, aside = {**changes, kind: aside[kind]}, aside | {kind: None, "displaced": None}
    else:
        return dict(changes)
    return {**changes, "set_aside": aside if aside["weights"] or aside["worth"] else None}
