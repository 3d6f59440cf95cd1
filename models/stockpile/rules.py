"""Scoring any given plans, with the rules that they break."""

from __future__ import annotations

import numpy as np

from ...core.base.arrays import Array
from ...core.front.results import Evidence, Scores
from ...core.jobs.run import Run
from .curves import curve_of
from .scoring import WORST, ReliabilityTable, criterion_values
from .stock import RESERVE, Stock, expired


def score(stock: Stock, evidence: Evidence, decisions: Array, run: Run) -> Scores:
    return scores_of(ReliabilityTable.of(stock, curve_of(stock, evidence)), decisions)


def scores_of(table: ReliabilityTable, decisions: Array) -> Scores:
    stock = table.stock
    measures = table.measures(map(stock.decode, decisions))
    too_old = expired(stock.ages_at_use, stock.periods, stock.settings)
    permitted = np.zeros(stock.allowed.shape, dtype=bool)
    held = stock.quantities > 0
    np.logical_or.at(permitted, stock.group_of_row[held], stock.permitted[held][:, stock.periods])
    floor = stock.settings.reliability_floor or 0.0

    broken, units_used = [], []
    for plan, worst in zip(map(stock.decode, decisions), -measures[:, WORST], strict=True):
        units = plan.sum(axis=0)
        breaks = {
            "the demand": (units != stock.demand).any(),
            "a pin or bar": plan[~permitted].any() or _leaves_out_a_needed_unit(stock, plan),
            "the shelf life": plan[too_old].any(),
            # A plan that a search left exactly on the floor may be a last digit below it here.
            "the lowest acceptable reliability": worst < floor - 1e-12,
        }
        broken.append(tuple(rule for rule, is_broken in breaks.items() if is_broken))
        units_used.append(units[: stock.used].sum())
    return Scores(criterion_values(stock, measures, np.array(units_used)), broken)


def _leaves_out_a_needed_unit(stock: Stock, plan: Array) -> bool:
    """Whether it leaves out more of some group than pins and bars would let into a reserve."""
    spare = np.bincount(stock.group_of_row, stock.quantities * stock.permitted[:, RESERVE])
    return bool((stock.sizes - plan.sum(axis=1) > spare).any())
