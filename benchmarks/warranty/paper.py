"""The warranty model: its speed against the same search on nested quad, and its front's quality."""

import math
import sys
import time
from dataclasses import replace
from pathlib import Path

import numpy as np

sys.path.insert(0, str(Path(__file__).resolve().parents[2] / "tests"))

from dmrcs.core.front.results import Evidence
from dmrcs.core.jobs.run import Run
from dmrcs.core.search.evolve import evolve
from dmrcs.models.warranty import MODEL
from dmrcs.models.warranty.refine import feasible_front
from dmrcs.models.warranty.solve import largest_gap
from support.models.warranty_quad import price_and_claims_share
from support.studies import inputs_for

TOLERANCE = 1.49e-8
"""quad's default."""


def timed(work):
    started = time.process_time()
    result = work()
    return time.process_time() - started, result


def nested_quad(settings):
    """The search's `evaluate`, one offer at a time."""

    def gain(years, usage):
        return math.exp(
            price_and_claims_share(settings, years, usage, settings.min_rd, TOLERANCE)[1]
        )

    low = gain(settings.min_years, settings.min_km / 1e4)
    high = gain(settings.max_years, settings.max_km / 1e4)

    def evaluate(offers):
        rows = []
        for years, usage, rd in offers.tolist():
            price, share = price_and_claims_share(settings, years, usage, rd, TOLERANCE)
            violation = max(settings.min_price - price, price - settings.max_price, 0)
            rows.append((share + rd, (gain(years, usage) - low) / (high - low), violation))
        return np.array(rows)[:, :2], np.array(rows)[:, 2]

    return evaluate


def main():
    inputs = inputs_for("warranty")
    product, search = inputs.problem, MODEL.search.problem(inputs.problem, Evidence(), Run())
    evolve(search, seed=1, evaluations=200)  # leaves imports out of the timings

    whole, solution = timed(lambda: MODEL.solve(product, Evidence(), Run()))
    fast, ours = timed(lambda: evolve(search, seed=1))
    peer = replace(search, evaluate=nested_quad(inputs.settings))
    slow, theirs = timed(lambda: evolve(peer, seed=1))
    print(f"NSGA-II on the example, {ours.evaluations:,} offers")
    print(f"  vectorised: {fast:.2f} s; nested quad: {slow:.1f} s")
    print(f"  ratio: {slow / fast:.0f} (target: at least 20)")
    print(f"  with the grid check and refinement: {whole:.2f} s (target: seconds), "
          f"ratio {slow / whole:.0f}")  # fmt: skip
    difference = np.abs(search.evaluate(theirs.rows)[0] - theirs.values).max()
    print(f"  largest difference between the two in a criterion: {difference:.1e}")

    grid = product.grid(41, 701, 20)
    _, dense = feasible_front(product, grid)
    print(f"The most that any of a grid of {len(grid):,} offers leads by, as a share of the span")
    gaps = [largest_gap(evolve(search, seed=seed).values, dense) for seed in range(1, 11)]
    print(f"  NSGA-II alone, worst of 10 seeds: {max(gaps):.2%}")
    front = solution.alternatives
    print(f"  the {len(front)} offers returned: {largest_gap(front.values, dense):.2%}")


if __name__ == "__main__":
    main()
