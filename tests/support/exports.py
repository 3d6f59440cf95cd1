"""Failure records as systems export them, made from lives that are known, and their right fits."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import optimize

import dmrcs

START, END = pd.Timestamp("2018-01-01"), pd.Timestamp("2023-12-31")
SPAN = (END - START).days


def weibull(after, before, count=1, entry=0):
    """The shape and scale of most likelihood, by a general search. `before` is inf for a survivor."""
    after, before, count, entry = np.broadcast_arrays(
        *map(np.asarray, (after, before, count, entry))
    )
    exact = after == before

    def cost(logs):
        shape, scale = np.exp(logs)
        low, high, start = ((each / scale) ** shape for each in (after, before, entry))
        with np.errstate(all="ignore"):
            seen = np.where(exact, np.log(shape * low / after), np.log(-np.expm1(low - high)))
        return -count @ (seen - low + start)

    guess = [0.3, np.log(np.max(after))]
    found = optimize.minimize(
        cost, guess, method="Nelder-Mead", options={"xatol": 1e-7, "fatol": 1e-9}
    )
    return tuple(np.exp(found.x))


def of_lives(ages, failed, count=1, entry=0):
    ages = np.asarray(ages, float)
    return weibull(ages, np.where(failed, ages, np.inf), count, entry)


def units(seed=1, size=40, shape=2.2, scale=1500):
    """The ages of some units, and whether each has failed."""
    rng = np.random.default_rng(seed)
    lives, seen = (
        np.ceil(scale * rng.weibull(shape, size)),
        rng.integers(scale // 3, 1.6 * scale, size),
    )
    return np.minimum(lives, seen).astype(int), lives <= seen


@dataclass
class Log:
    rows: pd.DataFrame
    """`asset`, `day`, whether it is `planned`, the `age` that it ends, and the day `installed`."""
    truth: tuple
    """From the lives that began in the log."""
    truth_from_new: tuple


def log(seed=1, assets=8, shape=3.0, scale=350, planned_at=520, installed=(0, 200)):
    """Renewals from START to END. Each asset was new on a day in the range `installed`."""
    rng, rows, lives = np.random.default_rng(seed), [], []
    for asset in range(assets):
        day = new = int(rng.integers(*installed))
        while True:
            age = min(int(np.ceil(scale * rng.weibull(shape))), planned_at)
            if day + age > SPAN:
                lives += [(SPAN - day, False, day == new)] * (0 <= day < SPAN)
                break
            rows += [(f"P-{asset + 101}", day + age, age == planned_at, age, new)] * (
                day + age >= 0
            )
            lives += [(age, age < planned_at, day == new)] * (day >= 0)
            day += age
    ages, failed, first = np.array(lives).T
    frame = pd.DataFrame(rows, columns=["asset", "day", "planned", "age", "installed"])
    return Log(frame, of_lives(ages[first == 0], failed[first == 0]), of_lives(ages, failed))


def dates(days, style="%Y-%m-%d"):
    return (START + pd.to_timedelta(pd.Series(days), unit="D")).dt.strftime(style).fillna("")


def table(headers, *columns):
    names = headers.split(",")
    return pd.DataFrame({name: np.asarray(each) for name, each in zip(names, columns, strict=True)})


def answers(path, reading, left=2):
    """Each way through at most `left` questions: the places of its choices, and its result."""
    try:
        yield (), dmrcs.life(path, reading=reading)
    except dmrcs.InputError as error:
        (question,) = error.questions
        assert 0 < len(question["choices"]) <= 6
        for at, choice in enumerate(question["choices"] if left else ()):
            for places, found in answers(path, reading | choice["answer"], left - 1):
                yield (at, *places), found


def way_to(truth, frame, folder, **reading):
    """The places of the choices that lead to the true fit, or None. No question gives ()."""
    text = frame if isinstance(frame, str) else frame.to_csv(index=False)
    (path := folder / "export.csv").write_text(text, encoding="utf-8")
    for places, found in answers(path, reading):
        estimate = found["groups"][0]["estimate"]
        if np.allclose((estimate["shape"], estimate["scale"]), truth, rtol=0.004):
            return places
    return None
