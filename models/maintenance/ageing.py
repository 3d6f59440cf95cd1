"""How components wear out, and how often they are expected to fail.

Arrays have a row for each component. A shape of NaN means linear ageing.
"""

from __future__ import annotations

import numpy as np

from ...core.base.arrays import Array
from ...core.life.distributions import Weibull


def log_survival(ages: Array, life: Array, shape: Array) -> Array:
    weibull = Weibull(shape, life)[:, None]
    with np.errstate(divide="ignore"):
        linear = np.log1p(-np.minimum(ages / weibull.scale, 1))
    return np.where(np.isnan(weibull.shape), linear, -weibull.cumulative_hazard(ages))


def failure_probability(ages: Array, life: Array, shape: Array) -> Array:
    """The chance that a new component has worn out by each of `ages`."""
    return -np.expm1(log_survival(ages, life, shape))


def first_failure(age: Array, life: Array, shape: Array, shock: Array, periods: int) -> Array:
    """Column `k` is the chance that a component working at `age` first fails in period `k + 1`."""
    steps = np.arange(periods + 1)
    logs = log_survival(age[:, None] + steps, life, shape)
    with np.errstate(invalid="ignore"):
        # One that is already past any chance of survival fails in its first period.
        working = np.nan_to_num(np.exp(logs - logs[:, :1])) * (1 - shock[:, None]) ** steps
    working[:, 0] = 1
    return working[:, :-1] - working[:, 1:]


def expected_failures(age: Array, life: Array, shape: Array, shock: Array, periods: int) -> Array:
    """Failures in 0 to `periods` periods with no service: from `age`, and from new.

    A failed component is renewed at the end of that period, so with f(k) the chance of a first
    failure in period k, the renewal equation is M(n) = sum over k <= n of f(k) (1 + M_new(n - k)).
    """
    first = np.stack([first_failure(one, life, shape, shock, periods) for one in (age, 0 * age)])
    failures = np.zeros((2, len(age), periods + 1))
    for n in range(1, periods + 1):
        failures[..., n] = np.einsum("ack,ck->ac", first[..., :n], 1 + failures[1, :, n - 1 :: -1])
    return failures


def wear_cost(
    ages: Array, life: Array, shape: Array, shock: Array, planned: Array, failure: Array
) -> Array:
    """What a component of each age (across) will cost in the long run, beyond a new one.

    Servicing every n periods costs g = min over n of (planned + failure · M(n)) / n a period. One
    of age a has used g · a of that and has only failure · M(a) behind it, so it owes the difference,
    which reaches the cost of a service at the best n. One that no service pays for owes nothing.
    """
    steps = 60
    # Each component gets its own time scale, with so many steps to its life.
    per_step = life / steps
    chance = -np.expm1(np.log1p(-np.minimum(shock, 1 - 1e-12)) * per_step)
    counts = expected_failures(0 * life, steps + 0 * life, shape, chance, 2 * steps)[1]
    grid = np.arange(2 * steps + 1)
    rates = (planned[:, None] + failure[:, None] * counts[:, 1:]) / grid[1:]
    best = rates.argmin(axis=1)[:, None] + 1
    owed = rates.min(axis=1)[:, None] * grid - failure[:, None] * counts
    owed = np.where(grid < best, owed.clip(0), planned[:, None]) * (best < 1.5 * steps)
    return np.array(
        [np.interp(a / step, grid, o) for a, step, o in zip(ages, per_step, owed, strict=True)]
    )
