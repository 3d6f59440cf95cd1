"""The stockpile searches against stock pymoo, and their cost as the stockpile grows.

Name parts to run only those: searches, scale. Each timed search runs in a fresh process, so its
time includes loading its libraries. The fit and the compiled code come from their caches.
"""

from __future__ import annotations

import multiprocessing
import resource
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace

import moocore
import numpy as np
import pandas as pd

from dmrcs.core.jobs.run import Run
from dmrcs.core.study import compute
from dmrcs.core.study.edits import example_study, table_file, with_settings
from dmrcs.core.study.inputs import Inputs
from dmrcs.models.stockpile import MODEL
from dmrcs.models.stockpile.curves import curve_of
from dmrcs.models.stockpile.scoring import ReliabilityTable

SCALES = np.array([0.003, 0.12, 0.012])
SEEDS = range(1, 6)


def study(seed=1, units=None, **settings):
    chosen = with_settings(MODEL, replace(example_study(MODEL), seed=seed), settings)
    if units:
        ages = np.random.default_rng(0).uniform(15, 100, units)  # no two alike: the hard case
        content = pd.DataFrame({"id": range(units), "age": ages}).to_csv(index=False).encode()
        chosen = chosen.with_table("units", table_file(MODEL, "units", "units.csv", content))
    return Inputs(MODEL, chosen)


def timed_solve(options):
    inputs, stages = study(**options), {}
    started = time.perf_counter()

    def report(_, message):
        stages.setdefault(message.split()[0], time.perf_counter() - started)

    results = compute.solve(inputs, Run(workers=2, report=report))
    seconds = time.perf_counter() - started
    solution = Inputs(MODEL, compute.with_results(inputs, results)).solution
    users = (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN)
    return {
        "seconds": seconds,
        "search": stages["Checking"],
        "megabytes": sum(resource.getrusage(user).ru_maxrss for user in users) / 1024,
        "costs": solution.alternatives.costs,
        "gap": solution.details["gap"],
    }


def in_fresh_process(**options):
    # Children of a small server, since a forked process inherits its parent's peak memory.
    with ProcessPoolExecutor(1, multiprocessing.get_context("forkserver")) as pool:
        return pool.submit(timed_solve, options).result()


def stock_pymoo(stock, curve, seed, directly):
    """What an analyst would write. The shortcut changes its time but not its kind of result."""
    from pymoo.algorithms.moo.nsga2 import NSGA2
    from pymoo.core.problem import ElementwiseProblem
    from pymoo.operators.crossover.ox import OrderCrossover
    from pymoo.operators.mutation.inversion import InversionMutation
    from pymoo.operators.sampling.rnd import PermutationRandomSampling
    from pymoo.optimize import minimize

    group, period = stock.group_of_unit, np.arange(200) // 50
    reliability = np.array([*map(curve.at, stock.ages_at_use[group])])
    features = ReliabilityTable.of(stock, curve).space().features[group]

    class Stockpile(ElementwiseProblem):
        def _evaluate(self, order, out, *_, **__):
            if directly:
                rates = reliability[order, period].reshape(4, 50, -1).mean(axis=1)
                means, deviations = rates.mean(axis=1), rates.std(axis=1, ddof=1)
            else:
                sums = features[order, period].reshape(4, 50, -1).sum(axis=1)
                means, deviations = sums[:, 0], np.linalg.norm(sums[:, 1:], axis=1)
            out["F"] = [-means.mean(), means.std(ddof=1), deviations.sum()]

    operators = {
        "sampling": PermutationRandomSampling(),
        "crossover": OrderCrossover(),
        "mutation": InversionMutation(),
    }
    problem = Stockpile(n_var=200, n_obj=3, xl=0, xu=199, vtype=int)
    started = time.perf_counter()
    costs = minimize(problem, NSGA2(200, **operators), ("n_gen", 200), seed=seed).F
    return {"seconds": time.perf_counter() - started, "costs": costs}


def searches():
    from dmrcs.models.stockpile.search.certificate import lower_bounds
    from dmrcs.models.stockpile.search.relaxation import even_weights

    weights, found = even_weights(3) / SCALES, []
    print("Gaps over 91 weightings, with the criteria divided by 0.003, 0.12 and 0.012")
    print("seed  method       mean gap  worst gap  hypervolume  seconds")
    for seed in SEEDS:
        stock = study(seed).problem
        curve = curve_of(stock, MODEL.measure(stock, Run(seed)))
        bounds = lower_bounds(ReliabilityTable.of(stock, curve).space(), weights, Run())
        runs = {"stock pymoo": stock_pymoo(stock, curve, seed, directly=seed == 1)}
        for method in ("two-phase", "refined"):
            runs[method] = in_fresh_process(seed=seed, method=method)
        corner = np.concatenate([run["costs"] for run in runs.values()]).max(axis=0) / SCALES + 0.1
        for name, run in runs.items():
            gaps = (run["costs"] @ weights.T).min(axis=0) - bounds
            run.update(mean=gaps.mean(), worst=gaps.max())
            run["volume"] = moocore.hypervolume(run["costs"] / SCALES, ref=corner)
            seconds = f"{run['seconds']:.1f}" if seed == 1 or name != "stock pymoo" else "untimed"
            print(
                f"{seed:<6}{name:<13}{gaps.mean():<10.4f}{gaps.max():<11.4f}"
                f"{run['volume']:<13.3f}{seconds}"
            )
        found.append(runs)

    def over_seeds(method, figure, summary):
        return summary([runs[method][figure] for runs in found])

    baseline = found[0]["stock pymoo"]["seconds"]
    wins = sum(runs["two-phase"]["volume"] > runs["stock pymoo"]["volume"] for runs in found)
    paper = baseline / over_seeds("two-phase", "seconds", np.median)
    refined = baseline / over_seeds("refined", "search", np.median)
    memory = max(over_seeds(method, "megabytes", max) for method in ("two-phase", "refined"))
    print(f"two-phase with its certificate: {paper:.1f} times as fast (target: 3 or more)")
    print(f"two-phase has the higher hypervolume on {wins} seeds (target: 5)")
    print(f"refined without its certificate: {refined:.1f} times as fast (target: 5 or more)")
    print(f"refined, highest mean gap: {over_seeds('refined', 'mean', max):.4f} (target: 0.003)")
    print(f"refined, highest worst gap: {over_seeds('refined', 'worst', max):.4f} (target: 0.012)")
    print(f"peak memory: {memory:.0f} MB (target: under 1,000)")


def scale():
    small, medium = (in_fresh_process(units=n, demand=[n // 4] * 4) for n in (200, 2000))
    ratio = medium["seconds"] / small["seconds"]
    print(f"2,000 units cost {ratio:.1f} times what 200 do (target: at most 10)")
    large = in_fresh_process(units=20_000, demand=[2000] * 10, period_length=6)
    print(
        f"20,000 units over 10 periods: {large['seconds']:.0f} s (target: about 60), "
        f"{large['megabytes']:.0f} MB (target: under 2,000), worst gap {large['gap']['worst']:.4f}"
    )


if __name__ == "__main__":
    for warm_up in ("refined", "projected"):
        in_fresh_process(method=warm_up)
    for part in sys.argv[1:] or ("searches", "scale"):
        {"searches": searches, "scale": scale}[part]()
