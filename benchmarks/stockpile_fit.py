"""What a fit costs, and whether its 90% intervals hold the truth 90% of the time.

The optional argument is the number of simulated studies (default 150).
"""

from __future__ import annotations

import os
import subprocess
import sys
import tempfile
import time
from dataclasses import replace

import numpy as np
import pandas as pd
from scipy import stats

from dmrcs.core.jobs.run import Run
from dmrcs.core.study.edits import example_study
from dmrcs.core.study.inputs import Inputs
from dmrcs.core.tables.reader import read_table
from dmrcs.models.stockpile import MODEL, TESTS, fit_tests
from dmrcs.models.stockpile.baselines import baseline_plans
from dmrcs.models.stockpile.curves import curve_of
from dmrcs.models.stockpile.reliability.fit import fit
from dmrcs.models.stockpile.scoring import ReliabilityTable
from dmrcs.models.stockpile.successes import likely_successes

INTERCEPT, SLOPE = 1.53, -0.0145


def truth(ages):
    return stats.norm.cdf(INTERCEPT + SLOPE * ages)


def read_and_fit(rows, decimals):
    rng = np.random.default_rng(0)
    ages = rng.uniform(0, 90, rows).round(decimals)
    results = np.where(rng.random(rows) < truth(ages), "pass", "fail")
    content = pd.DataFrame({"age": ages, "result": results}).to_csv(index=False).encode()
    started = time.perf_counter()
    table = read_table(content, "tests.csv", TESTS)
    read = time.perf_counter()
    fit_tests(table, Run(cache=False))
    return read - started, time.perf_counter() - read


def without_a_compiler():
    """The whole command, with nothing on the PATH and a home in which nothing is compiled yet."""
    command = [sys.executable, "-m", "dmrcs", "fit", MODEL.example.tables["tests"], "--no-cache"]
    with tempfile.TemporaryDirectory() as home:
        env = {**os.environ, "HOME": home, "PATH": home}
        for which in ("first", "second"):
            started = time.perf_counter()
            subprocess.run(command, env=env, check=True, capture_output=True)
            print(f"The {which} fit with no C++ compiler: {time.perf_counter() - started:.1f} s")


def million_rows():
    read_and_fit(227, 1)  # loads PyMC
    small = sum(read_and_fit(227, 1))
    print(f"227 tests: read and fitted in {small:.1f} s")
    for decimals, kind in ((1, "900 distinct ages"), (9, "every age distinct")):
        reading, fitting = read_and_fit(1_000_000, decimals)
        print(
            f"1,000,000 tests, {kind}: read in {reading:.1f} s, fitted in {fitting:.1f} s, "
            f"{(reading + fitting) / (reading + small):.1f} times the reading plus a small fit "
            "(target: little more than 1)"
        )


def covered(seed):
    """The example's test ages, with results drawn from a known curve."""
    stock = Inputs(MODEL, example_study(MODEL)).problem
    rng, records = np.random.default_rng(seed), stock.records
    passed = rng.binomial(records.tested.astype(int), truth(records.ages)).astype(float)
    records = replace(records, passed=passed, failed=records.tested - passed)
    curve = curve_of(stock, fit(records, stock.link_function, "flat", Run(seed, cache=False)))
    table, plan = ReliabilityTable.of(stock, curve), baseline_plans(stock)["Oldest first"]

    def holds(draws, value):
        return np.quantile(draws, 0.05) <= value <= np.quantile(draws, 0.95)

    chances = truth(stock.ages_at_use[:, 0])
    low, high = likely_successes(table, plan)[0]
    return {
        "intercept": holds(curve.intercept, INTERCEPT),
        "slope": holds(curve.slope, SLOPE),
        "reliability at 32 months": holds(curve.at(np.array([32.0])), truth(32)),
        "a period's reliability": holds(table.rates(plan)[0], plan[:, 0] @ chances / 50),
        "a period's successes": low <= rng.binomial(plan[:, 0], chances).sum() <= high,
    }


def coverage(studies):
    hits = pd.DataFrame(Run(workers=2).map(covered, range(studies), "Simulating"))
    low, high = stats.binom.interval(0.99, studies, 0.9)
    print(f"Coverage of 90% intervals in {studies} studies", end=" ")
    print(f"(target: {low / studies:.0%} to {high / studies:.0%}, which chance allows)")
    for name, share in hits.mean().items():
        print(f"  {name}: {share:.0%}")


if __name__ == "__main__":
    million_rows()
    without_a_compiler()
    coverage(int(sys.argv[1]) if len(sys.argv) > 1 else 150)
