"""The criteria, with their directions and hard limits."""

from __future__ import annotations

from functools import partial
from typing import Any

import streamlit as st

from ...core.alternatives import Criterion
from ...core.decide.limits import exactly
from ...core.decide.preferences import Bounds
from .text import md
from .widgets import bound, number
from .workspace import Workspace


def direction(criterion: Criterion) -> str:
    if criterion.goal == "target":
        return f"close to {exactly(criterion, criterion.target or 0)} is better"
    return "more is better" if criterion.goal == "max" else "less is better"


def value_input(criterion: Criterion, label: str, value: float | None, **options: Any) -> None:
    """One of a criterion's values, typed in its own unit or picked from its words."""
    if not criterion.levels:
        unit = f" ({criterion.unit})" if criterion.unit else ""
        number(label + unit, value=value, percent=criterion.percent, **options)
        return
    places = range(1, len(criterion.levels) + 1)
    known = int(value) if value is not None and value in places else None
    words = dict(zip(places, criterion.levels, strict=True))
    bound(
        st.selectbox,
        label,
        options=places,
        format_func=words.get,
        index=None,
        value=known,
        **options,
    )


def limits_form(workspace: Workspace) -> None:
    limits = workspace.study.preferences.limits

    def save(name: str, end: str, value: float | None) -> None:
        bounds = {**limits.get(name, Bounds()).model_dump(), end: value}
        workspace.prefer_one(
            "limits", name, bounds if any(v is not None for v in bounds.values()) else None
        )

    for criterion in workspace.inputs.criteria:
        bounds = limits.get(criterion.name, Bounds())
        about, *fields = st.container(key=f"limit-{criterion.name}").columns(
            [3, 1, 1], vertical_alignment="center"
        )
        description = f"  \n:gray[{md(criterion.description)}]" if criterion.description else ""
        about.markdown(f"**{md(criterion.label)}**: {md(direction(criterion))}{description}")
        for column, end, label in zip(
            fields, ("low", "high"), ("At least", "At most"), strict=True
        ):
            with column:
                value_input(
                    criterion,
                    label,
                    getattr(bounds, end),
                    key=f"{end}-{criterion.name}",
                    save=partial(save, criterion.name, end),
                    placeholder="No limit",
                )
