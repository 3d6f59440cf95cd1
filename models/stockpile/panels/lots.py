"""What Measure says of the stock as it stands: its lots, its sites and its service life."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from ....core.base.arrays import Array
from ....core.base.words import listing, number
from ....core.front.results import Evidence
from ....core.model import Panel
from ....core.plots.theme import BLUE, DASHES, EXTRA, GREEN, PINK, RED, plain, short, styled
from ....core.plots.traces import band
from ..covariates.reading import Covariate
from ..curves import curve_of, thinned
from ..outlook import FARTHEST, MOST_VALUES, Estimates, Outlook, Pools, both_curves, outlook_of
from ..reliability.curve import INTERVAL
from ..stock import Stock
from .charts import PERCENT_AXIS, shade_untested

MOST_LOTS = 20
SITE_COLOURS = (BLUE, PINK, GREEN, *EXTRA[::3][:2])
"""None is like the orange of untested ages."""
MOST_SITES = len(SITE_COLOURS)
SURELY = 0.9


def share(value: float, below: float | None = None) -> str:
    """A reliability, which is never rounded up to 100%, or to a value that it is said to be `below`."""
    if below and below - value < 0.005:
        return f"{np.floor(1000 * value) / 1000:.1%}"
    return "over 99.9%" if value > 0.999 else f"{value:.{int(value > 0.98)}%}"


def _reliability(now: Estimates, at: int) -> str:
    return f"{share(now.estimate[at])} ({share(now.low[at])} to {share(now.high[at])})"


def _span(time: float) -> str:
    return number(max(time, 0.1) if time else 0, 0.1 if time < 10 else 1)


def worries(stock: Stock, outlook: Outlook) -> Array:
    """The lots that are below the requirement, or without one are very likely below the rest. They
    are places in the outlook, worst first."""
    now, requirement = outlook.now.estimate, stock.settings.requirement
    weak = outlook.weaker >= SURELY if requirement is None else now < requirement
    order = np.argsort(now, kind="stable")
    return order[weak[order] & (order > 0)]


def stock_sentences(stock: Stock, evidence: Evidence) -> Iterator[str]:
    outlook = outlook_of(stock, evidence)
    now = outlook.now
    yield (
        f"The stock is {share(now.estimate[0])} reliable now (likely between {share(now.low[0])} "
        f"and {share(now.high[0])})."
    )
    if outlook.life:
        yield life_sentence(stock, outlook.life)
    if len(outlook.lots) < 2:
        return
    weak, required = worries(stock, outlook), stock.settings.requirement
    named = [f"{outlook.lots[at - 1]} ({share(now.estimate[at], required)})" for at in weak]
    if not named:
        yield (
            "By its best estimate, no lot is below the requirement yet."
            if required
            else "No lot is clearly the worst."
        )
    else:
        why = "probably below the requirement" if required else "very likely worse than the rest"
        yield f"The worry is {listing(named, 5)}, which {'are' if len(named) > 1 else 'is'} {why}."


def life_sentence(stock: Stock, life: Estimates) -> str:
    required = f"{100 * (stock.settings.requirement or 0):.6g}%"
    estimate, low, high, unit = life.estimate[0], life.low[0], life.high[0], stock.unit
    if high == 0:
        return f"It is already below the required {required}."
    if low == np.inf:
        return f"It should stay above the required {required} for longer than the tests can show."
    least = f"as little as {_span(low)} {unit}" if low >= 0.1 else "no time at all"
    if estimate == np.inf:
        return f"The tests cannot show when it will fall below {required}: it could be in {least}."
    most = f"up to {_span(high)} {unit}" if high < np.inf else "longer than the tests can show"
    if estimate == 0:
        return f"It is probably below the required {required} already, though it could last {most}."
    said = f"It should stay above the required {required} for about {_span(estimate)} {unit}"
    if high < np.inf:
        return f"{said} (likely {_span(low)} to {_span(high)})."
    return f"{said}, but that could be {least}, or {most}."


def _life(life: Estimates, at: int) -> str:
    estimate, low, high = (
        _span(each[at]) if each[at] < np.inf else "unknown"
        for each in (life.estimate, life.low, life.high)
    )
    if life.high[at] == 0:
        return "Already below"
    return "Longer than tests show" if low == "unknown" else f"{estimate} ({low} to {high})"


def _lots_table(stock: Stock, outlook: Outlook) -> pd.DataFrame:
    order = [0, *(1 + np.argsort(outlook.now.estimate[1:], kind="stable"))]
    table = {
        "Lot": np.array(["Whole stock", *outlook.lots], dtype=object)[order],
        "Units": outlook.units[order].astype(np.int64),
        "Reliability now (90% range)": [_reliability(outlook.now, at) for at in order],
    }
    if life := outlook.life:
        table[f"Service life, {stock.unit} (90% range)"] = [_life(life, at) for at in order]
    return pd.DataFrame(table)


def lots_panel(stock: Stock, evidence: Evidence) -> Panel:
    outlook = outlook_of(stock, evidence)
    shown = 1 + np.argsort(outlook.now.estimate[1:], kind="stable")[:MOST_LOTS]
    estimate, low, high = (100 * each[shown] for each in vars(outlook.now).values())
    weak, places = np.isin(shown, worries(stock, outlook)), np.arange(len(shown))
    names = np.array([plain(outlook.lots[at - 1]) for at in shown], dtype=object)
    figure = go.Figure()
    for name, which, colour, symbol in (
        ("A worry", weak, RED, "diamond"),
        ("Other lots" if weak.any() else "A lot", ~weak, BLUE, "circle"),
    ):
        figure.add_scatter(
            x=estimate[which],
            y=places[which],
            name=name,
            mode="markers",
            marker={"color": colour, "size": 9, "symbol": symbol},
            error_x={
                "array": (high - estimate)[which],
                "arrayminus": (estimate - low)[which],
                "width": 0,
            },
            customdata=names[which],
            hovertemplate="%{customdata}: %{x:.1f}%<extra></extra>",
        )
    _required(stock, figure, across=True)
    styled(figure, x="Reliability now", height=max(400, 130 + 22 * len(shown)))
    figure.update_xaxes(**PERCENT_AXIS).update_yaxes(
        tickvals=places,
        ticktext=[f"{short(outlook.lots[at - 1], 20)} " for at in shown],
        range=[len(shown) - 0.5, -0.5],
        zeroline=False,
    )
    text = "Worst first. Each dot is the best estimate, and its bar is the likely range."
    if len(outlook.lots) > MOST_LOTS:
        text += f" These are the worst {MOST_LOTS} of {len(outlook.lots):,}."
    if not stock.profiles.lot:
        text += " Only age and the columns that the fit allows for tell these lots apart."
    text = " ".join([text, *stock.profiles.warnings])
    return Panel("Each lot's reliability now", text, figure, _lots_table(stock, outlook))


def _required(stock: Stock, figure: go.Figure, *, across: bool = False) -> None:
    if required := stock.settings.requirement:
        line = {"color": RED, "dash": "dot", "width": 1.5}
        (figure.add_vline if across else figure.add_hline)(100 * required, line=line)
        figure.add_scatter(x=[None], y=[None], mode="lines", line=line, name="Required")


def sites_panel(stock: Stock, evidence: Evidence) -> Panel:
    """The curve of an average lot at each site, in real use."""
    profiles, units = stock.profiles, np.bincount(stock.profiles.of_row, stock.quantities)
    site = profiles.site
    held = np.bincount(site.values, units) if site else np.ones(1)
    sites = np.sort(np.argsort(-held, kind="stable")[:MOST_SITES])

    def typical(each: Covariate) -> Covariate:
        value = each.values[0] if each.levels else np.average(each.values, weights=units)
        return replace(each, values=sites if each is site else np.full(len(sites), value))

    given = [
        typical(each)
        for each in profiles.covariates
        if each is site or not each.levels or each.header not in profiles.in_units
    ]
    curve, oldest = curve_of(stock, evidence, given, other_shapes=True), stock.records.ages[-1]
    end = max(oldest, stock.ages_at_use.max())
    ages = np.linspace(stock.records.ages[0] * stock.link_function.log_age, end, 61)
    figure, table = go.Figure(), {f"Age ({stock.unit})": ages.round(2)}
    for at, name in enumerate([site.levels[each] for each in sites] if site else ["Average lot"]):
        mean = 100 * curve.chosen.at(ages, at).mean(axis=1)
        low, high = 100 * np.quantile(curve.at(ages, at), INTERVAL, axis=1)
        figure.add_trace(band(ages, low, high, SITE_COLOURS[at], 0.15))
        figure.add_scatter(
            x=ages,
            y=mean,
            name=short(name),
            line={"color": SITE_COLOURS[at], "width": 3, "dash": DASHES[at]},
            hovertemplate=f"%{{y:.0f}}% at %{{x:,.3~r}} {stock.unit}",
        )
        table[f"{name} (%)"] = mean.round(1)
    shade_untested(figure, oldest, end)
    styled(figure, x=f"Age ({stock.unit})", y="Chance that a unit works", height=400)
    figure.update_layout(legend_traceorder="normal").update_yaxes(**PERCENT_AXIS)
    text = f"Each line is an average lot in real use{profiles.real_use}, and its band is the likely range."
    if len(held) > MOST_SITES:
        text += f" These {MOST_SITES} of the {len(held):,} hold the most units."
    title = f"Reliability by age and {site.header.lower()}" if site else "Reliability by age"
    return Panel(title, text, figure, pd.DataFrame(table).iloc[::4])


def life_panel(stock: Stock, evidence: Evidence) -> Panel:
    outlook, pools = outlook_of(stock, evidence), Pools.of(stock)
    assert outlook.life
    known = [each[0] for each in vars(outlook.life).values() if each[0] < np.inf]
    times = np.linspace(0, 1.2 * max(stock.times[-1], *known, 0), 25)
    draws = MOST_VALUES // len(pools.sizes)
    chosen, widened = (
        100
        * np.array([pools.sizes @ pools.reliability(curve, each) for each in times])
        / stock.total
        for curve in (thinned(c, draws) for c in both_curves(stock, evidence))
    )
    low, high = np.quantile(widened, INTERVAL, axis=1)
    figure = go.Figure(band(times, low, high, BLUE, name="90% range"))
    figure.add_scatter(
        x=times,
        y=np.median(chosen, axis=1),
        name="Best estimate",
        line={"color": BLUE, "width": 3},
        hovertemplate=f"%{{y:.0f}}% after %{{x:,.3~r}} {stock.unit}<extra></extra>",
    )
    _required(stock, figure)
    styled(
        figure, x=f"Time from the start ({stock.unit})", y="Reliability of the stock", height=360
    )
    figure.update_layout(legend_traceorder="normal").update_yaxes(**PERCENT_AXIS)
    text = (
        "The service life is the time until the whole stock, if none of it were used, falls below "
        "the requirement. “Show the numbers” gives it for each lot. It is unknown if the units "
        f"would by then be over {FARTHEST:g} times as old as the oldest test."
    )
    return Panel("Service life", text, figure, _lots_table(stock, outlook))
