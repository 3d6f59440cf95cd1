"""The reserve on simulated charts of 100,000 units, against the claims that then came."""

import itertools
import sys
from pathlib import Path

import numpy as np

sys.path.insert(0, str(Path(__file__).parents[2] / "tests"))

from dmrcs import Run
from dmrcs.models.warranty.claims.fit import measure
from dmrcs.models.warranty.claims.reserve.forecast import reserve
from support.models.charts import FLAWS, chart
from support.models.claims import study


def one(seed, flaws):
    table, settings, truth = chart(seed, flaws)
    data = study(table, None, current_km=None, rival_km=None, **settings).problem
    evidence = measure(data, Run())
    found = reserve(data, evidence.arrays, evidence.details)
    low, high = found.interval
    return abs(found.estimate / truth - 1), low < truth < high, (high - low) / truth


if __name__ == "__main__":
    charts = int(sys.argv[1]) if sys.argv[1:] else 100
    for flaws in (each for size in range(3) for each in itertools.combinations(FLAWS, size)):
        errors, held, widths = np.transpose([one(1000 + seed, flaws) for seed in range(charts)])
        print(
            f"{' and '.join(flaws) or 'clean'}: mean error {errors.mean():.1%}, within 10% in "
            f"{np.mean(errors < 0.1):.0%}; 90% ranges hold the truth in {held.mean():.0%}, and "
            f"span {widths.mean():.0%} of it, at most {widths.max():.0%}",
            flush=True,
        )
