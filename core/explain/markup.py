"""A table as HTML, for the pages and the report. Every cell is escaped."""

from __future__ import annotations

from collections.abc import Sequence
from html import escape

import pandas as pd

from .tabulate import cell_text


def table_html(frame: pd.DataFrame, colours: Sequence[str] = (), kind: str = "") -> str:
    """The first rows get dots of these `colours`. Cells are tinted as `toned` marked them."""
    rows = []
    for index, row in enumerate(frame.itertuples(index=False)):
        cells = []
        for column, text in enumerate(map(cell_text, row)):
            dotted = not column and index < len(colours)
            dot = f'<span class="dot" style="background:{colours[index]}"></span>' if dotted else ""
            tone = frame.attrs.get("tones", {}).get((index, column), "")
            size = "short" if len(text) < 20 else "long"
            cells.append(f'<td class="{size} {tone}">{dot}{escape(text)}</td>')
        rows.append(f"<tr>{''.join(cells)}</tr>")
    head = "".join(f'<th scope="col">{escape(str(header))}</th>' for header in frame.columns)
    return (
        f'<div class="grid {kind}"><table><thead><tr>{head}</tr></thead>'
        f"<tbody>{''.join(rows)}</tbody></table></div>"
    )
