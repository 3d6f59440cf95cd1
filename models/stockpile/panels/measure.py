"""What Measure shows: the stock, the fitted curve and the obvious plans."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from ....core.base.words import count, number, percent
from ....core.front.results import Evidence
from ....core.model import Panel
from ....core.plots.theme import BLUE, styled
from ....core.plots.traces import round_step
from ..baselines import baseline_plans, scored_baselines
from ..outlook import both_curves, outlook_of
from ..plan import reliabilities
from ..reliability.curve import INTERVAL
from ..stock import Stock
from .charts import (
    pattern_chart,
    periods_chart,
    typical_ages,
    with_range,
)
from .curve import calibration_panel, curve_panel, observed_rates
from .fit import fit_panels
from .lots import life_panel, lots_panel, sites_panel, stock_sentences


def findings(stock: Stock, evidence: Evidence) -> str:
    records, (chosen, widened) = stock.records, both_curves(stock, evidence)
    if stock.profiles.covariates:
        return " ".join(stock_sentences(stock, evidence))
    ages = np.array([stock.ages_at_use[0, 0], stock.ages_at_use[-1, stock.used - 1]])
    young, old = chosen.at(ages).mean(axis=1)
    low, high = np.quantile(widened.at(ages)[1], INTERVAL)
    rest = ", with a weakly informative prior," if stock.settings.prior == "weak" else ""
    text = f"{count(records.tests, 'test')}{rest} put reliability at {percent(young)}"
    if ages[0] < ages[1]:
        text += f" for a unit used at {records.age(ages[0])}, and {percent(old)}"
    text += f" at {records.age(ages[1])} (likely between {percent(low)} and {percent(high)})."
    if stock.settings.requirement:
        text = " ".join([text, *stock_sentences(stock, evidence)])
    return f"{text} {evidence.details['verdict']}"


def measure_panels(stock: Stock, evidence: Evidence) -> list[Panel]:
    table, widened = reliabilities(stock, evidence)
    baselines, plans = scored_baselines(table), baseline_plans(stock)
    observed = observed_rates(stock.records, stock.tests, stock.link_function, evidence)
    by_period = {
        f"{name} (90% range)": [
            *map(with_range, table.rates(plan)[: stock.used], widened.rates(plan))
        ]
        for name, plan in plans.items()
    }
    lots = [lots_panel(stock, evidence)] if len(outlook_of(stock, evidence).lots) > 1 else []
    if stock.profiles.covariates:
        first = [replace(each, half=bool(lots)) for each in (*lots, sites_panel(stock, evidence))]
    else:
        first = [
            curve_panel(
                stock.records, both_curves(stock, evidence)[1], observed, stock.ages_at_use
            ),
            *lots,
        ]
    bent = "" if stock.allowed.all() else " They give way to your rules where they must."
    return [
        *first,
        *([life_panel(stock, evidence)] if stock.settings.requirement else []),
        _histogram(stock),
        calibration_panel(observed, stock.unit),
        Panel(
            "When the obvious plans use each unit",
            f"Each row is a plan. The colour shows the period in which a unit is used.{bent}",
            pattern_chart(stock, plans.values(), list(plans)),
            typical_ages(stock, baselines),
        ),
        Panel(
            "The obvious plans over time",
            "A high, level line with short bars is best. Each dot is a unit when it is used.",
            periods_chart(table, widened, plans),
            pd.DataFrame({"Period": stock.periods[: stock.used], **by_period}),
        ),
        *fit_panels(stock.records, stock.link_function, evidence),
    ]


def _histogram(stock: Stock) -> Panel:
    unit = stock.unit
    width = round_step((np.ptp(stock.ages) or stock.ages[0] or 1.0) / 20)
    starts, which = np.unique(np.floor(stock.ages / width + 1e-9) * width, return_inverse=True)
    units = np.bincount(which, stock.sizes).astype(np.int64)
    bands = [f"{number(start, width)} to {number(start + width, width)}" for start in starts]
    figure = go.Figure(
        go.Bar(
            x=starts + width / 2,
            y=units,
            width=0.92 * width,
            marker_color=BLUE,
            customdata=bands,
            hovertemplate=f"%{{y:,}} aged %{{customdata}} {unit}<extra></extra>",
        )
    )
    text = f"Each bar counts the units of that age when the plan starts: {stock.total:,} in all."
    return Panel(
        "Ages of the units in stock",
        " ".join([text, *stock.unit_warnings]),
        styled(figure, x=f"Age now ({unit})", y="Units", height=320),
        pd.DataFrame({f"Age now ({unit})": bands, "Units": units}),
        half=True,
    )
