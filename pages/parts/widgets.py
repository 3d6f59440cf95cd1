"""Widgets that show what the study holds and write straight back to it."""

from __future__ import annotations

from collections.abc import Callable
from datetime import date
from typing import Any

import streamlit as st

from ...core.base.errors import InputError, message_of
from ...core.base.questions import Choice
from ..server.access import current_right
from .text import md


def guarded(action: Callable[..., object], *arguments: Any, **keywords: Any) -> Callable[[], None]:
    """A callback whose `InputError` is shown by the next run, and not raised.

    It does nothing once the right under which it was drawn has ended, and the next run says why.
    """
    right = current_right()

    def callback() -> None:
        if not (right and right.holds()):
            return
        try:
            action(*arguments, **keywords)
        except InputError as error:
            st.session_state["refusal"] = message_of(error)

    return callback


def show_refusal(worded: Callable[[str], str] = str) -> None:
    # The slot is always there, so that a message coming and going does not redraw the page.
    slot = st.container()
    if message := worded(st.session_state.pop("refusal", "")):
        slot.error(md(message), icon=":material/error:")
        slot.toast(md(message), icon=":material/error:", duration="long")


def start_run() -> None:
    state = st.session_state
    state["drawn-before"], state["drawn"] = state.get("drawn", set()), set()


def send_values_again() -> None:
    """A value is sent for one run, so a widget that loads after that run would show its default."""
    st.session_state["drawn-before"] = set()


def _comes_into_view(key: str) -> bool:
    """After `st.stop`, Streamlit keeps the value of a widget that the browser has dropped.

    Unless it is sent again, the widget comes back empty, and then saves that as an edit.
    """
    drawn = st.session_state.setdefault("drawn", set())
    new = key not in drawn and key not in st.session_state.get("drawn-before", ())
    drawn.add(key)
    return new


def bound(
    widget: Callable[..., Any],
    label: str,
    *,
    key: str,
    value: Any,
    save: Callable[[Any], object],
    **options: Any,
) -> Any:
    """`widget` showing `value`. `label` and `help` are plain text.

    Text that is refused stays in its field to be mended, with a line to say that it is not saved.
    """
    state = st.session_state
    returns = _comes_into_view(key)
    refused = not returns and key in state and state.get(f"refused-{key}") == (value, state[key])
    if returns or not (refused or (key in state and state[key] == value)):
        state[key] = value
    if options.get("help"):
        options["help"] = md(options["help"])

    def changed() -> None:
        state[f"refused-{key}"] = (value, state[key]) if widget is st.text_input else None
        save(state[key])
        state[f"refused-{key}"] = None

    shown = widget(md(label), key=key, on_change=guarded(changed), **options)
    if refused:
        st.caption(f":red[This is not saved. The study still has: {md(value or 'nothing')}]")
    return shown


def number(
    label: str,
    *,
    value: float | None,
    percent: bool = False,
    required: bool = False,
    **options: Any,
) -> None:
    """A number that may be left empty unless `required`. A `percent` one is stored as a fraction."""
    factor, save = 100 if percent else 1, options.pop("save")

    def number_input(text: str, **rest: Any) -> Any:
        return st.number_input(text, value="min" if required else None, format="%.10g", **rest)

    bound(
        number_input,
        f"{label} (%)" if percent else label,
        value=None if value is None else float(f"{value * factor:.12g}"),
        save=lambda typed: save(None if typed is None else float(f"{typed / factor:.12g}")),
        **{"step": 1.0, **options},
    )
    if percent and value and 0 < value < 0.01:
        st.caption(
            f":orange[That is {100 * value:.6g}%, or 1 in {1 / value:,.0f}. "
            f"For {10_000 * value:.6g}%, type {10_000 * value:.6g}.]"
        )


def day(
    label: str, *, value: date | str | None, save: Callable[[str | None], object], **options: Any
) -> None:
    """A date that may be left empty. It is saved as text."""
    bound(
        lambda text, **rest: st.date_input(text, value=None, **rest),
        label,
        value=date.fromisoformat(value) if isinstance(value, str) else value,
        save=lambda new: save(new and new.isoformat()),
        min_value=date(1900, 1, 1),
        max_value=date(2200, 1, 1),
        **options,
    )


def _as_first_drawn(key: str, start: Any) -> Any:
    """Given a new starting state, Streamlit replaces the widget, and the user loses their place."""
    if key not in st.session_state:
        st.session_state[f"{key}-start"] = start
    return st.session_state.get(f"{key}-start", start)


def opened(label: str, key: str, expanded: bool = False, **options: Any) -> Any:
    """An expander that is true to `.open` only once opened, so that its content can wait."""
    expanded = _as_first_drawn(key, expanded)
    return st.expander(md(label), expanded, key=key, on_change="rerun", **options)


def lazy_tabs(labels: list[str], key: str, default: str | None = None) -> Any:
    """Tabs of which only the one in view is `.open`, so that the others' content can wait."""
    return st.tabs(labels, key=key, default=_as_first_drawn(key, default), on_change="rerun")


def choice_buttons(error: InputError, key: str, answer: Callable[[Choice], object]) -> None:
    """Long labels stand one under another, so that they can be compared."""
    short = all(len(each.label) < 40 for each in error.offered)
    with st.container(horizontal=short, key=f"choices-{key}", gap="xsmall"):
        for at, choice in enumerate(error.offered):
            st.button(md(choice.label), key=f"{key}-{at}", on_click=guarded(answer, choice))
