"""A report as one HTML file that works offline and prints well. The template escapes all text."""

from __future__ import annotations

from typing import Any

import pandas as pd
from jinja2 import Environment, FileSystemLoader, StrictUndefined
from markupsafe import Markup
from plotly.graph_objects import Figure
from plotly.io.json import to_json_plotly
from plotly.offline import get_plotlyjs

from ..model import ASSETS
from ..plots.narrow import BELOW, narrowed
from . import explorer, tabulate
from .markup import table_html
from .report import Report

MAX_ROWS = 500


def report_html(report: Report) -> str:
    return rendered("report.html", **vars(report))


def rendered(template: str, **content: Any) -> str:
    environment = Environment(
        loader=FileSystemLoader(ASSETS),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
    )
    return environment.get_template(template).render(
        **content,
        cells=_cells,
        chart=_chart,
        comparison=lambda *arguments: Markup(table_html(*arguments)),
        narrow=BELOW,
        plotly=Markup(get_plotlyjs()),
        explorer_script=Markup(explorer.SCRIPT),
        shared_style=Markup((ASSETS / "shared.css").read_text(encoding="utf-8")),
    )


def _cells(frame: pd.DataFrame) -> dict[str, Any]:
    rows = [
        list(map(tabulate.cell_text, row)) for row in frame.head(MAX_ROWS).itertuples(index=False)
    ]
    return {"headers": list(frame.columns), "rows": rows, "more": len(frame) - len(rows)}


def _chart(figure: Figure, name: str) -> Markup:
    """With what a phone shows differently. Plotly's JSON is safe inside a script."""
    wide, narrow = figure.to_dict(), narrowed(figure)
    changes = [
        {
            key: each
            for key, each in trace.items()
            if to_json_plotly(each) != to_json_plotly(own.get(key))
        }
        for trace, own in zip(narrow["data"], wide["data"], strict=True)
    ]
    shown = ", ".join(map(to_json_plotly, (name, wide, narrow | {"data": changes})))
    return Markup(
        f'<div id="{name}" class="plotly-graph-div"></div><script>chart({shown})</script>'
    )
