"""Slow and plain versions of the stockpile's sums, to check the fast ones against."""

import numpy as np
import pandas as pd
from scipy import stats

from dmrcs.models.stockpile import MODEL

TESTS = pd.read_csv(MODEL.example.tables["tests"])
UNITS = pd.read_csv(MODEL.example.tables["units"], dtype={"id": str})
LINKS = {"probit": stats.norm, "logit": stats.logistic}
PAPER_CRITERIA = ["average_reliability", "reliability_spread", "uncertainty"]
ALL_CRITERIA = [
    *PAPER_CRITERIA,
    "worst_period_reliability",
    "expected_failures",
    "reserve_reliability",
]


def random_units(count, seed=0, **columns):
    ages = np.random.default_rng(seed).uniform(15, 100, count)
    return pd.DataFrame({"id": [f"u{number}" for number in range(count)], "age": ages, **columns})


def ages_by_period(decision, units):
    """From a decision's JSON: the present age of every unit, by period, with None for reserve."""
    sizes = units["quantity"] if "quantity" in units else [1] * len(units)
    ages = {}
    for name, age, size in zip(units["id"], units["age"], sizes, strict=True):
        use = decision[name] or {}
        use = {int(key): n for key, n in use.items()} if isinstance(use, dict) else {use: 1}
        for period, amount in {**use, None: size - sum(use.values())}.items():
            assert amount >= 0
            ages.setdefault(period, []).extend([age] * amount)
    return {period: np.array(each) for period, each in ages.items() if each}


def direct_scores(ages, draws, lengths, link="probit", log_age=False):
    """Every criterion, unit by unit and draw by draw."""
    ends = np.cumsum(lengths)
    intercept, slope = np.array(draws["intercept"]), np.array(draws["slope"])

    def rate(period):
        age = ages[period] + ends[period - 1 if period else -1]
        covariate = np.log(age) if log_age else age
        return LINKS[link].cdf(intercept + np.outer(covariate, slope)).mean(axis=0)

    periods = sorted(filter(None, ages))
    rates = np.array([rate(period) for period in periods])
    means, used = rates.mean(axis=1), np.array([len(ages[period]) for period in periods])
    return {
        "average_reliability": means @ used / used.sum(),
        "reliability_spread": means.std(ddof=1) if len(periods) > 1 else 0.0,
        "uncertainty": rates.std(axis=1, ddof=1).sum(),
        "worst_period_reliability": means.min(),
        "expected_failures": (1 - means) @ used,
        "reserve_reliability": rate(None).mean() if None in ages else np.nan,
    }


def integrated(covariate, passed, failed, intercepts, slopes, link="probit"):
    """The flat-prior posterior on a plain grid: its points, and their unnormalised masses."""
    grid = np.stack(np.meshgrid(intercepts, slopes), axis=-1).reshape(-1, 2)
    predictor = grid[:, :1] + grid[:, 1:] * np.asarray(covariate)
    log_mass = LINKS[link].logcdf(predictor) @ passed + LINKS[link].logsf(predictor) @ failed
    return grid, np.exp(log_mass)
