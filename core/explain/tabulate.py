"""A decision as tables: words for people to read, and plain numbers for programs."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from itertools import compress
from typing import Any

import numpy as np
import pandas as pd

from ..base.arrays import Array
from ..base.words import at_least, listing, percent, rough, sentence
from ..decide.recommendation import chance_of_best
from ..describe.dropped import why_dropped
from ..describe.values import Digits
from ..front.alternatives import Alternatives, Criterion
from ..front.amounts import amount
from ..front.results import Baselines, Scores
from ..study.decision import Decision
from ..study.inputs import Inputs

SCORE, SHARE, WORST = "Score", "Wins for", "Worst case"
BEST_FOR, CHANCE = "Best for", "Chance it is best"
BALANCE, IN_SPEC = "A balance", "Chance in spec"


def cell_text(cell: Any) -> str:
    if pd.isna(cell):
        return ""
    return f"{cell:,.10g}" if isinstance(cell, float) else str(cell).removesuffix(" 00:00:00")


def frame_of(columns: Sequence[tuple[str, Sequence[object] | Array]]) -> pd.DataFrame:
    """A user's criterion may bear the name of one of our columns, and must not overwrite it."""
    unique: dict[str, object] = {}
    for header, cells in columns:
        while header in unique:
            header += " "
        unique[header] = cells
    return pd.DataFrame(unique)


def toned(frame: pd.DataFrame, leads: Array) -> pd.DataFrame:
    """Marks each cell after the first column as better or worse, by the sign of its lead."""
    frame.attrs["tones"] = {
        (row, column + 1): "better" if leads[row, column] > 0 else "worse"
        for row, column in np.argwhere(leads).tolist()
    }
    return frame


def value_columns(decision: Decision, group: Alternatives) -> list[tuple[str, list[str]]]:
    digits, names = decision.digits, group.names or [decision.prefix + each for each in group.ids]
    return [(decision.model.noun.capitalize(), list(names))] + [
        (digits.heading(column), [digits.show(column, value) for value in values])
        for column, values in enumerate(group.values.T)
    ]


def in_spec(inputs: Inputs, decisions: Array) -> list[tuple[str, list[str]]]:
    """A column of the chance that one new run meets the specifications, if there are any."""
    own = inputs.specifications
    return [(IN_SPEC, [*map(percent, own.chance(inputs.problem, decisions))])] if own else []


def _described(decision: Decision, rows: Sequence[int]) -> list[tuple[str, list[str]]]:
    described = [decision.describe(row) for row in rows]
    chances = in_spec(decision.inputs, decision.front.decisions[list(rows)])
    return [*chances, *[("What it is", described)] * any(described)]


def front_table(decision: Decision, rows: Sequence[int], *, scored: bool = True) -> pd.DataFrame:
    """Real values always stand beside the scores, which hide how small a difference may be."""
    landscape, rows = decision.landscape, list(rows)
    columns = value_columns(decision, decision.named(rows))
    if scored:
        columns += [
            (SCORE, [f"{score:.3f}" for score in decision.recommendation.score[rows]]),
            (SHARE, [percent(share) for share in landscape.share[rows]]),
            (WORST, [percent(worst) for worst in landscape.worst_efficiency[rows]]),
        ]
    return frame_of([*columns, *_described(decision, rows)])


def shortlist_table(
    decision: Decision, rows: Sequence[int] | None = None, *, ids: bool = False, scored: bool = True
) -> pd.DataFrame:
    """A score is given only at weights that someone chose, and a share only to a contender."""
    landscape, rows = decision.landscape, list(decision.shortlist if rows is None else rows)
    columns = value_columns(decision, decision.named(rows))
    if ids:
        columns[0] = (columns[0][0], list(map(decision.full_name, rows)))
    if not scored:
        return frame_of([*columns, *_described(decision, rows)])
    if decision.recommendation.weighted:
        columns.append((SCORE, [f"{score:.3f}" for score in decision.recommendation.score[rows]]))
    shares = dict(zip(decision.contenders, decision.contender_share, strict=True))
    best_for = {
        row: BALANCE
        if not share and landscape.scaled[row].min() > 0.1
        else percent(max(share, 1e-6))
        for row, share in shares.items()
    }
    worst = landscape.deciders.worst if _by_answers(decision) else landscape.worst_efficiency
    if not _by_answers(decision):
        columns.append((BEST_FOR, [best_for.get(row, "") for row in rows]))
    columns.append((WORST, [at_least(each) for each in worst[rows]]))
    if chances := _chances(decision):
        columns.append((CHANCE, [chances.get(row, "") for row in rows]))
    return frame_of([*columns, *_described(decision, rows)])


def _by_answers(decision: Decision) -> bool:
    return bool(decision.landscape.narrowed.used) and not decision.recommendation.weighted


def _chances(decision: Decision) -> dict[int, str]:
    if decision.footing != "firm" or decision.shortlist_draws is None:
        return {}
    chances = map(percent, chance_of_best(decision.shortlist_draws))
    return dict(zip(decision.shortlist, chances, strict=True))


