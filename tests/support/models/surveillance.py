"""Seeded surveillance programmes with a known truth: lots, two sites and a lenient kind of test."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from scipy.optimize import brentq
from scipy.stats import norm

from dmrcs.core.jobs.run import Run
from dmrcs.core.study import compute
from support.studies import inputs_for

COVARIATES = ["Lot", "Site", "Test type"]
SETTINGS = {"age_unit": "years", "period_length": 1}
FITTED = {"covariates": COVARIATES, "predict_for": {"Test type": "Flight"}}


@dataclass(frozen=True)
class Programme:
    """P(pass) = Φ(level + lot − rate × site × years + lenience for a lab test)."""

    tests: pd.DataFrame
    units: pd.DataFrame
    lots: dict
    level: float
    rate: float
    desert: float
    lenience: float

    def chance(self, rows, later=0.0):
        """Of a pass in real use, unless the rows name a kind of test."""
        ageing = self.rate * np.where(rows["Site"] == "Desert", self.desert, 1)
        lab = np.asarray(rows.get("Test type", "") == "Lab")
        start = self.level + rows["Lot"].map(self.lots).to_numpy() + self.lenience * lab
        return norm.cdf(start - ageing * (rows["Age (years)"].to_numpy() + later))

    def stock(self, later=0.0):
        return np.average(self.chance(self.units, later), weights=self.units["Quantity"])

    def of_lot(self, lot):
        return replace(self, units=self.units[self.units["Lot"] == lot])

    def service_life(self, requirement):
        if self.stock() < requirement:
            return 0.0
        return brentq(lambda later: self.stock(later) - requirement, 0, 500)

    def failures(self, decision):
        """Those to expect under a decision's JSON."""
        rows = self.units.set_index("ID")
        return sum(
            amount * (1 - self.chance(rows.loc[[name]], int(period))[0])
            for name, uses in decision.items()
            for period, amount in (uses or {}).items()
        )

    def tried(self, rows, rng):
        passes = rng.random(len(rows)) < self.chance(rows)
        return rows.assign(Result=np.where(passes, "Pass", "Fail"))

    @property
    def tables(self):
        return {"tests": self.tests, "units": self.units}


def programme(
    seed=0, tests=1000, lots=12, spread=0.4, desert=1.8, lenience=0.45, untested=0, level=2.4
):
    """Lots are 4 to 15 years old, and each is kept at both sites. The youngest may be `untested`."""
    rng = np.random.default_rng(seed)
    names = np.array([f"L{lot + 1:0{len(str(lots))}}" for lot in range(lots)])
    now = np.linspace(15, 4, lots).round(2)
    dry = 10 * rng.integers(2, 9, lots)
    units = pd.DataFrame(
        {
            "Lot": np.repeat(names, 2),
            "Site": ["Temperate", "Desert"] * lots,
            "Age (years)": np.repeat(now, 2),
            "Quantity": np.column_stack([100 - dry, dry]).ravel(),
        }
    )
    units.insert(0, "ID", units["Lot"] + "-" + units["Site"].str[0])
    lot = rng.integers(lots - untested, size=tests)
    rows = pd.DataFrame(
        {
            "Lot": names[lot],
            "Site": np.where(rng.random(tests) < 0.35, "Desert", "Temperate"),
            "Test type": np.where(rng.random(tests) < 0.6, "Lab", "Flight"),
            "Age (years)": rng.uniform(0.5, now[lot]).round(2),
        }
    )
    effects = dict(zip(names, rng.normal(0, spread, lots), strict=True))
    truth = Programme(rows, units, effects, level, 0.085, desert, lenience)
    return replace(truth, tests=truth.tried(rows, rng))


def surveillance(tables, **settings):
    """A study of these tables, with ages in years."""
    return inputs_for("stockpile", tables, **{**SETTINGS, "demand": [100, 100], **settings})


def measured(inputs):
    return compute.after(compute.measure, inputs, Run())
