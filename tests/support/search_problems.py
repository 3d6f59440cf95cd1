"""Search problems whose fronts are known."""

from functools import partial

import numpy as np

from dmrcs.core.front.alternatives import Criterion
from dmrcs.core.search.operators import Bounded, bounded_tunables
from dmrcs.core.search.problem import SearchProblem


def _sphere(units, limit, rows):
    free = len(units) - 1
    radius = 1 + ((rows[:, free:] - 0.5) ** 2).sum(axis=1, keepdims=True)
    angles, ones = rows[:, :free] * np.pi / 2, np.ones((len(rows), 1))
    point = np.hstack([ones, np.cos(angles).cumprod(axis=1)]) * np.hstack([np.sin(angles), ones])
    return radius * point * units, np.maximum(rows[:, 0] - limit, 0)


def sphere(units=(1, 1), *, limit=1.0, evaluations=1200):
    """DTLZ2: values over `units` have a length of 1 on the front. A negative unit is maximised."""
    genes = Bounded(np.zeros(8), np.ones(8))
    criteria = tuple(
        Criterion(f"c{at}", "min" if unit > 0 else "max", f"C{at}") for at, unit in enumerate(units)
    )
    evaluate = partial(_sphere, np.array(units), limit)
    return SearchProblem(
        criteria,
        genes.sample,
        genes.cross,
        genes.mutate,
        evaluate,
        evaluations,
        tunables=bounded_tunables(),
    )


def _knapsack(rows):
    weight = rows @ np.array([3, 5, 7])
    return np.column_stack([rows @ np.array([4, 6, 9]), weight]), np.maximum(weight - 30, 0)


def knapsack(most=4):
    """Up to `most` each of three items: more worth for less weight, and at most 30 of weight."""
    genes = Bounded(np.zeros(3), np.full(3, most), integer=True)
    criteria = (Criterion("worth", "max", "Worth"), Criterion("weight", "min", "Weight"))
    return SearchProblem(
        criteria, genes.sample, genes.cross, genes.mutate, _knapsack, 2000, None, bounded_tunables()
    )
