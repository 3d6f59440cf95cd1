"""Ranking and selection: which of several simulated systems has the lowest mean?

Both procedures pick the best with at least the stated confidence whenever it leads by the
indifference zone or more, provided that replications are roughly normal.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.random import Generator

from ..base.arrays import Array

Simulate = Callable[[Generator, Array, int], Array]
"""Fresh results for these systems (down) in so many replications (across). Less is better."""

BLOCK = 1 << 18
"""Roughly the most numbers that are worked on at once."""
MOST_COMPARISONS = 1e10
"""Between two systems at one stage, in a run of KN. That is a minute or two of work."""


class TooManyReplications(Exception):
    """The indifference zone is too narrow for the replications allowed."""


@dataclass(frozen=True, eq=False)
class Selection:
    best: int
    means: Array
    """Each system's sample mean over its own replications."""
    replications: Array
    survivors: Array
    """Which systems were still in the running after the first stage."""
    comparisons: int = 0
    """KN compares every pair at every stage, which can be more work than simulating them."""


@lru_cache(maxsize=64)
def rinott_constant(systems: int, first_stage: int, confidence: float) -> float:
    """The h for which E[ E[Φ(h / √(ν/X + ν/Y)) | Y] ^ (systems − 1) ] equals `confidence`.

    X and Y are independent and chi-squared, with ν = `first_stage` − 1 degrees of freedom.

    >>> round(rinott_constant(2, 10, 0.95), 3)
    2.614
    """
    from scipy.optimize import brentq
    from scipy.special import chdtri, gammaincinv, ndtr

    freedom = first_stage - 1
    # In the logarithm the density is smooth and dies away fast, so equal steps are very accurate.
    low, high = np.log([2 * gammaincinv(freedom / 2, 1e-13), chdtri(freedom, 1e-13)])
    logs = np.linspace(low, high, 64 if freedom >= 8 else 400)
    log_density = (freedom * logs - np.exp(logs)) / 2
    weights = np.exp(log_density - log_density.max())
    weights /= weights.sum()
    inverse = freedom * np.exp(-logs)
    scale = 1 / np.sqrt(inverse[:, None] + inverse)

    def shortfall(h: float) -> float:
        return float((ndtr(h * scale) @ weights) ** (systems - 1) @ weights) - confidence

    if shortfall(0.0) >= 0:
        return 0.0
    high = 8.0
    while shortfall(high) < 0:
        high *= 4
    root, search = brentq(shortfall, 0.0, high, xtol=1e-8, full_output=True, disp=False)
    # A constant that is too large costs replications, but keeps the confidence.
    return float(root) if search.converged else high


def nsgs(
    simulate: Simulate,
    systems: int,
    rng: Generator,
    *,
    zone: float,
    confidence: float = 0.9,
    first_stage: int = 30,
    limit: float = np.inf,
) -> Selection:
    """Nelson, Swann, Goldsman and Song: screen once, then sample the survivors by Rinott's rule.

    The systems must be simulated independently. Each stage takes half of the risk of error.
    """
    from scipy.special import stdtrit

    first = _first_stage(simulate, systems, rng, zone, confidence, first_stage)
    means, variances = first.mean(axis=1), first.var(axis=1, ddof=1)
    counts = np.full(systems, first_stage)
    if systems == 1:
        return Selection(0, means, counts, np.ones(1, dtype=bool))

    each_stage = (1 + confidence) / 2
    quantile = stdtrit(first_stage - 1, each_stage ** (1 / (systems - 1)))
    # A system can screen out another only as well as one with a lower mean and variance does.
    order = np.argsort(means)
    judges = order[variances[order] <= np.minimum.accumulate(variances[order])]
    widths = quantile * np.sqrt((variances[:, None] + variances[judges]) / first_stage)
    survivors = means <= (means[judges] + np.maximum(widths - zone, 0)).min(axis=1)

    h = rinott_constant(systems, first_stage, each_stage)
    if survivors.sum() > 1:
        needed = np.maximum(first_stage, np.ceil(variances * (h / zone) ** 2))
        if np.where(survivors, needed, counts).sum() > limit:
            raise TooManyReplications
        counts[survivors] = needed[survivors]
    for system in np.flatnonzero(counts > first_stage):
        total = first[system].sum()
        for done in range(first_stage, counts[system], BLOCK):
            total += simulate(rng, np.array([system]), min(BLOCK, counts[system] - done)).sum()
        means[system] = total / counts[system]
    return Selection(int(np.where(survivors, means, np.inf).argmin()), means, counts, survivors)


