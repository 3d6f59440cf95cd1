"""Fitting lives: speed against SurPyval and ReLife, and how often the intervals hold the truth.

The peers are not among the pins: `pip install surpyval relife` first.
"""

import sys
import tempfile
import time
import warnings
from pathlib import Path

import numpy as np
import pandas as pd

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))

import dmrcs
from dmrcs.core.life.fit import fit
from dmrcs.core.life.fit_summary import interval
from support.lives import records_of

RNG = np.random.default_rng(0)


def records(groups, size):
    shape, scale = RNG.uniform(0.8, 4, (groups, 1)), RNG.uniform(100, 5000, (groups, 1))
    life = scale * RNG.weibull(shape, (groups, size))
    end = scale * RNG.uniform(0.3, 2, (groups, size))
    columns = {"time": np.minimum(life, end).ravel(), "failed": (life < end).ravel().astype(int)}
    return pd.DataFrame({"part": np.arange(groups).repeat(size), **columns})


def timed(function, *arguments, **options):
    start = time.perf_counter()
    return function(*arguments, **options), time.perf_counter() - start


def with_intervals(lives):
    draws = fit(lives).draws
    return [interval(each) for each in (draws.shape, draws.scale, draws.quantile(0.1))]


def speed(path):
    import surpyval
    from relife.lifetime_models import Weibull

    peers = {
        "SurPyval": lambda t, failed: surpyval.Weibull.fit(t, c=1 - failed).beta,
        "ReLife": lambda t, failed: Weibull().fit(t, event=failed.astype(bool)).get_params()[0],
    }
    table = records(1000, 50)
    table.to_csv(path, index=False)
    dmrcs.life(table[:200])
    found, ours = timed(dmrcs.life, path)
    lean = timed(with_intervals, records_of(table))[1]
    shapes = np.array([each["estimate"]["shape"] for each in found["groups"]])
    print(f"1,000 groups of 50, fitted with intervals: {lean:.2f} s")
    print(
        f"  The whole of dmrcs.life, which also reads and compares four distributions: {ours:.2f} s"
    )
    groups = [
        (each["time"].to_numpy(), each["failed"].to_numpy()) for _, each in table.groupby("part")
    ]
    for name, peer in peers.items():
        with warnings.catch_warnings(action="ignore"):
            theirs, seconds = timed(lambda fit=peer: [fit(*each) for each in groups])
        gap = np.median(np.abs(shapes / theirs - 1))
        print(
            f"  {name}: {seconds / lean:.1f} (target: 10) and {seconds / ours:.1f} times as long; gap {gap:.0e}"
        )
    records(1, 1_000_000).drop(columns="part").to_csv(path, index=False)
    ours, read = timed(dmrcs.life, path)[1], timed(pd.read_csv, path)[1]
    print(f"A million records: {ours:.1f} s, {ours / read:.0f} times pandas' reading of them")


def coverage(studies=2000):
    for name in ("weibull", "lognormal"):
        for case, size, failures in (
            ("5 of 5", 5, 5),
            ("5 of 200", 200, 5),
            ("30 of 60", 60, 30),
            ("about 5 of 40, inspected", 40, None),
        ):
            noise = (
                np.log(RNG.exponential(size=(studies, size)))
                if name == "weibull"
                else RNG.normal(size=(studies, size))
            )
            life = np.sort(100 * np.exp(noise / 2), axis=1)
            end = life[:, failures - 1 : failures] if failures else np.quantile(life, 5 / size)
            step = 0 if failures else end / 8
            before = np.ceil(life / step) * step if step else life
            table = pd.DataFrame(
                {
                    "part": np.arange(studies).repeat(size),
                    "after": np.where(life <= end, np.maximum(before - step, 0), end).ravel(),
                    "before": np.where(life <= end, before, np.nan).ravel(),
                }
            )
            truth = (
                {"shape": 2, "scale": 100}
                if name == "weibull"
                else {"sigma": 0.5, "mu": np.log(100)}
            )
            truth["b10"] = 100 * np.exp(
                (np.log(-np.log(0.9)) if name == "weibull" else -1.2815516) / 2
            )
            groups = dmrcs.life(table, distribution=name)["groups"]
            ends = [each["interval"] | {"b10": each["b10"]["interval"]} for each in groups]
            held = {
                k: np.mean([each[k][0] < v < each[k][1] for each in ends]) for k, v in truth.items()
            }
            print(f"{name}, {case}: " + ", ".join(f"{k} {v:.1%}" for k, v in held.items()))


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        speed(Path(folder) / "records.csv")
    print("90% intervals hold the truth (target: 85% to 95%):")
    coverage()
