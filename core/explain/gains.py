"""What one alternative gains and gives up against others: as a table, and as sentences."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
import pandas as pd

from ..base.arrays import Array
from ..base.words import listing
from ..describe.differences import in_a_cell
from ..front.alternatives import as_costs
from ..plots.theme import GREY
from ..study.decision import Decision
from ..study.decision.doubt import SLIGHT
from .tabulate import frame_of, toned

SLIGHT_PERCENTAGE = 0.00025
"""A difference below this share of the way to 0% or 100% is too slight to state: 0.01 points at
60%, and far less at 99.9%."""


def lead_over(decision: Decision, own: Array, other: Array) -> tuple[Array, Array]:
    """How much better the `own` values are on each criterion, and where too slightly to count."""
    lead = as_costs(other, decision.criteria) - as_costs(own, decision.criteria)
    lead[np.abs(lead) <= 1e-12 * np.abs(own)] = 0
    slight = (lead != 0) & (np.abs(lead) < _least_worth_stating(decision, own))
    shown = [[decision.digits.as_shown(*each) for each in enumerate(side)] for side in (own, other)]
    seen = np.diff(as_costs(np.array(shown), decision.criteria), axis=0)[0]
    return np.where(slight, 0, np.where(np.sign(seen) * lead > 0, seen, lead)), slight


def _least_worth_stating(decision: Decision, own: Array) -> Array:
    """For each criterion. The figures in a user's own table are facts, however close they are."""
    values = decision.front.values
    if decision.model.exact_values:
        return np.zeros(values.shape[1])
    room = np.minimum(own, 1 - own) * [each.percent for each in decision.criteria]
    return np.maximum(SLIGHT * np.ptp(values, axis=0), SLIGHT_PERCENTAGE * room)


def _obvious_plans(decision: Decision) -> list[tuple[str, Array]]:
    plans = decision.baselines
    if not plans:
        return []
    return [
        (f"“{name}”" + (f", which breaks {listing(rules)}" if rules else ""), values)
        for each, name, rules, values in zip(
            plans.ids, plans.names, plans.broken_rules, plans.values, strict=True
        )
        if not (decision.off_front and each == decision.subject.id)
    ]


def compared_rows(decision: Decision) -> list[int]:
    """The rows of `gains_table` that are on the front: the choice, then the nearest in merit."""
    chosen, merit = decision.chosen, decision.recommendation.merit
    others = {*decision.contenders, *decision.shortlist} - {chosen}
    rivals = decision.rivals_of(chosen)
    return [chosen, *sorted(others, key=lambda row: (row not in rivals, -merit[row].round(9), row))]


def compared_colours(decision: Decision, colour: Callable[[int], str]) -> list[str]:
    """Those of the first rows of `gains_table`."""
    return [GREY] * decision.off_front + list(map(colour, compared_rows(decision)))


def gains_table(decision: Decision) -> pd.DataFrame:
    """The choice's own values once, and then how much better or worse it is than each other."""
    plan, rows = decision.subject, compared_rows(decision)[not decision.off_front :]
    others = [(decision.called(row), decision.front.values[row]) for row in rows]
    others += _obvious_plans(decision)
    leads = [lead_over(decision, plan.values, values) for _, values in others]
    columns = [("", [plan.name, *(f"Against {name}" for name, _ in others)])]
    for column, criterion in enumerate(decision.criteria):
        cells = [decision.digits.level(column, plan.values[column])]
        for (lead, slight), (_, values) in zip(leads, others, strict=True):
            level = "about the same" if slight[column] else "the same"
            if criterion.enough is not None and values[column] != plan.values[column]:
                level = level if slight[column] else "enough in both"
            cells.append(in_a_cell(criterion, lead[column]) if lead[column] else level)
        columns.append((criterion.label, cells))
    return toned(frame_of(columns), np.array([0 * plan.values, *(lead for lead, _ in leads)]))


def trade(decision: Decision, own: Array, other_name: str, other_values: Array) -> str:
    lead, slight = lead_over(decision, own, other_values)

    def side(sign: int) -> str:
        return decision.differences.clauses(each for each in enumerate(lead) if each[1] * sign > 0)

    gains, losses = side(1), side(-1)
    near = listing(c.label for c, close in zip(decision.criteria, slight, strict=True) if close)
    if not (gains or losses):
        return f"Against {other_name}, it is {'all but ' if near else ''}level on everything."
    said = ", but ".join(filter(None, [gains, losses]))
    rest = (
        f", and is all but level on {near}"
        if near
        else ""
        if losses
        else ", and is worse on nothing"
    )
    return f"Against {other_name}, it {said}{rest}."


def trades(decision: Decision) -> list[str]:
    """The choice, which is "it" throughout, against the runner-up and the obvious plans."""
    row, recommendation = decision.chosen, decision.recommendation
    others = _obvious_plans(decision)
    ours = decision.subject.row in (recommendation.recommended, *recommendation.tied)
    rival = decision.runner_up(row) if ours else recommendation.recommended
    if rival is not None:
        role = "the recommended" if rival == recommendation.recommended else "the runner-up,"
        others.insert(0, (f"{role} {decision.called(rival)}", decision.front.values[rival]))
    return [trade(decision, decision.subject.values, name, values) for name, values in others]
