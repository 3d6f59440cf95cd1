"""The criteria, with their directions and hard limits."""

from __future__ import annotations

from functools import partial
from typing import Any

import streamlit as st

from ....core.base.errors import InputError
from ....core.base.words import titled
from ....core.decide.preferences import Bounds
from ....core.describe.values import exactly
from ....core.front.alternatives import Criterion
from ....core.tables.diagnostics import quoted
from ....core.tables.values.notations import typed_value
from ..choices import selectbox
from ..text import md
from ..widgets import bound, number, opened
from ..workspace import Workspace


def direction(criterion: Criterion) -> str:
    if criterion.goal == "target":
        return f"close to {exactly(criterion, criterion.target or 0)} is better"
    said, way = ("more", "up") if criterion.goal == "max" else ("less", "down")
    until = "" if criterion.enough is None else f", {way} to {exactly(criterion, criterion.enough)}"
    return f"{said} is better{until}"


def criterion_line(criterion: Criterion) -> str:
    return f"{criterion.label}: {direction(criterion)}. {criterion.description}"


def value_input(criterion: Criterion, label: str, value: float | None, **options: Any) -> None:
    """One of a criterion's values, typed in its own unit or picked from its words."""
    if criterion.notation and criterion.notation.kind in ("date", "duration"):
        _written_input(criterion, label, value, **options)
        return
    if not criterion.levels:
        number(titled(label, criterion.unit), value=value, percent=criterion.percent, **options)
        return
    places = range(1, len(criterion.levels) + 1)
    known = int(value) if value is not None and value in places else None
    words = dict(zip(places, criterion.levels, strict=True))
    bound(
        selectbox,
        label,
        options=places,
        format_func=words.get,
        index=None,
        value=known,
        **options,
    )


def _written_input(criterion: Criterion, label: str, value: float | None, **options: Any) -> None:
    assert criterion.notation
    save, example = options.pop("save"), criterion.notation.spellings[0][1]

    def save_typed(text: str) -> None:
        typed = typed_value(text, criterion)
        # A bare number would be a count of days since 1970, which nobody means.
        if text.strip() and (typed is None or (text.strip().isdecimal() and not criterion.unit)):
            raise InputError(f"{label}: write {quoted(text)} as the table does, like {example}.")
        save(typed)

    shown = "" if value is None else exactly(criterion, value)
    bound(st.text_input, label, value=shown, save=save_typed, help=f"Like {example}", **options)


def limits_expander(workspace: Workspace, title: str, about: str = "") -> None:
    """It starts open if a limit is set."""
    part = opened(title, "limits", expanded=bool(workspace.study.preferences.limits))
    if part.open:
        with part:
            if about:
                st.caption(about)
            _form(workspace)


def _form(workspace: Workspace) -> None:
    limits = workspace.study.preferences.limits

    def save(criterion: Criterion, end: str, value: float | None) -> None:
        def changed(bounds: dict[str, Any] | None) -> dict[str, Any] | None:
            bounds = {**(bounds or Bounds().model_dump()), end: value}
            low, high = bounds["low"], bounds["high"]
            if low is not None and high is not None and low > high:
                raise InputError(
                    f"{criterion.label} cannot be both at least {exactly(criterion, low)} and at "
                    f"most {exactly(criterion, high)}."
                )
            return None if low is None and high is None else bounds

        workspace.prefer_one("limits", criterion.name, changed)

    for criterion in workspace.inputs.criteria:
        bounds = limits.get(criterion.name, Bounds())
        about, *fields = st.container(key=f"limit-{criterion.name}").columns(
            [2, 1, 1], vertical_alignment="center"
        )
        about.markdown(f"**{md(criterion.label)}**: {md(direction(criterion))}")
        for column, end, label in zip(
            fields, ("low", "high"), ("At least", "At most"), strict=True
        ):
            with column:
                value_input(
                    criterion,
                    label,
                    getattr(bounds, end),
                    key=f"{end}-{criterion.name}",
                    save=partial(save, criterion, end),
                    placeholder="No limit",
                )
