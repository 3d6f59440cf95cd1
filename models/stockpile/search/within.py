"""The search inside the user's limits, which is the same whichever method found the front."""

from __future__ import annotations

from dataclasses import replace
from itertools import chain

import numpy as np

from ....core.base.arrays import Array
from ....core.front.alternatives import Alternatives
from ....core.front.limits import Limits
from ....core.jobs.run import Run
from ..baselines import baseline_plans
from ..scoring import UNCERTAINTY, MeasureLimits, ReliabilityTable, SearchSpace, criterion_scaling
from ..stock import Stock
from .enumeration import exact_front
from .refined import refined_search

NEAREST = 20
ROUNDING = 1e-13


def search_within(
    table: ReliabilityTable, space: SearchSpace, found: Alternatives, limits: Limits, run: Run
) -> Array:
    """Decisions that meet the limits, to within the error of the search's own scores."""
    stock = table.stock
    bounds = _on_measures(stock, space, limits, found.values)
    if (listed := exact_front(table, bounds)) is not None:
        return listed[0]
    violation = limits.violation(found.values, np.ptp(found.values, axis=0))
    rows = np.argsort(violation, kind="stable")[: int((violation == 0).sum()) + NEAREST]

    # The search's uncertainty comes out a little low, so it has to stay that far inside.
    sample = [stock.decode(decision) for decision in found.decisions[rows[-NEAREST:]]]
    missed = table.measures(sample) - space.measures(np.array([*map(space.sums, sample)]))
    high = bounds.high.copy()
    high[UNCERTAINTY] -= 2 * max(missed[:, UNCERTAINTY].max(), 0)

    known = chain(map(stock.decode, found.decisions[rows]), baseline_plans(stock).values())
    return refined_search(stock, replace(space, limits=replace(bounds, high=high)), known, run)


def _on_measures(stock: Stock, space: SearchSpace, limits: Limits, values: Array) -> MeasureLimits:
    offset, factor = criterion_scaling(stock)
    least, most = np.sort((np.array([limits.low, limits.high]) - offset) / factor, axis=0)
    low, high, scale = np.full(5, -np.inf), np.full(5, np.inf), np.ones(5)
    # Two criteria can share a measure, and the tighter limit then holds.
    np.maximum.at(low, space.chosen, least - ROUNDING)
    np.minimum.at(high, space.chosen, most + ROUNDING)
    ranges = np.ptp(values, axis=0) / np.abs(factor)
    scale[space.chosen] = np.maximum(ranges, 1e-2 * ranges.max() + 1e-4)
    return MeasureLimits(low, high, scale)
