"""\"Which would you rather have?\": the question as a table, and the answers as they are kept."""

from __future__ import annotations

from typing import Any

import pandas as pd

from ..base.words import listing
from ..decide.preferences import PairwiseComparison
from ..describe.values import Digits
from ..front.alternatives import Criterion, by_name
from ..front.amounts import gap
from ..study.decision import Decision
from .gains import lead_over
from .tabulate import frame_of


def sides(decision: Decision, pair: tuple[int, int]) -> list[str]:
    """Beside a plan with only a number, a name such as "Cheapest" would sway the answer."""
    if decision.model.own_names or set(pair) <= set(decision.contenders):
        return [decision.name(row) for row in pair]
    return [f"{decision.prefix}A", f"{decision.prefix}B"]


def question_table(decision: Decision, pair: tuple[int, int]) -> pd.DataFrame:
    """The two side by side. Whichever is better on a criterion says by how much."""
    digits, values = decision.digits, decision.front.values
    columns = [("", [digits.heading(column) for column in range(len(decision.criteria))])]
    lead = lead_over(decision, values[pair[0]], values[pair[1]])[0]
    for row, name, sign in zip(pair, sides(decision, pair), (1, -1), strict=True):
        cells = []
        for column, criterion in enumerate(decision.criteria):
            shown, ahead = digits.show(column, values[row, column]), sign * lead[column] > 0
            better = f"{gap(criterion, lead[column])} better" if ahead else ""
            if digits.blurred(column):  # its level is in the heading
                cells.append(better or ("–" if lead[column] else "about the same"))
            else:
                cells.append(f"{shown}\n{better}".strip())
        columns.append((name, cells))
    return frame_of(columns)


def values_by_name(decision: Decision, row: int) -> dict[str, float]:
    return by_name(decision.front.values[row], decision.criteria)


def comparison_of(decision: Decision, better: int, worse: int, **how: bool) -> dict[str, Any]:
    """An entry of the preference `pairwise_comparisons`."""
    both = {"better": values_by_name(decision, better), "worse": values_by_name(decision, worse)}
    return both | how


def comparison_lines(decision: Decision) -> list[str]:
    """What each answer traded, in real units."""
    return [
        f"Answer {number}: {_traded(comparison, decision.digits)}."
        for number, comparison in enumerate(decision.preferences.pairwise_comparisons, 1)
    ]


def _traded(comparison: PairwiseComparison, digits: Digits) -> str:
    def lead(each: Criterion) -> float:
        better, worse = comparison.better[each.name], comparison.worse[each.name]
        if each.goal == "target":
            return abs(worse - (each.target or 0)) - abs(better - (each.target or 0))
        return better - worse if each.goal == "max" else worse - better

    def side(sign: int) -> str:
        given = [each for each in digits.front.criteria if each.name in comparison.better]
        ahead = [each for each in given if sign * lead(each) > 0]
        return listing((f"{gap(c, lead(c))} of {c.label}" for c in ahead), 10) or "nothing"

    if comparison.skipped:
        return "skipped"
    return f"gaining {side(1)} is worth {'about the same as' if comparison.same else 'more than'} {side(-1)}"
