"""\"Which would you rather have?\": the question as a table, and the answers as they are kept."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd

from ..decide.preferences import PairwiseComparison
from ..describe.differences import in_a_cell
from ..front.alternatives import by_name
from ..study.decision import Decision
from ..study.decision.doubt import clear
from .gains import lead_over
from .tabulate import frame_of, toned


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
    sure = clear(decision.inputs, decision.unnarrowed, *pair)
    for row, name, sign in zip(pair, sides(decision, pair), (1, -1), strict=True):
        cells = []
        for column, criterion in enumerate(decision.criteria):
            shown, ahead = digits.show(column, values[row, column]), sign * lead[column] > 0
            better = in_a_cell(criterion, abs(lead[column])) if ahead else ""
            better += ", though that is in doubt" * bool(ahead and not sure[column])
            if digits.blurred(column):  # its level is in the heading
                cells.append(better or ("–" if lead[column] else "about the same"))
            else:
                cells.append(f"{shown}\n{better}".strip())
        columns.append((name, cells))
    return toned(frame_of(columns), np.maximum(np.outer(lead * sure, [1, -1]), 0))


def too_close(decision: Decision) -> str:
    """What stands in place of a question whose two sides differ by less than the doubt."""
    noun, which = (
        decision.model.noun,
        "still in the running " * bool(decision.landscape.narrowed.used),
    )
    return (
        f"The data cannot tell the {noun}s {which}apart: what would decide between them is smaller "
        "than the doubt about it. Better data would help more than a question."
    )


def values_by_name(decision: Decision, row: int) -> dict[str, float]:
    return by_name(decision.front.values[row], decision.criteria)


def comparison_of(decision: Decision, better: int, worse: int, **how: bool) -> dict[str, Any]:
    """An entry of the preference `pairwise_comparisons`."""
    both = {"better": values_by_name(decision, better), "worse": values_by_name(decision, worse)}
    return both | how


def comparison_lines(decision: Decision) -> list[str]:
    """What each answer traded, in real units."""
    return [
        f"Answer {number}: {_traded(comparison, decision)}."
        for number, comparison in enumerate(decision.preferences.pairwise_comparisons, 1)
    ]


def _traded(comparison: PairwiseComparison, decision: Decision) -> str:
    if comparison.skipped:
        return "skipped"
    better, worse = (
        np.array([side.get(each.name, 0.0) for each in decision.criteria])
        for side in (comparison.better, comparison.worse)
    )
    lead = lead_over(decision, better, worse)[0]
    one, other = (
        decision.differences.clauses((at, size) for at, size in enumerate(sign * lead) if size > 0)
        or "is better on nothing"
        for sign in (1, -1)
    )
    if comparison.same:
        return f"one that {one} is about as good as one that {other}"
    return f"you would rather have one that {one} than one that {other}"