def ranges_table(decision: Decision) -> pd.DataFrame | None:
    """The shortlist's 90% ranges, on the criteria that have any."""
    if decision.drawn_values is None:
        return None
    low, high = np.quantile(decision.drawn_values, [0.05, 0.95], axis=1)

    def between(criterion: Criterion, *ends: float) -> str:
        step = min(ends[1] - ends[0], abs(ends[1])) / 10 or None
        return " to ".join(dict.fromkeys(amount(criterion, rough(end, step), step) for end in ends))

    columns = [
        (
            criterion.label,
            [between(criterion, *ends) for ends in zip(low[:, at], high[:, at], strict=True)],
        )
        for at, criterion in enumerate(decision.criteria)
        if (high - low)[:, at].max() > 1e-9 * np.abs(high[:, at]).max()
    ]
    names = ("Range, nine times in ten", list(map(decision.name, decision.shortlist)))
    return frame_of([names, *columns]) if columns else None


def shortlist_key(decision: Decision) -> dict[str, str]:
    """What the columns of `shortlist_table` mean."""
    left = "" if decision.landscape.region.whole and not _by_answers(decision) else " still in play"
    key = {
        SCORE: "runs from 0 to 1, which can make a small difference look large.",
        BEST_FOR: f"is the share of the weightings{left} at which it is the best contender. "
        f"One for “{BALANCE}” wins only once returns diminish.",
        WORST: f"is its score, as a share of the best, at the priorities{left} that suit it least.",
        CHANCE: "at your priorities allows for the uncertainty in the data.",
    }
    shown = (
        decision.recommendation.weighted,
        not _by_answers(decision),
        True,
        bool(_chances(decision)),
    )
    return dict(compress(key.items(), shown))


def _baseline_columns(
    baselines: Baselines, digits: Digits, noun: str
) -> list[tuple[str, list[str]]]:
    columns = [(noun.capitalize(), list(baselines.names))] + [
        (digits.heading(column), [digits.show(column, value) for value in values])
        for column, values in enumerate(baselines.values.T)
    ]
    broken = [sentence(listing(rules)) for rules in baselines.broken_rules]
    return [*columns, ("It breaks", broken)] if any(broken) else columns


def baselines_alone(inputs: Inputs, baselines: Baselines) -> pd.DataFrame:
    """For before there is a front to compare them with."""
    model = inputs.model
    columns = _baseline_columns(baselines, Digits(baselines, exact=False), model.noun)
    described = [sentence(model.describe(inputs.problem, each)) for each in baselines.decisions]
    return frame_of([*columns, ("What it is", described)] if any(described) else columns)


def beside_the_front(decision: Decision) -> Baselines | None:
    """The obvious plans, the user's own, and the recorded one if it is none of those."""
    plans, plan = decision.baselines, decision.recorded_plan
    if plan is None or plan.row is not None or (plans and plan.id in plans.row_of):
        return plans
    # Its decision is left out, since a table's own option and a listed one differ in shape.
    scores = Scores(plan.values[None], [plan.broken_rules])
    own = replace(
        Baselines.of(decision.criteria, {plan.id: np.zeros(())}, scores), names=(plan.name,)
    )
    return replace(plans, decisions=np.zeros(len(plans))).plus(own) if plans else own


def baseline_table(decision: Decision) -> pd.DataFrame | None:
    baselines = beside_the_front(decision)
    if not baselines:
        return None
    why = why_dropped(baselines, decision.front, decision.landscape.limits, decision.name)
    verdicts = [
        reason or _equal_to(decision, costs)
        for reason, costs in zip(why, baselines.costs, strict=True)
    ]
    columns = _baseline_columns(baselines, decision.digits, decision.model.noun)
    if decision.inputs.specifications:
        plans = decision.decisions_beside
        columns += in_spec(decision.inputs, np.array([plans[each] for each in baselines.ids]))
    return frame_of([*columns, ("Against the front", verdicts)])


def _equal_to(decision: Decision, costs: Array) -> str:
    same = np.isclose(decision.front.costs, costs, rtol=1e-9, atol=0).all(axis=1)
    return (
        f"As good as {decision.name(int(same.argmax()))}" if same.any() else "Not beaten outright"
    )


def dropped_rows(decision: Decision) -> Array:
    """Rows of the solution's alternatives that are off the front."""
    on_front = decision.front.row_of
    return np.flatnonzero([name not in on_front for name in decision.solution.alternatives.ids])


def dropped_table(decision: Decision, rows: Array) -> pd.DataFrame:
    dropped = decision.solution.alternatives.take(rows)
    why = why_dropped(dropped, decision.front, decision.landscape.limits, decision.name)
    layer = [LAYERS[each] for each in decision.landscape.layer[rows]]
    values = value_columns(decision, dropped)
    return frame_of([values[0], ("Why it dropped out", why), *values[1:], ("Tier", layer)])


LAYERS = ("", "First", "Second", "Third")


def stakeholder_table(decision: Decision) -> pd.DataFrame | None:
    settled = decision.compromise
    if settled is None:
        return None
    weights = [
        (criterion.label, [f"{weight:.0%}" for weight in column])
        for criterion, column in zip(decision.criteria, settled.weights.T, strict=True)
    ]
    return frame_of(
        [
            ("Stakeholder", settled.names),
            *weights,
            ("Their winner", [decision.name(row) for row in settled.winners]),
            ("Gets from the compromise", [percent(each) for each in settled.efficiency]),
        ]
    )


def front_numbers(decision: Decision) -> pd.DataFrame:
    """The whole front, unrounded, under the names that the JSON uses."""
    front, landscape = decision.front, decision.landscape
    values = [(c.name, column) for c, column in zip(front.criteria, front.values.T, strict=True)]
    return frame_of(
        [
            ("id", front.ids),
            *values,
            ("score", decision.recommendation.score),
            ("share", landscape.share),
            ("worst_efficiency", landscape.worst_efficiency),
        ]
    )
