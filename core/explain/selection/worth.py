"""A set of priorities as straight lines, which an integer program can maximise.

A score is a sum over the criteria, or its logarithm is. Each term is sampled, and replaced by the
least concave function above the samples: the minimum of some lines. Plain weights give one line.
"""

from __future__ import annotations

import numpy as np

from ...base.arrays import Array
from ...decide.answers.value_functions import bent
from ...decide.landscape import Landscape
from ...decide.priorities import Priorities

PLACES = np.concatenate([np.linspace(0, 1, 21), [0.01, 0.025, 1.25, 1.5, 2, 3, 5, 10]])
"""The desirabilities that are sampled."""
SLIGHT = 2e-5
"""A criterion with no weight still breaks ties."""


def worth_lines(landscape: Landscape, priorities: Priorities, row: int) -> list[Array]:
    """For each criterion, rows of (a, b), as `Variation` has them. This row's worth adds up to 1."""
    scaling, framing, own = (
        landscape.spanning_scaling(),
        landscape.framing,
        landscape.front.costs[row],
    )
    span = scaling.worst - scaling.best
    knots = [np.tile(points[:, :1], len(own)) for points in scaling.curves.values()]
    costs = np.vstack([own, own + span, scaling.worst - PLACES[:, None] * span, *knots])
    found = (landscape.desirability_of(costs, scaling) - priorities.origin) * priorities.stretch
    # Where the user's own scale stops at 0, the last line runs on past it.
    usable = (costs <= np.maximum(scaling.worst, own)) | ~landscape.own_scale
    if framing.form == "additive":
        found = bent(found, priorities.power, landscape.bendable)
    else:
        usable, found = usable & (found > 0), np.log(np.maximum(found, 1e-3))
    worth = (found - found[0]) * priorities.weights - SLIGHT * (costs - own) / span + 1 / len(own)

    def lines(values: Array) -> list[Array]:
        return [
            _envelope(c[keep], w[keep])
            for c, w, keep in zip(costs.T, values.T, usable.T, strict=True)
        ]

    # A cautious pick may be best at no priorities at all. What is lost against it then counts just
    # enough more for it to be best, or every comparison would carry swaps that have no cause.
    front = landscape.front.costs
    theirs = sum(
        (np.outer(c, each[:, 0]) + each[:, 1]).min(axis=1)
        for c, each in zip(front.T, lines(worth), strict=True)
    )
    lead, lost = (
        np.asarray(theirs) - np.asarray(theirs)[row],
        (np.maximum(front - own, 0) / span).sum(axis=1),
    )
    penalty = 1.05 * np.divide(lead, lost, out=np.zeros(len(lost)), where=lost > 0).max()
    return lines(worth - penalty * np.maximum(costs - own, 0) / span)


def _envelope(x: Array, y: Array) -> Array:
    """The sides of the points' upper hull, from left to right."""
    order = np.argsort(x)
    x, y, at, lines = x[order], y[order], 0, []
    while (later := np.flatnonzero(x > x[at] + 1e-6 * np.ptp(x))).size:
        slopes = (y[later] - y[at]) / (x[later] - x[at])
        last = np.flatnonzero(slopes >= slopes.max() - 1e-7 * abs(slopes.max()))[-1]
        lines.append((slopes[last], y[at] - slopes[last] * x[at]))
        at = later[last]
    return np.array(lines)
