"""Designs, experiments with a known truth, and slow searches to hold the model against."""

from dataclasses import dataclass
from itertools import combinations, product

import numpy as np
import pandas as pd
from scipy.optimize import minimize

from support.studies import inputs_for

NAMES = "abcdefghijkl"


def factorial(k, centres=0):
    return np.vstack([[*product((-1.0, 1.0), repeat=k)], np.zeros((centres, k))])


def composite(k, alpha=None, centres=6):
    """Central composite. Eight factors get a quarter of the corners, at resolution V."""
    corners = factorial(6 if k == 8 else k)
    if k == 8:
        corners = np.c_[corners, corners[:, :4].prod(axis=1), corners[:, [0, 1, 4, 5]].prod(axis=1)]
    alpha = alpha or round(min(len(corners) ** 0.25, k**0.5), 3)
    return np.vstack([corners, alpha * np.eye(k), -alpha * np.eye(k), np.zeros((centres, k))])


def box_behnken(k, centres=3):
    rows = [
        np.eye(k)[list(pair)].T @ signs
        for pair in combinations(range(k), 2)
        for signs in product((-1, 1), repeat=2)
    ]
    return np.vstack([rows, np.zeros((centres, k))])


@dataclass(frozen=True)
class Truth:
    """Response j is 100 + x·linear[j] + x′ curved[j] x."""

    linear: np.ndarray
    curved: np.ndarray

    @classmethod
    def random(cls, rng, k, responses, size=3.0, share=1.0):
        """`share` of the second-order terms are there, at half the `size` of the linear ones."""
        curved = np.triu(rng.normal(0, size / 2, (responses, k, k)))
        return cls(rng.normal(0, size, (responses, k)), curved * (rng.random(curved.shape) < share))

    def __call__(self, x):
        return 100 + x @ self.linear.T + np.einsum("ni,jik,nk->nj", x, self.curved, x)

    def slopes(self, x):
        return self.linear + (self.curved + self.curved.transpose(0, 2, 1)) @ x


def runs_of(x, y, **more):
    y = np.reshape(y, (len(x), -1))
    columns = dict(zip(NAMES, np.transpose(x), strict=False))
    return pd.DataFrame(columns | {f"y{j + 1}": own for j, own in enumerate(y.T)} | more)


def experiment(runs, criteria=None, seed=1, **settings):
    """Inputs for a table of runs. By default, the factors are a, b, c… and each y is maximised."""
    headers = list(runs.columns) if isinstance(runs, pd.DataFrame) else []
    criteria = criteria or [{"column": h, "goal": "max"} for h in headers if h.startswith("y")]
    own = {"factors": [each for each in headers if each in [*NAMES]], "criteria": criteria}
    return inputs_for("experiment", {"runs": runs}, seed, **{**own, "steps": {}, **settings})


def specified_case(rng, design, responses, size=3.0, share=0.6):
    """A truth, its runs, and criteria of every kind, which the centre meets with room to spare."""
    truth = Truth.random(rng, design.shape[1], responses, size, share)
    kinds = [
        {"goal": "max", "low": 100 - size},
        {"goal": "min", "high": 100 + size},
        {"goal": "target", "target": 101, "low": 100 - 1.5 * size, "high": 101 + 1.5 * size},
        {"goal": "max", "low": 100 - 1.5 * size, "high": 100 + 1.5 * size},
        {"goal": "min", "high": 100 + 2 * size},
    ]
    criteria = [{"column": f"y{j + 1}", **kinds[j % 5]} for j in range(responses)]
    noise = rng.normal(size=(len(design), responses))
    return truth, runs_of(design, truth(design) + noise), criteria


def limits_of(criteria):
    low = [c.get("low", -np.inf) if c["goal"] != "min" else -np.inf for c in criteria]
    high = [c.get("high", np.inf) if c["goal"] != "max" else np.inf for c in criteria]
    return np.array(low), np.array(high)


def costs_of(values, criteria):
    """Written apart from the product's own."""
    columns = []
    for own, c in zip(values.T, criteria, strict=True):
        if c["goal"] == "target":
            columns.append(abs(own - c["target"]))
        elif c["goal"] == "max":
            columns.append(-np.minimum(own, c.get("high", np.inf)))
        else:
            columns.append(np.maximum(own, c.get("low", -np.inf)))
    return np.column_stack(columns)


def fitted_quadratics(x, y):
    k = x.shape[1]
    first, second = np.triu_indices(k)
    b = np.linalg.lstsq(np.c_[np.ones(len(x)), x, x[:, first] * x[:, second]], y, rcond=None)[0]
    curved = np.zeros((y.shape[1], k, k))
    curved[:, first, second] = b[1 + k :].T
    surface = Truth(b[1 : 1 + k].T, curved)
    return lambda points: surface(points) - 100 + b[0], surface.slopes


def dense_grid(k, half, size, radius=np.inf):
    grid = np.stack(np.meshgrid(*[np.linspace(-half, half, size)] * k), -1).reshape(-1, k)
    return grid[np.linalg.norm(grid, axis=1) <= radius]


def within(values, criteria):
    low, high = limits_of(criteria)
    return ((values >= low - 1e-7) & (values <= high + 1e-7)).all(axis=1)


def shortfalls(front, rivals, criteria, weights):
    """At each row of weights, the share of the rivals' best score that the front falls short by."""
    own, theirs = costs_of(front, criteria), costs_of(rivals[within(rivals, criteria)], criteria)
    worst, span = own.max(axis=0), np.ptp(own, axis=0)
    own, theirs = (
        (worst - each) / np.where(span > 0, span, np.inf) + (span == 0) for each in (own, theirs)
    )
    return np.array([1 - (own @ w).max() / (theirs @ w).max() for w in weights])


def polished(surface, slopes, criteria, radius, weights, start):
    """SLSQP's point for these weights on unscaled costs. A slack for each criterion takes its kink."""
    k, m = len(start), len(criteria)
    low, high = limits_of(criteria)
    lines = []  # a·y[j] + b + c·slack[j] ≥ 0
    for j, c in enumerate(criteria):
        lines += [(j, 1, -low[j], 0)] * bool(np.isfinite(low[j]))
        lines += [(j, -1, high[j], 0)] * bool(np.isfinite(high[j]))
        if c["goal"] == "target":
            lines += [(j, 1, -c["target"], 1), (j, -1, c["target"], 1)]
        else:
            sign, enough = (1, c.get("high")) if c["goal"] == "max" else (-1, c.get("low"))
            lines += [(j, sign, 0, 1)] + [(j, 0, sign * (enough or 0), 1)] * (enough is not None)
    j, a, b, c = np.array(lines).T
    j = j.astype(int)

    def rules(v):
        return np.r_[a * surface(v[None, :k])[0, j] + b + c * v[k:][j], radius**2 - v[:k] @ v[:k]]

    def jacobian(v):
        own = np.c_[a[:, None] * slopes(v[:k])[j], c[:, None] * np.eye(m)[j]]
        return np.vstack([own, np.r_[-2 * v[:k], np.zeros(m)]])

    found = minimize(
        lambda v: (weights @ v[k:], np.r_[np.zeros(k), weights]),
        np.r_[start, costs_of(surface(start[None]), criteria)[0]],
        jac=True,
        method="SLSQP",
        constraints={"type": "ineq", "fun": rules, "jac": jacobian},
    )
    return found.x[:k] if rules(found.x).min() > -1e-7 else start
