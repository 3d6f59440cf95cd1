"""What doubt means for the choice: its chance of each rank and of keeping to the limits."""

from __future__ import annotations

from typing import Any

import numpy as np

from ..base.words import listing, percent
from ..decide.acceptability import SURE_ENOUGH
from ..decide.winners import sampling_error
from ..front.alternatives import Alternatives, as_costs
from ..model import Panel
from ..plots.labels import Labels
from ..plots.ranks import PLACES, ranks_figure
from ..plots.theme import GREY
from ..study.decision import Decision
from ..study.decision.doubt import (
    Chance,
    chances,
    chances_of_rows,
    chances_on_front,
    nearest_safe,
)
from .gains import lead_over
from .tabulate import frame_of
from .verdict import faults

MOST_SHOWN, MOST_LISTED = 10, 10_000


def _where(decision: Decision) -> str:
    if decision.recommendation.weighted or decision.priorities.power < 1:
        return "at your priorities"
    return "over all priorities" + " still in play" * (not decision.landscape.region.whole)


def chance_line(decision: Decision) -> str:
    if not (found := decision.acceptability):
        return ""
    every = decision.solution.alternatives
    row, first = every.row_of[decision.front.ids[decision.chosen]], int(found.ranks[:, 0].argmax())
    chance = percent(found.ranks[row, 0])
    text = f"Given the uncertain figures, its chance of coming first {_where(decision)} is {chance}"
    if found.ranks[first, 0] > found.ranks[row, 0] + 0.01:
        text += f", against {percent(found.ranks[first, 0])} for {every.ids[first]}"
    return text + "."


def _own_chance(decision: Decision) -> Chance | None:
    inputs, landscape, plan = decision.inputs, decision.unnarrowed, decision.subject
    if faults(decision, plan.values, plan.broken_rules):
        return None
    if plan.row is not None:
        return chances_of_rows(inputs, landscape, (plan.row,)).get(plan.row)
    alone = Alternatives(decision.criteria, (plan.id,), plan.values[None], plan.decision[None])
    return next(iter(chances(inputs, landscape, alone) or ()), None)


def _name(decision: Decision) -> str:
    plan = decision.subject
    return f"“{plan.name}”" if plan.row is None else decision.called(plan.row)


def kept_line(decision: Decision) -> str:
    """A chance that is good, though short of certain."""
    own = _own_chance(decision)
    if not (own and own.at_risk and own.of_all >= SURE_ENOUGH):
        return ""
    return f"The chance that {_name(decision)} keeps to {listing(own.at_risk)} is {percent(own.of_all)}."


def _short(chance: float) -> str:
    return percent(min(chance, SURE_ENOUGH - 0.01))


def _beaten_but_safe(decision: Decision) -> str:
    """In a table, a sure option may be beaten on its mean figures, and so not be on offer."""
    found, every = decision.acceptability, decision.solution.alternatives
    if found is None or found.within_limits.max() < SURE_ENOUGH:
        return ""
    rows = np.flatnonzero(found.within_limits >= SURE_ENOUGH)
    row = rows[found.ranks[rows, 0].argmax()]
    return f" {every.ids[row]} has {percent(found.within_limits[row])}, but is beaten on its mean figures."


def limits_risk(decision: Decision) -> tuple[str, int | None]:
    """What to say if the pick may well break a limit, and the row that is offered in its place."""
    inputs, landscape, plan = decision.inputs, decision.unnarrowed, decision.subject
    if (own := _own_chance(decision)) is None or own.of_all >= SURE_ENOUGH:
        return "", None
    name = _name(decision)
    said = f"The chance that {name} keeps to {listing(own.at_risk) or 'the limits'} is only {_short(own.of_all)}."
    row, chance = nearest_safe(inputs, landscape, as_costs(plan.values, decision.criteria)) or (
        0,
        0,
    )
    if chance < SURE_ENOUGH:
        said += f" No {decision.model.noun} that is worth considering reaches {SURE_ENOUGH:.0%}"
        if chance < own.of_all + 0.05:
            return f"{said}.{_beaten_but_safe(decision)}", None
        said += f", and the surest is {decision.introduced(row)}, at {_short(chance)}."
    else:
        said += f" The nearest that reaches {SURE_ENOUGH:.0%} is {decision.introduced(row)}, at {percent(chance)}."
    lead = lead_over(decision, decision.front.values[row], plan.values)[0]
    lost = decision.differences.clauses(each for each in enumerate(lead) if each[1] < 0)
    return said + (lost and f" That one {lost}."), row


def limits_json(decision: Decision) -> dict[str, Any]:
    ids, (_, row) = decision.front.ids, limits_risk(decision)
    found = {} if row is None else {"safer": ids[row]}
    if decision.drawn_values is not None:
        by_row = chances_on_front(decision.inputs, decision.unnarrowed)
        return found | {"chance_within_limits": {ids[row]: p for row, p in by_row.items()}}
    return found


def specifications_json(decision: Decision) -> dict[str, Any]:
    if not (own := decision.model.specifications):
        return {}
    plans = dict(zip(decision.front.ids, decision.front.decisions, strict=True))
    plans |= decision.decisions_beside
    found = own.chance(decision.inputs.problem, np.array([*plans.values()]))
    return {"chance_in_spec": dict(zip(plans, found.tolist(), strict=True))}


def pin_down_line(decision: Decision) -> str:
    if not (found := decision.acceptability):
        return ""
    if found.to_pin_down is None:
        return "No single uncertain figure is likely to change the choice."
    (row, column), every = found.to_pin_down, decision.solution.alternatives
    return (
        f"It would help most to pin down “{decision.criteria[column].label}” for {every.ids[row]}."
    )


def rank_panels(decision: Decision, labels: Labels) -> list[Panel]:
    if not (found := decision.acceptability):
        return []
    every, row_of = decision.solution.alternatives, decision.front.row_of
    order = np.lexsort(-found.ranks.T[::-1])[:MOST_SHOWN]
    rows = order[found.ranks[order].any(axis=1)]
    names = [every.ids[row] for row in rows]
    colours = [labels.colour(row_of[name]) if name in row_of else GREY for name in names]
    columns = dict(zip(PLACES, found.ranks[rows].T, strict=True))
    columns |= {"Meets the limits": found.within_limits[rows]} if decision.landscape.limits else {}
    table = frame_of([("Option", names), *((k, list(map(percent, v))) for k, v in columns.items())])
    text = (
        f"Every option takes part, {_where(decision)}, even one that is beaten on its means. "
        f"Each chance is good to ±{sampling_error(found.draws):.1%}."
    )
    figure = ranks_figure(names, colours, found.ranks[rows])
    return [Panel("The chance of coming first, second and third", text, figure, table)]


def ranks_json(decision: Decision) -> dict[str, Any]:
    """In a huge table, the options that never reach the first three are left out."""
    if not (found := decision.acceptability):
        return {}
    ids, cell = decision.solution.alternatives.ids, found.to_pin_down
    rows = np.flatnonzero(found.ranks.any(axis=1) | (len(ids) <= MOST_LISTED)).tolist()
    return {
        "acceptability": {ids[row]: found.ranks[row].tolist() for row in rows},
        "chance_within_limits": {ids[row]: float(found.within_limits[row]) for row in rows},
        "cell_to_pin_down": cell
        and {"id": ids[cell[0]], "criterion": decision.criteria[cell[1]].name},
    }
