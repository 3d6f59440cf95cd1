"""A chart's numbers as a table, for people who cannot or would rather not read the chart."""

from __future__ import annotations

import html
import re
from typing import Any

import numpy as np
import pandas as pd

from ..model import Panel


def _words(markup: object) -> str:
    return html.unescape(re.sub(r"<[^>]*>", " ", str(markup or ""))).strip()


def numbers_of(panel: Panel) -> pd.DataFrame:
    """The panel's own table, or else one row for each point of its figure."""
    if panel.table is not None:
        return panel.table
    figure: Any = panel.figure
    parts = []
    for trace in figure.data:
        x, y, z = (getattr(trace, axis, None) for axis in "xyz")
        name = _words(trace.name)
        if z is not None and np.ndim(z) == 2:
            part = pd.DataFrame(np.asarray(z), index=y, columns=x).rename_axis(
                index="y", columns="x"
            )
            part = part.stack().reset_index(name="Value")[["x", "y", "Value"]]
            part, name = part.rename(columns={"Value": name or "Value"}), ""
        else:
            axes = {
                axis: pd.Series(list(cells))
                for axis, cells in (("x", x), ("y", y))
                if cells is not None
            }
            part = pd.DataFrame(axes).dropna(how="all")
        parts.append(part.assign(Series=name))
    table = pd.concat(parts, ignore_index=True) if parts else pd.DataFrame({"Series": []})
    for column in table.columns[table.dtypes == np.dtype(object)]:
        table[column] = table[column].map(_words)
    for column in table.select_dtypes("float"):
        # Four digits of the largest, which is as much as a chart can show.
        largest = table[column].abs().max()
        table[column] = table[column].round(
            max(3 - int(np.log10(largest)), 0) if 1e-9 < largest < np.inf else 12
        )
    across = _words(figure.layout.xaxis.title.text) or "Across"
    up = _words(figure.layout.yaxis.title.text) or "Up"
    table = table.set_index("Series").reset_index(drop=not table["Series"].any())
    return table.rename(columns={"x": across, "y": up if up != across else f"{up} "})
