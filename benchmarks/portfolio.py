"""Large portfolios: the proved gap, the true one, and the time beside HiGHS and pymoo's NSGA-II."""

import resource
import sys
import time
from pathlib import Path

import moocore
import numpy as np
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.core.problem import Problem
from pymoo.operators.crossover.ux import UniformCrossover
from pymoo.operators.mutation.bitflip import BitflipMutation
from pymoo.optimize import minimize

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))

from dmrcs.core.decide.solvers import QUIET_HIGHS
from support.models.portfolio import random_case
from support.studies import inputs_for, solved

CASES = {
    "200 projects": {"size": 200},
    "200, with lognormal costs": {"size": 200, "lumpy": True},
    "200, lognormal, money for a tenth": {"size": 200, "lumpy": True, "share": 0.1},
    "200, half of them under each rule": {"size": 200, "rules": 0.5},
    "200, four in five under each rule": {"size": 200, "rules": 0.8},
    "2,000 projects": {"size": 2_000},
}
WEIGHTS = np.vstack([np.full(3, 1 / 3), np.random.default_rng(0).dirichlet([1] * 3, 8)])


def ours(case):
    inputs = inputs_for("portfolio", {"projects": case.table()}, id_column=None, **case.settings())
    start = time.perf_counter()
    solution = solved(inputs).solution
    return solution, time.perf_counter() - start


def nsga2(case, seconds, obvious):
    """It starts from the ranked lists and from sparse random sets, which is the most that it can be given."""
    rows, bounds = case.constraints()
    scale = np.abs(rows).max(axis=1)

    class Knapsack(Problem):
        def _evaluate(self, x, out, *_, **__):
            out["F"], out["G"] = -(x @ case.gains.astype(float)), (x @ rows.T - bounds) / scale

    first = np.random.default_rng(0).random((100, len(case.gains))) < obvious.mean() * 0.8
    first[: len(obvious)] = obvious
    algorithm = NSGA2(100, first, crossover=UniformCrossover(), mutation=BitflipMutation())
    problem = Knapsack(
        n_var=first.shape[1], n_obj=3, n_ieq_constr=len(rows), xl=0, xu=1, vtype=bool
    )
    return -minimize(problem, algorithm, ("time", seconds), seed=1).F


def compare(name, case):
    solution, seconds = ours(case)
    optima, times = [], []
    for weights in WEIGHTS:
        start = time.perf_counter()
        with QUIET_HIGHS:
            optima.append(case.optimum(weights))
        times.append(time.perf_counter() - start)
    values, peer = solution.alternatives.values, nsga2(case, seconds, solution.baselines.decisions)
    lost = [(1 - (each @ WEIGHTS.T).max(axis=0) / optima).max() for each in (values, peer)]
    volume = [moocore.hypervolume(-each, ref=np.zeros(3)) for each in (values, peer)]
    print(
        f"{name}: {seconds:.1f} s, {seconds / np.median(times):.0f} HiGHS solves (target: 100), proved "
        f"gap {solution.details['gap']:.2%} (target: 0.5%), most lost {lost[0]:.2%}. NSGA-II loses "
        f"{lost[1]:.1%}, with {volume[1] / volume[0]:.0%} of our hypervolume"
    )


if __name__ == "__main__":
    ours(random_case(0, 12))  # compiles
    for size, benefits in ((150, 2), (60, 3), (35, 4)):
        found = [ours(random_case(seed, size, benefits)) for seed in range(5)]
        exact, slowest = sum(each.details["exact"] for each, _ in found), max(s for _, s in found)
        print(
            f"{size} projects, {benefits} benefits: {exact} of 5 exact, in at most {slowest:.1f} s"
        )
    for name, options in CASES.items():
        compare(name, random_case(1, **options))
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss >> 10
    print(f"Peak memory, with the peers: {peak} MB (target: 2,048)")
