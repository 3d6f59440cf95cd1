"""Charts and tables on a page."""

from __future__ import annotations

from collections.abc import Sequence

import pandas as pd
import streamlit as st

from ...core.explain.markup import table_html
from ...core.explain.panels import about, labels_of
from ...core.explain.tabulate import cell_text, shortlist_key, shortlist_table
from ...core.model import Panel
from ...core.plots.numbers import numbers_of
from ...core.study.decision import Decision
from .choices import selectbox
from .screen import show_chart
from .text import md
from .widgets import opened

MAX_PLAIN_ROWS = 16
MAX_ROWS = 20_000


def show_table(frame: pd.DataFrame, colours: Sequence[str] = (), kind: str = "") -> None:
    """A short table as plain HTML, which wraps and reads aloud; a long one as a scrolling grid."""
    if len(frame) > MAX_PLAIN_ROWS and not kind:
        numbers = frame.select_dtypes("number")
        large = numbers.columns[numbers.abs().max() >= 10_000]
        formats = {str(name): st.column_config.NumberColumn(format="localized") for name in large}
        rows = frame.head(MAX_ROWS)
        # The grid takes one type for each column, and a plan may have words among its dates.
        mixed = {
            h: cells.map(cell_text)
            for h, cells in rows.items()
            if "mixed" in pd.api.types.infer_dtype(cells)
        }
        st.dataframe(
            rows.assign(**mixed), hide_index=True, height=350, placeholder="", column_config=formats
        )
        if len(frame) > MAX_ROWS:
            st.caption(f"These are the first {MAX_ROWS:,} of {len(frame):,} rows.")
        return
    st.html(table_html(frame, colours, kind))


def show_shortlist(decision: Decision, *, scored: bool = True) -> None:
    colours = [labels_of(decision).colour(row) for row in decision.shortlist]
    show_table(shortlist_table(decision, scored=scored), colours)
    key = [
        f"**{header}** {meaning}"
        for header, meaning in (shortlist_key(decision) if scored else {}).items()
    ]
    if said := " ".join([*key, md(decision.digits.note)]).strip():
        st.caption(said)


def show_panel(panel: Panel, key: str, *, titled: bool = True) -> None:
    if titled:
        st.subheader(md(panel.title), anchor=False)
    if panel.figure is None:
        (st.markdown if panel.table is None else st.caption)(md(panel.text))
        if panel.table is not None:
            show_table(panel.table)
        return
    st.caption(md(panel.text))
    show_chart(panel.figure, key, panel.title)
    numbers = opened("Show the numbers", f"numbers-{key}", type="compact")
    if numbers.open:
        with numbers:
            show_table(numbers_of(panel))


def show_panels(panels: Sequence[Panel], key: str, *, folded: bool = False) -> None:
    """Half panels in pairs, and those for analysts behind one expander.

    If `folded`, all after the first chart or table wait in closed expanders of their own.
    """
    subjects = list(dict.fromkeys(panel.subject for panel in panels if panel.subject))
    above, subject = st.container(), ""
    if subjects:
        subject = selectbox("Charts for", subjects, key=f"subject-{key}", width=320)
    shown = [panel for panel in panels if panel.subject in ("", subject)]
    plain = [panel for panel in shown if not panel.advanced]
    lead = _lead_length(plain) if folded else len(plain)
    with above:
        _lay_out([panel for panel in plain[:lead] if not panel.subject], key)
    _lay_out(about([panel for panel in plain[:lead] if panel.subject]), f"{key}-subject")
    with st.container(gap="xsmall"):
        for index, panel in enumerate(about(plain[lead:], subject)):
            if (part := opened(panel.title, f"{key}-fold-{index}")).open:
                with part:
                    show_panel(panel, f"{key}-folded-{index}", titled=False)
        advanced = [panel for panel in shown if panel.advanced]
        if advanced and (more := opened("More detail, for analysts", f"{key}-more")).open:
            with more:
                _lay_out(about(advanced, subject), f"{key}-advanced")


def _lead_length(panels: Sequence[Panel]) -> int:
    """How many panels reach to the first chart or table, and to any that stands beside it."""
    first = next((at for at, each in enumerate(panels) if each.figure or each.table is not None), 0)
    pair = panels[first : first + 2]
    return first + (2 if all(each.half for each in pair) else 1)


def _lay_out(panels: Sequence[Panel], key: str) -> None:
    index = 0
    while index < len(panels):
        pair = panels[index : index + 2]
        pair = pair if all(panel.half for panel in pair) else pair[:1]
        columns = st.container(key=f"stack-{key}-{index}").columns(len(pair), gap="large")
        for column, panel in zip(columns, pair, strict=True):
            with column:
                show_panel(panel, f"{key}-{index}")
            index += 1
