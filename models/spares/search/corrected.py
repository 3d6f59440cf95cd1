"""The default search: the best-value curve, with simulation for what its formulas leave out."""

from __future__ import annotations

import numpy as np

from ....core.base.arrays import Array
from ....core.jobs.run import Run
from ....core.search.evolve import evolve
from ..finalists import finalists
from ..fleet import Fleet
from ..pipelines import Pipelines
from ..simulator.simulate import (
    RandomStreams,
    downtime_shares,
    fresh_streams,
    mean_values,
    quiet,
    simulate,
)
from .between import Between
from .curve import Curve, Formulas
from .evolution import StockSearch
from .hybrid import Candidates

PILOTS, MOST_EVOLVED_COLUMNS, MOST_FILLED = 8, 300, 30
WORK = 5.5e7
"""Removals and fitted parts to simulate in each stage: about 20 seconds on one core."""


def affordable(fleet: Fleet, lives: int, work: float = WORK) -> int:
    return int(work // (lives * (fleet.removals + fleet.fitted.sum() / 2 + 500)))


def corrected_down(curve: Curve, prices: Array, down: Array) -> Array:
    """The curve's unavailability, bent to pass through that of plans simulated at these prices."""
    order = np.argsort(prices)
    formula = -np.log1p(-np.clip(curve.down, 1e-12, 1 - 1e-12))
    seen = -np.log1p(-np.clip(down[order], 0, 1 - 1e-12))
    ratios = np.log(np.maximum(seen, 1e-12) / np.interp(prices[order], curve.price, formula))
    usable = (down[order] > 0) & (down[order] < 0.999)
    bend = np.interp(curve.price, prices[order][usable], ratios[usable]) if usable.any() else 0
    return np.minimum.accumulate(-np.expm1(-formula * np.exp(bend)))


def spread_points(
    curve: Curve, down: Array, most: float, size: int, within: Array | None = None
) -> Array:
    """Points at even steps along the curve, from just under the availability that `most` allows to
    where spares have little more to give."""
    if within is None:
        start = (
            max(int(np.searchsorted(-down, -min(most, 0.98))) - 1, 0)
            if most < 1 or down[0] > 0.999
            else 0
        )
        stop = int(np.searchsorted(-down, -min(max(1.005 * down[-1], down[-1] + 2e-5), most)))
        within = np.arange(min(start, stop), min(max(stop, start) + 1, len(down)))
    if len(within) <= size:
        return within
    axes = (curve.price[within], down[within], np.log(down[within] + 1e-9))
    along = sum(np.abs(each - each[0]) / (np.ptp(each) or 1) for each in axes)
    return within[
        np.unique(
            np.searchsorted(along, np.linspace(0, 1, size) * np.max(along)).clip(0, len(within) - 1)
        )
    ]


def _pilot(
    fleet: Fleet, curve: Curve, streams: RandomStreams, run: Run
) -> tuple[Array, Array, Array]:
    """The corrected unavailability, and some plans with the downtime that each part caused."""
    points = spread_points(
        curve, curve.down, min(3 * fleet.settings.most_unavailability, 1), PILOTS
    )
    rows = np.array([curve.row(fleet, point) for point in points])
    tally = simulate(fleet, rows, streams, quiet(run))
    down = mean_values(tally)[:, 1]
    blamed = downtime_shares(tally) * down[:, None] * fleet.hours * fleet.systems.sum()
    waited = tally.waited[..., :-1].mean(axis=1)
    return corrected_down(curve, curve.price[points], down), blamed, waited


def _emphasis(formulas: Formulas, blamed: Array, waited: Array, lives: int) -> Array:
    """For each part, the downtime that its waits caused over what its importance foretold.

    Back orders come in clusters, so they defeat redundancy more often than independence allows. The
    ratio is shrunk towards 1 by the downtime of a few long waits, so a rare part is left alone.
    """
    fleet = formulas.fleet
    fitting = Pipelines.of(fleet).demand * fleet.parts.replace_time[:, None]
    foretold, floor = np.zeros((2, len(fitting)))
    for each in waited / fleet.hours:
        level, importance = formulas.state(each, fitting)
        foretold += importance * each.sum(axis=1) * np.exp(-level) * fleet.hours
        floor += importance * fitting.sum(axis=1) * np.exp(-level) * fleet.hours
    caused = np.maximum(blamed.sum(axis=0) - floor, 0)
    foretold *= caused.sum() / max(foretold.sum(), 1e-300)
    prior = 30 * (np.fmax(fleet.parts.repair_time, fleet.parts.lead_time) + 1) / lives
    return np.clip((caused + prior) / (foretold + prior), 0.25, 4)


def corrected_search(
    fleet: Fleet, bounds: Array, streams: RandomStreams, run: Run
) -> tuple[Curve, Array, int]:
    """The curve, the plans worth scoring afresh, and how many plans were simulated on the way."""
    run.report(0, "Working out the best-value curve")
    formulas, settings = Formulas(fleet), fleet.settings
    curve = formulas.curve()
    down, blamed, waited = _pilot(fleet, curve, streams, run)
    spent = len(blamed)
    if not formulas.system.series and settings.simulations >= 2 * PILOTS:
        run.report(0.05, "Correcting the curve by simulation")
        curve = formulas.curve(_emphasis(formulas, blamed, waited, streams.lives))
        down, blamed, _ = _pilot(fleet, curve, streams, run)
        spent += len(blamed)
    size = int(np.clip(affordable(fleet, fresh_streams(fleet, streams.seed).lives), 6, 100))
    budget = min(settings.simulations, affordable(fleet, streams.lives)) - spent
    evolving = formulas.departures and budget >= 30 and len(bounds) <= MOST_EVOLVED_COLUMNS
    size = size // 3 if evolving else size
    points = spread_points(curve, down, settings.most_unavailability, size)
    # A curve with few points has wide gaps, and leaves room for the plans in them.
    room = min(size - len(points), MOST_FILLED) if len(points) > np.ptp(points) else 0
    between = Between(formulas, curve)
    filling = between.filling(points, room)
    if fleet.orders.budget is not None and not fleet.large:
        # The curve stops where the next order no longer fits, which may leave much unspent.
        filling += [*between.best(np.inf).rows[: np.clip(size // 4, 1, 10)]]
    rows = np.array([*(curve.row(fleet, point) for point in points), *filling])
    if not evolving:
        return curve, rows, spent
    points = spread_points(curve, down, settings.most_unavailability, 100)
    start = np.array([curve.row(fleet, point) for point in points])
    known = Candidates(start, np.column_stack([curve.price, down])[points], 0)
    search = StockSearch(fleet, np.maximum(bounds, start.max(axis=0)), known, streams, quiet(run))
    evolved = evolve(
        search.problem(budget),
        tuning=settings.tuning,
        seed=streams.seed,
        progress=lambda done: run.report(0.1 + 0.9 * done, "Improving the plans by simulation"),
    )
    best = (
        [finalists(fleet, Candidates(evolved.rows, evolved.values, 0))] if len(evolved.rows) else []
    )
    return curve, np.concatenate([rows, *best]), spent + evolved.evaluations
