"""The tests to do next, as a sentence, a list and a chart."""

from __future__ import annotations

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from ....core.base.words import count, listing, number
from ....core.front.results import Evidence
from ....core.model import NextTests, Panel
from ....core.plots.theme import BLUE, GREY, ORANGE, styled
from ..next_tests import Programme, programme_for
from ..plan import covariate_columns
from ..stock import Stock

TOO_LITTLE = 0.05


def next_tests(stock: Stock, evidence: Evidence, tests: int) -> NextTests:
    found = programme_for(stock, evidence, tests)
    rows = np.argsort(-found.counts, kind="stable")[: np.count_nonzero(found.counts)]
    names = [stock.ids[row] for row in rows]
    columns = {header: cells[rows] for header, cells in covariate_columns(stock).items()}
    counts = {"Units to test": found.counts[rows], "In stock": stock.quantities[rows]}
    now, even, after = (
        number(100 * each, min(10 * found.range_now, 0.1))
        for each in (found.range_now, found.range_if_even, found.range_after)
    )
    source = f"{'mostly ' * (len(rows) > 3)}from {listing(names[:3])}"
    if 2 * found.counts[rows[:3]].sum() <= tests:
        source = f"from the {len(rows):,} rows in the list"
    summary = (
        f"Test {count(tests, 'unit')}{stock.profiles.real_use}, {source}. "
        f"The likely range of the stock's reliability over the plan should then narrow from {now} "
        f"to {after} percentage points, against {even} for tests spread evenly."
    )
    document = {
        "tests": [{"id": stock.ids[row], "count": int(found.counts[row])} for row in rows],
        "range_now": found.range_now,
        "range_if_even": found.range_if_even,
        "range_after": found.range_after,
        "widths": [
            {"tests": size, "range_after": best, "range_if_even": spread}
            for size, best, spread in found.widths
        ],
    }
    picks = pd.DataFrame({"ID": names, **columns} | {"ID": names, **counts})
    return NextTests(summary, picks, _chart(found, tests), document, _warnings(stock, found, tests))


def _warnings(stock: Stock, found: Programme, tests: int) -> tuple[str, ...]:
    spare, said = stock.total - sum(stock.settings.demand), []
    if tests > spare:
        said.append(
            f"Tests use up units, and the demand leaves only {spare:,} to spare. After these, the "
            f"stock would be {count(tests - spare, 'unit')} short."
        )
    if found.range_after > (1 - TOO_LITTLE) * found.range_now:
        said.append(
            "So few tests would barely narrow the range. The chart shows what more would do."
        )
    return tuple(said)


def _chart(found: Programme, tests: int) -> Panel:
    sizes, best, even = np.array(found.widths).T
    hover = "%{y:.1f} points after %{x:,} tests<extra></extra>"
    figure = go.Figure()
    for name, widths, line in (
        ("Spread evenly", even, {"color": GREY, "dash": "dash"}),
        ("Chosen well", best, {"color": BLUE, "width": 3}),
    ):
        figure.add_scatter(
            x=sizes, y=100 * widths, name=name, mode="lines", line=line, hovertemplate=hover
        )
    figure.add_scatter(
        x=[tests],
        y=[100 * found.range_after],
        name="Your budget",
        mode="markers",
        marker={"color": ORANGE, "size": 12},
        hovertemplate=hover,
    )
    styled(figure, x="Number of tests", y="Width of the range (points)", height=360)
    table = {
        "Tests": sizes.astype(np.int64),
        "Range if chosen well (points)": (100 * best).round(2),
        "Range if spread evenly (points)": (100 * even).round(2),
    }
    return Panel(
        "What more tests would buy",
        "The lower the line, the surer you can expect to be. The real width depends on the results.",
        figure.update_yaxes(rangemode="tozero"),
        pd.DataFrame(table),
    )
