"""Stockpiles with lots, sites and kinds of test, against their known truth.

Name parts to run only those: truth, alarms, tests, scale.
"""

from __future__ import annotations

import multiprocessing
import resource
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.optimize import linprog

from dmrcs.api import Result, planned_tests
from dmrcs.core.jobs.run import Run
from dmrcs.core.study import compute
from dmrcs.core.study.edits import example_study
from dmrcs.core.study.inputs import Inputs
from dmrcs.models.sources import own_inputs
from dmrcs.models.stockpile import MODEL
from dmrcs.models.stockpile.covariates.screening import screened

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from support.models.surveillance import FITTED, SETTINGS, programme

STOCKPILES = 150
COMPARED = 50
"""The first so many are also solved with one curve."""
PERIODS = 5
WEIGHTS = {"average_reliability": 2, "reliability_spread": 1, "reserve_reliability": 2}
SPAWN = multiprocessing.get_context("spawn")


def inputs_of(tables, **settings):
    demand = [int(tables["units"]["Quantity"].sum()) // 10] * PERIODS
    return own_inputs("stockpile", tables, {**SETTINGS, "demand": demand, **settings}, 1)


def varied(seed):
    """Each has its own number of lots and tests, and its own sizes of effect."""
    rng = np.random.default_rng([seed, 1])
    return programme(
        seed,
        tests=int(rng.integers(600, 1500)),
        lots=int(rng.integers(10, 17)),
        spread=rng.uniform(0.2, 0.55),
        desert=rng.uniform(1.4, 2.2),
        lenience=rng.uniform(0.25, 0.65),
        untested=seed % 2,
    )


def fewest_failures(truth):
    """With the truth known, it is a transport problem."""
    rows, demand = len(truth.units), truth.units["Quantity"].sum() // 10
    costs = np.column_stack([1 - truth.chance(truth.units, at + 1) for at in range(PERIODS)])
    by_row, by_period = np.kron(np.eye(rows), np.ones(PERIODS)), np.tile(np.eye(PERIODS), rows)
    return linprog(
        costs.ravel(), by_row, truth.units["Quantity"], by_period, [demand] * PERIODS
    ).fun


def holds(interval, value):
    """An end that is not stated leaves that side open."""
    low, high = interval
    return (low is None or low <= value) and (high is None or value <= high)


def one_stockpile(seed):
    truth, found = varied(seed), {}
    requirement = round(truth.stock(np.random.default_rng(seed).uniform(1, 5)), 3)
    used = truth.units["Quantity"].sum() // 10 * PERIODS
    for name, settings in (("lots", FITTED), ("one curve", {}))[: 1 + (seed < COMPARED)]:
        inputs = inputs_of(truth.tables, criteria=[*WEIGHTS], requirement=requirement, **settings)
        result = Result(compute.completed(inputs, Run())).prefer(weights=WEIGHTS)
        document = result.to_dict()
        front, details = {each["id"]: each for each in document["front"]}, document["details"]
        best = front[result.recommended]
        safest = max(front.values(), key=lambda each: each["values"]["average_reliability"])
        real = {
            plan: 1 - truth.failures(front[plan]["decision"]) / used
            for plan in front.keys() & document["ranges"]
        }
        rows = zip(details["reliability_now"].values(), truth.chance(truth.units), strict=True)
        lots = [
            holds(life["interval"], truth.of_lot(lot).service_life(requirement))
            for lot, life in details["service_life"]["lots"].items()
            if lot in truth.lots
        ]
        found[name] = {
            "rows held": np.mean([holds(row["interval"], chance) for row, chance in rows]),
            "plans held": np.mean(
                [
                    holds(document["ranges"][plan]["average_reliability"], real[plan])
                    for plan in real
                ]
            ),
            "recommended held": holds(
                document["ranges"][best["id"]]["average_reliability"], real[best["id"]]
            ),
            "service life held": holds(
                details["service_life"]["interval"], truth.service_life(requirement)
            ),
            "lots' lives held": np.mean(lots) if lots else np.nan,
            "bias (points)": 100 * (best["values"]["average_reliability"] - real[best["id"]]),
            "failures, most reliable plan": truth.failures(safest["decision"]),
            "failures, best possible": fewest_failures(truth),
            "warned of columns": bool(details["unmodelled"]),
            "sampler's checks failed": "caution" in details["fit"]["verdict"],
            "worst gap": details["gap"]["worst"],
        }
    return pd.DataFrame(found).astype(float).T


def truth():
    with ProcessPoolExecutor(2, mp_context=SPAWN) as pool:
        each = [*pool.map(one_stockpile, range(STOCKPILES))]
    for size in (COMPARED, STOCKPILES):
        found = pd.concat(each[:size]).groupby(level=0)
        figures = {"mean": found.mean().T, "error": found.sem().T, "most": found.max().T}
        print(
            f"The first {size} stockpiles",
            pd.concat(figures, axis=1).round(3).to_string(),
            sep="\n",
        )


def alarms(studies=400):
    """Lots and sites are really alike, and three more columns mean nothing."""
    for tests, level in ((200, 2.4), (1000, 2.4), (1000, 3.2)):
        found = []
        for seed in range(studies):
            alike = programme(seed, tests, spread=0, desert=1, lenience=0, level=level)
            rng = np.random.default_rng([seed, 2])
            noise = {
                "Rig": rng.choice([*"ABCD"], tests),
                "Shift": rng.choice(["Day", "Night"], tests),
            }
            table = alike.tests.assign(**noise, **{"Temp (C)": rng.normal(20, 5, tests).round(1)})
            stock = inputs_of({"tests": table, "units": alike.units}, prior="weak").problem
            found.append(
                [*map(bool, screened(stock.test_tables, stock.tests, stock.settings).values())]
            )
        named, misfit = np.mean(found, axis=0)
        print(f"{tests} tests at level {level}: a column named {named:.1%}, a misfit {misfit:.1%}")


def refitted(arguments):
    """The range after the planned tests are made. Their truth is a draw from the first fit."""
    from dmrcs.models.stockpile.outlook import both_curves

    seed, counts, draw = arguments
    known = programme(seed)
    before = compute.after(compute.measure, inputs_of(known.tables, **FITTED), Run())
    stock, curve = before.problem, both_curves(before.problem, before.evidence)[0]
    passing = curve.at(stock.row_ages, stock.profiles.of_row)[:, 97 * draw]
    rows = np.repeat(np.arange(len(counts)), counts)
    passes = np.random.default_rng(draw).random(len(rows)) < passing[rows]
    new = known.units.iloc[rows][["Lot", "Site", "Age (years)"]].assign(
        **{"Test type": "Flight", "Result": np.where(passes, "Pass", "Fail")}
    )
    after = inputs_of({**known.tables, "new_tests": new}, **FITTED)
    return planned_tests(after, 1, Run())[1]["range_now"]


def tests(repeats=16):
    from dmrcs.models.stockpile.next_tests import evenly_shared

    for seed, size in ((1, 60), (2, 200)):
        known = programme(seed)
        plan = planned_tests(inputs_of(known.tables, **FITTED), size, Run())[1]
        chosen = {each["id"]: each["count"] for each in plan["tests"]}
        designs = {
            "range_after": [chosen.get(name, 0) for name in known.units["ID"]],
            "range_if_even": evenly_shared(size, known.units["Quantity"].to_numpy()),
        }
        for key, counts in designs.items():
            with ProcessPoolExecutor(2, mp_context=SPAWN) as pool:
                widths = [*pool.map(refitted, [(seed, counts, draw) for draw in range(repeats)])]
            print(
                f"{size} tests, from {plan['range_now']:.4f}: {key} {plan[key]:.4f}, refitted "
                f"{np.mean(widths):.4f} ± {np.std(widths, ddof=1) / repeats**0.5:.4f}"
            )


def timed(size):
    tables = size and programme(1, *size).tables
    started = time.perf_counter()
    inputs = inputs_of(tables, **FITTED) if size else Inputs(MODEL, example_study(MODEL))
    document = Result(compute.completed(inputs, Run(cache=False))).to_dict(brief=True)
    megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    return time.perf_counter() - started, megabytes, document["details"]


def scale():
    """Each runs in a fresh process, after one run that fills the caches of compiled code."""
    sizes = {"warm-up": (300, 8), "warm-up again": None, "the example": None}
    sizes |= {"50 rows": (1000, 25), "2,000 tests": (2000, 50), "100,000 tests": (100_000, 500)}
    seconds = {}
    for name, size in sizes.items():
        with ProcessPoolExecutor(1, mp_context=SPAWN) as pool:
            seconds[name], megabytes, details = pool.submit(timed, size).result()
        peer = "2,000 tests" if name == "100,000 tests" else "the example"
        if "warm" not in name:
            print(
                f"{name}: {seconds[name]:.0f} s, {seconds[name] / seconds[peer]:.1f} times {peer}, "
                f"{megabytes:.0f} MB, worst gap {details['gap']['worst']:.4f}. {details['fit']['verdict']}",
                flush=True,
            )


if __name__ == "__main__":
    parts = {part.__name__: part for part in (truth, alarms, tests, scale)}
    for name in sys.argv[1:] or parts:
        parts[name]()
