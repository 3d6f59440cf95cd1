"""Random lists of projects, and what listing every subset or asking HiGHS says of them."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

import dmrcs


@dataclass
class Case:
    """Its rules are kept apart from its table, so that the checks share no code with the reader."""

    gains: np.ndarray
    costs: np.ndarray
    budgets: np.ndarray
    must: list = field(default_factory=list)
    needs: list = field(default_factory=list)
    groups: list = field(default_factory=list)
    goals: dict = field(default_factory=dict)

    @property
    def names(self):
        return np.array([f"P{at}" for at in range(len(self.gains))])

    def table(self):
        rows = range(len(self.gains))
        frame = pd.DataFrame({"project": self.names})
        frame[[f"b{at}" for at in range(self.gains.shape[1])]] = self.gains
        frame[[f"year {at + 1}" for at in range(len(self.budgets))]] = self.costs
        return frame.assign(
            must=["yes" * (at in self.must) for at in rows],
            needs=["; ".join(f"P{b}" for a, b in self.needs if a == at) for at in rows],
            one_of=[
                ";".join(f"g{g}" for g, own in enumerate(self.groups) if at in own) for at in rows
            ],
        )

    def settings(self):
        return {
            "criteria": [
                {"column": f"b{at}", "goal": "max", **self.goals.get(at, {})}
                for at in range(self.gains.shape[1])
            ],
            "budgets": {f"year {at + 1}": float(most) for at, most in enumerate(self.budgets)},
        }

    def solved(self, **settings):
        return dmrcs.solve("portfolio", {"projects": self.table()}, self.settings() | settings)

    def constraints(self):
        """Rows A and bounds b of A·x ≤ b."""
        unit = np.eye(len(self.gains))
        rows = [(cost, most + 1e-9) for cost, most in zip(self.costs.T, self.budgets, strict=True)]
        rows += [(-unit[at], -1) for at in self.must]
        rows += [(unit[a] - unit[b], 0) for a, b in self.needs]
        rows += [(unit[own].sum(axis=0), 1) for own in self.groups]
        return tuple(map(np.array, zip(*rows, strict=True)))

    def allowed(self, sets):
        rows, bounds = self.constraints()
        return (sets @ rows.T <= bounds).all(axis=-1)

    def feasible(self):
        size = len(self.gains)
        sets = (np.arange(2**size)[:, None] >> np.arange(size) & 1).astype(bool)
        return sets[self.allowed(sets)]

    def merits(self, sets):
        """More is better."""
        found = sets @ self.gains.astype(float)
        for at, own in self.goals.items():
            found[:, at] = (
                -np.abs(found[:, at] - own["target"]) if "target" in own else -found[:, at]
            )
        return found.round(9)

    def unbeaten(self, sets):
        merits = self.merits(sets)
        return sets[
            [not ((merits >= m).all(axis=1) & (merits > m).any(axis=1)).any() for m in merits]
        ]

    def sets_of(self, entries):
        return np.array([np.isin(self.names, each["decision"]["projects"]) for each in entries])

    def optimum(self, weights):
        from scipy.optimize import Bounds, LinearConstraint, milp

        rows, bounds = self.constraints()
        limits = LinearConstraint(rows, ub=bounds)
        return -milp(
            -self.gains @ weights, integrality=1, bounds=Bounds(0, 1), constraints=limits
        ).fun


def random_case(seed, size, benefits=3, budgets=2, *, rules=0.15, share=0.4, lumpy=False, most=100):
    """`rules` is the share of projects that need another, and that are in a group. With `lumpy`,
    costs are lognormal and benefits follow them."""
    random = np.random.default_rng(seed)
    costs = random.integers(10, 100, (size, budgets))
    gains = random.integers(1, most, (size, benefits))
    if lumpy:
        costs = np.ceil(random.lognormal(4, 1, (size, 1)) * random.uniform(0.3, 1.5, costs.shape))
        gains = np.ceil(costs.mean(axis=1)[:, None] * random.lognormal(0, 0.7, gains.shape))
    needs = [tuple(random.choice(size, 2, replace=False)) for _ in range(int(size * rules))]
    groups = random.permutation(size)[: 3 * int(size * rules / 3)].reshape(-1, 3).tolist()
    ruled = {at for own in (*needs, *groups) for at in own}
    must = [at for at in np.argsort(costs.sum(axis=1)) if at not in ruled][: size // 50 + 1]
    return Case(gains, costs, costs.sum(axis=0) * share // 1, must, needs, groups)


def as_sets(sets):
    return sorted(map(tuple, np.asarray(sets).tolist()))
