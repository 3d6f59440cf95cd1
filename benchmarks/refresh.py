"""The refresh model: the exact front at scale, and ranking and selection's speed and accuracy."""

import itertools
import math
import random
import sys
import time
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.special import stdtrit

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tests"))

from dmrcs.core.search.selection import rinott_constant
from dmrcs.models.refresh.exact import every_schedule
from dmrcs.models.refresh.ranking import pick
from dmrcs.models.refresh.system import years_of
from support.models.refresh_loop import nsgs_loop, one_cost
from support.studies import inputs_for, solved

EXPERIMENT = ((10_000, 50_000), (100_000, 100_000), (500_000, 300_000))
"""The paper's refresh costs, each with its indifference zone."""


def timed(work, repeats=1):
    """The least processor time that `work` took, and its result."""
    best = math.inf
    for _ in range(repeats):
        started = time.process_time()
        result = work()
        best = min(best, time.process_time() - started)
    return best, result


def random_parts(rng, size):
    columns = ["mean_life_months", "annual_demand", "unit_cost"]
    parts = pd.DataFrame(rng.uniform((18, 10, 1), (120, 2000, 100), (size, 3)), columns=columns)
    return parts.assign(part=range(size))


def long_horizons():
    print("50 parts over 60 and 100 years, against 40 (target: at most 20 times)")
    parts = random_parts(np.random.default_rng(0), 50)
    for cost, rate in itertools.product((1e4, 1e5, 1e6, 1e7, 1e8), (0.03, 0.1)):
        times, figures = [], []
        for horizon in (40, 60, 100):
            settings = {"horizon": horizon, "refresh_cost": cost, "discount_rate": rate}
            seconds, solution = timed(
                lambda given=settings: (
                    solved(inputs_for("refresh", {"parts": parts}, **given)).solution
                ),
                2,
            )
            times.append(seconds)
            deviation = math.sqrt(1 + solution.details["front_tolerance"]) - 1
            within = f"within {deviation:.2%}" if deviation else "exact"
            figures.append(f"{seconds:.2f} s, {seconds / times[0]:.1f} times, {within}")
        print(f"  refresh cost {cost:,.0f}, discount {rate:.0%}: {'; '.join(figures)}")


def exact_at_scale():
    print("Exact front, 40 years and 1,000 parts, from the CSV to the saved front")
    rng = np.random.default_rng(0)
    parts = random_parts(rng, 1000)
    cases = [(cost, parts, "") for cost in (1e6, 1e7, 1e8, 1e9)]
    cases.append((1e8, parts.assign(weibull_shape=rng.uniform(0.7, 4, 1000)), ", Weibull lives"))
    for cost, table, remark in cases:
        inputs = inputs_for("refresh", {"parts": table}, horizon=40, refresh_cost=cost)
        seconds, solution = timed(lambda inputs=inputs: solved(inputs).solution)
        size = solution.details.get("thinned_from", len(solution.alternatives))
        whole = "whole" if solution.details["front_tolerance"] == 0 else "merged"
        print(f"  refresh cost {cost:,.0f}{remark}: {seconds:.2f} s (target: seconds); "
              f"{whole} front of {size}")  # fmt: skip


def speed():
    print("The paper's experiment: NSGS on 512 strategies, at three refresh costs")
    studies = [inputs_for("refresh", method="nsgs", refresh_cost=cost) for cost, _ in EXPERIMENT]
    schedules = every_schedule(studies[0].problem)
    strategies = [years_of(each) for each in schedules]
    parts = studies[0].table("parts").frame.drop(columns="part").to_numpy().tolist()
    # Both sides are given the two constants.
    quantile, h = float(stdtrit(29, 0.95 ** (1 / 511))), rinott_constant(512, 30, 0.95)

    def vectorised():
        pairs = zip(studies, EXPERIMENT, strict=True)
        picks = [pick(study.problem, schedules, zone, (1,)) for study, (_, zone) in pairs]
        return sum(each.replications.sum() for each in picks)

    def looped():
        rng, runs = random.Random(1), 0
        for cost, zone in EXPERIMENT:

            def replication(years, cost=cost):
                return one_cost(rng, parts, years, 10, 0.1, cost)

            runs += nsgs_loop(replication, strategies, quantile, h, zone)[1]
        return runs

    (fast, fast_runs), (slow, slow_runs) = timed(vectorised, 5), timed(looped, 5)
    print(f"  vectorised: {1000 * fast:.1f} ms for {fast_runs:,} replications")
    print(f"  plain Python loop: {1000 * slow:.0f} ms for {slow_runs:,} replications")
    print(f"  ratio: {slow / fast:.1f} (target: at least 20)")


def accuracy(repeats=100):
    print(f"Picks within the indifference zone of the exact best, in {repeats} repeats")
    for method in ("nsgs", "kn"):
        # The paper's zones are so wide that most strategies are correct, so narrow ones follow.
        for cost, zone in (*EXPERIMENT, (10_000, 2000), (100_000, 4000)):
            settings = {"refresh_cost": cost, "indifference_zone": zone, "repeats": repeats}
            details = solved(inputs_for("refresh", method=method, **settings)).solution.details
            print(
                f"  {method.upper()}, refresh cost {cost:,}, zone {zone:,}: "
                f"{details['correct_selection']:.0%} (target: at least 90%); the very best "
                f"{details['exact_selection']:.0%}; {details['survivors']} survivors and "
                f"{details['replications']:,} replications in the first"
            )


if __name__ == "__main__":
    PARTS = {"exact": exact_at_scale, "long": long_horizons, "speed": speed, "accuracy": accuracy}
    for part in sys.argv[1:] or PARTS:
        PARTS[part]()
