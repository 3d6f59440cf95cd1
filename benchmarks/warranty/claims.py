"""The fit of the claim rate on simulated data: its error, its intervals, and a million units."""

import sys
import time
from pathlib import Path

import numpy as np

sys.path.insert(0, str(Path(__file__).parents[2] / "tests"))

from dmrcs import Run
from dmrcs.models.warranty.claims.fit import fit
from dmrcs.models.warranty.claims.offers import by_draw
from support.models.claims import EARLY, PAPER, WEAR, study, truth
from support.studies import solved
from support.synthetic import VAN, field_data

OFFERS = {"today's terms": (3, 1e5), "5 years or 150,000 km": (5, 1.5e5)}


def one(seed):
    terms = (PAPER, EARLY, WEAR, VAN)[seed % 4]
    data = study(*field_data(100 + seed, 20_000, terms)[:2]).problem
    costs = by_draw(data, fit(data, 60, Run(seed=seed))[0], np.array([*OFFERS.values()]))[..., 0]
    true = np.array([truth(terms, *offer)[0] for offer in OFFERS.values()])
    low, high = np.quantile(costs, [0.05, 0.95], axis=1, method="weibull")
    return np.abs(costs.mean(axis=1) / true - 1), (low < true) & (true < high)


if __name__ == "__main__":
    studies = int(sys.argv[1]) if sys.argv[1:] else 120
    errors, held = map(np.array, zip(*map(one, range(studies)), strict=True))
    for name, error, covered in zip(OFFERS, errors.T, held.T, strict=True):
        print(
            f"{name}: mean error {error.mean():.1%}, within 5% in {np.mean(error < 0.05):.0%} of "
            f"{studies} studies, and 90% intervals hold the truth in {covered.mean():.0%}"
        )
    inputs = study(*field_data(1, 1_000_000)[:2])
    start = time.process_time()
    solved(inputs)
    print(
        f"A million units, read, fitted and solved: {time.process_time() - start:.0f} s (target: 60)"
    )
