"""Small maintenance cases, and a slow scorer that shares no code with the model's."""

import itertools
import math
from collections import defaultdict

import numpy as np
import pandas as pd

from dmrcs.core.jobs.run import Run
from dmrcs.core.tables.spec import Table
from dmrcs.models.maintenance import MODEL


def part(name="pump", **changes):
    columns = {"life": 20, "age": 0, "shape": math.nan, "shock_probability": 0}
    return {"component": name, "planned_cost": 100, "failure_cost": 900, **columns, **changes}


def random_parts(count, seed):
    rng = np.random.default_rng(seed)
    return [
        part(
            f"part {number}",
            life=rng.uniform(4, 12),
            age=rng.uniform(0, 2),
            shape=rng.uniform(0.8, 3.5) if number % 3 else math.nan,
            planned_cost=rng.uniform(50, 200),
            failure_cost=rng.uniform(300, 1500),
            shock_probability=rng.uniform(0, 0.05),
        )
        for number in range(count)
    ]


def workshop(parts, slots=None, **settings):
    tables = {"components": Table(pd.DataFrame(parts), "components.csv")}
    if slots:
        frame = pd.DataFrame({"period": list(slots), "capacity": list(slots.values())})
        tables["slots"] = Table(frame, "slots.csv")
    return MODEL.prepare(MODEL.settings(**settings), tables)


def solve(shop, **run):
    return MODEL.solve(shop, MODEL.measure(shop, Run()), Run(**run))


def worn(one, age):
    if math.isnan(one["shape"]):
        return min(age / one["life"], 1)
    return 1 - math.exp(-((age / one["life"]) ** one["shape"]))


def hazard(one, age):
    alive = 1 - worn(one, age)
    lasts = (1 - worn(one, age + 1)) / alive if alive > 0 else 0
    return 1 - lasts * (1 - one["shock_probability"])


def follow(one, periods, horizon):
    """Risk in each period, and expected failures, by carrying the distribution of age forward."""
    ages, since, risks, failures = {one["age"]: 1.0}, one["age"], [], 0.0
    for period in range(1, horizon + 1):
        after = defaultdict(float)
        for age, chance in ages.items():
            after[0] += chance * hazard(one, age)
            after[age + 1] += chance * (1 - hazard(one, age))
        ages, since, failures = after, since + 1, failures + after[0]
        risks.append(worn(one, since))
        if period in periods:
            ages, since = {0: 1.0}, 0
    return np.array(risks), failures


def slow_score(parts, periods, horizon, followed=None):
    """The four criteria, given each component's list of periods."""
    followed = followed or [follow(*pair, horizon) for pair in zip(parts, periods, strict=True)]
    cost = sum(
        len(own) * one["planned_cost"] + failures * one["failure_cost"]
        for one, own, (_, failures) in zip(parts, periods, followed, strict=True)
    )
    peak = max(sum(risks for risks, _ in followed)) / len(parts)
    return [cost, len(set().union(*periods)), peak, sum(failures for _, failures in followed)]


def true_front(parts, capacity, max_risk=1.0):
    horizon = len(capacity)
    usable = [period + 1 for period in range(horizon) if capacity[period]]
    sets = [own for size in range(len(usable) + 1) for own in itertools.combinations(usable, size)]
    options = [[(own, follow(one, own, horizon)) for own in sets] for one in parts]
    scores = []
    for choice in itertools.product(*options):
        periods, followed = zip(*choice, strict=True)
        if all(sum(t in own for own in periods) <= capacity[t - 1] for t in usable):
            scores.append(slow_score(parts, periods, horizon, followed))
    front = []
    for one in sorted({tuple(np.round(score, 8)) for score in scores if score[2] <= max_risk}):
        if not any(all(a <= b for a, b in zip(other, one, strict=True)) for other in front):
            front.append(one)
    return np.array(front)