def kn(
    simulate: Simulate,
    systems: int,
    rng: Generator,
    *,
    zone: float,
    confidence: float = 0.9,
    first_stage: int = 30,
    limit: float = np.inf,
) -> Selection:
    """Kim and Nelson: add one replication at a time, and drop a system once it is far behind.

    Common random numbers are allowed, and save replications. Replications are simulated in
    blocks, but screened one at a time, and only those that the procedure used are counted.
    """
    first = _first_stage(simulate, systems, rng, zone, confidence, first_stage)
    sums, counts = first.sum(axis=1), np.full(systems, first_stage)
    if systems == 1:
        return Selection(0, sums / counts, counts, np.ones(1, dtype=bool))

    freedom = first_stage - 1
    h_squared = freedom * ((2 * (1 - confidence) / (systems - 1)) ** (-2 / freedom) - 1)
    covariance = np.cov(first)
    variances = covariance.diagonal()
    apart = variances[:, None] + variances - 2 * covariance
    reach = h_squared * apart / (2 * zone)

    survivors = ~_behind(sums[None], reach, np.array([first_stage]), zone)[0]
    alive, reach = np.flatnonzero(survivors), reach[np.ix_(survivors, survivors)]
    stage, waiting = first_stage, np.empty((len(alive), 0))
    comparisons, next_forecast = 0, first_stage
    # Once no allowance is left, whichever systems remain are level.
    while len(alive) > 1 and stage * zone / 2 < reach.max():
        more = np.zeros(0)
        if stage >= next_forecast:
            errors = np.sqrt(np.maximum(apart[np.ix_(alive, alive)], 0) / stage)
            more = np.maximum(_fewest_stages(sums[alive] / stage, errors, reach, zone) - stage, 0)
            next_forecast = 2 * stage
        # While m systems are left, each stage takes m² = 1 + 3 + … + (2m − 1) comparisons.
        to_compare = more @ (2 * np.arange(len(more)) + 1)
        if counts.sum() + more.sum() > limit or comparisons + to_compare > MOST_COMPARISONS:
            raise TooManyReplications
        if waiting.shape[1] == 0:
            waiting = simulate(rng, alive, max(1, min(stage // 2, BLOCK // len(alive))))
        ahead = waiting[:, : max(1, BLOCK // len(alive) ** 2)]
        running = sums[alive] + ahead.cumsum(axis=1).T
        behind = _behind(running, reach, stage + 1 + np.arange(len(running)), zone)
        drops = np.flatnonzero(behind.any(axis=1))
        last = int(drops[0]) if len(drops) else len(running) - 1
        stage += last + 1
        comparisons += behind.size * len(alive)
        sums[alive], counts[alive] = running[last], stage
        stay = ~behind[last]
        alive, reach, waiting = alive[stay], reach[np.ix_(stay, stay)], waiting[stay, last + 1 :]
    best = int(alive[sums[alive].argmin()])
    return Selection(best, sums / counts, counts, survivors, comparisons)


def _fewest_stages(means: Array, errors: Array, reach: Array, zone: float) -> Array:
    """The stages at which systems can be expected to drop out at the earliest, latest first.

    One that trails another by Δ uses up its allowance at stage reach / (Δ + zone / 2). Δ is taken
    three standard errors higher than it seems. The best stays as long as the runner-up.
    """
    trailing = np.maximum(means[:, None] - means + 3 * errors, 0)
    stages = np.where(reach > 0, reach / (trailing + zone / 2), np.inf).min(axis=1)
    stages = np.sort(stages[np.isfinite(stages)])[::-1]
    return np.append(stages[1:2], stages[1:])


def _behind(sums: Array, reach: Array, stages: Array, zone: float) -> Array:
    """At each stage (down), which systems (across) trail another by more than is allowed."""
    allowance = np.maximum(reach - stages[:, None, None] * zone / 2, 0)
    return sums > (sums[:, None, :] + allowance).min(axis=2)


def _first_stage(
    simulate: Simulate, systems: int, rng: Generator, zone: float, confidence: float, size: int
) -> Array:
    if systems < 1 or size < 2 or not zone > 0 or not 0.5 <= confidence < 1:
        raise ValueError(
            "Selection needs a system, two first-stage replications, a positive indifference "
            "zone and a confidence from 0.5 to under 1."
        )
    return np.asarray(simulate(rng, np.arange(systems), size), dtype=float)
