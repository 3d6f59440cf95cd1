"""Drop-downs whose options each have a text of their own.

Streamlit identifies an option by its text, so picking one of two that read alike gives the other.
Pages therefore use these in place of Streamlit's own.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable
from typing import Any

import streamlit as st

from ...core.front.alternatives import distinct


def _drawn(
    widget: Callable[..., Any],
    label: str,
    options: Iterable[Hashable],
    format_func: Callable[[Any], object] = str,
    **rest: Any,
) -> Any:
    values = list(dict.fromkeys(options))
    texts = dict(zip(values, distinct([str(format_func(each)) for each in values]), strict=True))
    # Streamlit also asks for the text of a value that was picked before the options changed.
    return widget(
        label, values, format_func=lambda each: texts.get(each) or str(format_func(each)), **rest
    )


def selectbox(label: str, options: Iterable[Hashable], **rest: Any) -> Any:
    return _drawn(st.selectbox, label, options, **rest)


def multiselect(label: str, options: Iterable[Hashable], **rest: Any) -> Any:
    return _drawn(st.multiselect, label, options, **rest)
