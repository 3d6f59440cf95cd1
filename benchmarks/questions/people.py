"""How many questions simulated people need, and how well the pick then serves them."""

import sys
from pathlib import Path

import numpy as np

import dmrcs

ROOT = Path(__file__).parents[2]
sys.path.insert(0, str(ROOT / "tests"))

from support.interviews import SHAPES, Interviewer, flat_front, people  # noqa: E402

PEOPLE, FLAT_FRONTS = 300, 10


def main(names):
    examples = sorted(path.stem for path in (ROOT / "assets" / "examples").glob("*.dmrcs"))
    for name in names or [*examples, *(f"flat-{seed}" for seed in range(FLAT_FRONTS))]:
        start = dmrcs.example(name) if name in examples else flat_front(int(name[5:]))
        interviewer, random, cells = Interviewer(start), np.random.default_rng(0), []
        for shape in SHAPES:
            asked, served = interviewer.outcomes(people(start, shape, PEOPLE))
            cells.append(
                f"{shape} {np.median(asked):g}/{asked.max():g} "
                f"({(asked <= 5).mean():.0%} within 5) {served.min():.1%}"
            )
        both = [each for shape in list(SHAPES)[:2] for each in people(start, shape, PEOPLE)]
        asked, served = interviewer.outcomes(both, slips=0.1, random=random)
        cells.append(
            f"one in ten wrong {np.median(asked):g}/{asked.max():g} mean {served.mean():.1%}, "
            f"{(served >= 0.95).mean():.0%} reach 95%, worst tenth under {np.quantile(served, 0.1):.0%}"
        )
        print(f"{name}: {' | '.join(cells)}", flush=True)


if __name__ == "__main__":
    print("Median and most questions, and the least share of their best value that anyone got.")
    main(sys.argv[1:])
