"""The four spares searches on the example, over five seeds at an equal number of simulations.

Each final front is judged on random numbers that neither its search nor its scoring used. The
service life is cut to 2 years, at the same price for a team, unless --full is given.
"""

import argparse
import sys
from functools import partial
from pathlib import Path

import moocore
import numpy as np

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))

from dmrcs.core.front.dominance import distinct_front
from dmrcs.core.jobs.run import Run, core_count
from dmrcs.models.spares.simulator.simulate import FRESH, RandomStreams, score
from dmrcs.models.spares.solve import SEARCHES, measure, solve
from support.models.spares import make_fleet

SEEDS = range(1, 6)
JUDGE = RandomStreams(seed=0, purpose=FRESH, lives=10)
# The second is the example's own setting, where a manager would look.
RANGES = {"every availability": None, "95% and above": 0.95}


def judged_fronts(settings, seed):
    run, fronts = Run(seed), {}
    evidence = measure(make_fleet(**settings), run)
    for method in SEARCHES:
        fleet = make_fleet(**settings, method=method)
        solution = solve(fleet, evidence, run)
        stocks = solution.alternatives
        values = score(fleet, stocks.decisions[distinct_front(stocks.values)], JUDGE, run)
        fronts[method] = values, solution.details["simulations"]
    return fronts


def report(runs):
    everything = np.concatenate([values for run in runs for values, _ in run.values()])
    merged = everything[distinct_front(everything)]
    low, span = merged.min(axis=0), np.ptp(merged, axis=0)
    volumes = {
        method: np.array(
            [moocore.hypervolume((run[method][0] - low) / span, ref=[1.1, 1.1]) for run in runs]
        )
        for method in SEARCHES
    }
    for method, volume in volumes.items():
        spent = np.mean([run[method][1] for run in runs])
        line = f"  {method:7}{volume.mean():.4f} ({volume.min():.4f} to {volume.max():.4f})"
        line += f" from {spent:5,.0f} simulations"
        if method != "nsga2":
            lead = volumes["nsga2"] - volume
            line += f"; nsga2 leads by {lead.mean():+.4f} (target: at least 0)"
            line += f", on {(lead >= 0).sum()} of {len(runs)} seeds"
        print(line)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--full", action="store_true", help="the example's 10 years: 5 times longer"
    )
    years = 10 if parser.parse_args().full else 2
    settings = {"service_life": years, "team_cost": 500_000 / years}
    settings |= {"search_replications": 1, "replications": 20 if years == 10 else 10}
    run = Run(workers=core_count())
    for name, least in RANGES.items():
        print(f"Hypervolume over {name}, mean and range. The hybrid stops when its curve ends.")
        report(run.map(partial(judged_fronts, settings | {"least_availability": least}), SEEDS, ""))
