"""The best set with some items forced, or with another budget, at the priorities of the choice."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np

from ...base.arrays import Array
from ...base.errors import InputError
from ...base.words import listing, sentence
from ...decide.landscape import Landscape
from ...decide.priorities import Priorities
from ...decide.recommendation import suited
from ...describe.differences import in_a_cell
from ...front.alternatives import by_name
from ...front.amounts import amount
from ...model import Panel, Variation
from ...plots.selection import budget_figure, membership_figure
from ...study.decision import Decision
from ...study.inputs import Inputs
from ..gains import lead_over
from ..tabulate import frame_of
from .core_index import items_of
from .worth import worth_lines

BUDGET_CHANGES = (-0.2, -0.1, 0.1, 0.2)
MOST_NAMED, MOST_DRAWN = 10, 25


@dataclass(frozen=True, eq=False)
class Varied:
    """Beside the chosen set. Where there is no set, `fault` says why."""

    values: Array
    funded: Array
    comes: Sequence[str] = ()
    goes: Sequence[str] = ()
    fault: str = ""

    def to_json(self, decision: Decision) -> dict[str, Any]:
        if self.fault:
            return {"message": self.fault}
        return {
            "values": by_name(self.values, decision.criteria),
            "decision": dict(decision.model.decision(decision.inputs.problem, self.funded)),
            "added": list(self.comes),
            "dropped": list(self.goes),
        }


def typed_weights(decision: Decision) -> tuple[float, ...] | None:
    """The user's own, unless they chose a set that those do not favour."""
    found = decision.recommendation
    favoured = found.weighted and decision.chosen in (found.recommended, *found.tied)
    return tuple(found.weights.tolist()) if favoured else None


def varied(decision: Decision, forced: Mapping[str, bool], budget_change: float = 0.0) -> Varied:
    row, weights = decision.chosen, typed_weights(decision)
    return _varied(
        decision.inputs, decision.landscape, row, weights, (*forced.items(),), budget_change
    )


@lru_cache(maxsize=64)
def _varied(
    inputs: Inputs,
    landscape: Landscape,
    row: int,
    weights: tuple[float, ...] | None,
    forced: tuple[tuple[str, bool], ...],
    budget_change: float,
) -> Varied:
    selection, own = inputs.model.selection, landscape.front.decisions[row]
    assert selection
    names = np.array(selection.items(inputs.problem).names, object)
    priorities = Priorities(np.array(weights)) if weights else suited(landscape, row)
    worth = worth_lines(landscape, priorities, row)
    try:
        asked = Variation(worth, landscape.limits, own, dict(forced), budget_change)
        funded, values = selection.best(inputs.problem, asked)
    except InputError as error:
        return Varied(np.full(len(worth), np.nan), np.zeros_like(own), fault=str(error))
    return Varied(values, funded, names[funded & ~own].tolist(), names[own & ~funded].tolist())


def footing(decision: Decision) -> str:
    """Which priorities the other sets are best at, and what they are compared with."""
    name, noun = decision.called(decision.chosen), decision.model.noun
    if typed_weights(decision):
        return f"The best {noun} that is found at your priorities is compared with {name}."
    return f"{name} is compared with the best {noun} that is found at the priorities that suit it."


def _difference(decision: Decision, other: Varied) -> str:
    """To follow "it"."""
    lead = lead_over(decision, other.values, decision.front.values[decision.chosen])[0]
    sides = (
        decision.differences.clauses(each for each in enumerate(lead) if each[1] * sign > 0)
        for sign in (-1, 1)
    )
    return ", but ".join(filter(None, sides)) or "is level on everything"


def _forcing(forced: Mapping[str, bool]) -> str:
    sides = {"in": [n for n in forced if forced[n]], "out": [n for n in forced if not forced[n]]}
    return listing(f"{listing(names, 5)} {way}" for way, names in sides.items() if names)


def forcing_lines(decision: Decision, trial: Mapping[str, bool]) -> list[str]:
    """What it costs to force these as well as those in the settings, and what they displace."""
    items = items_of(decision)
    assert items
    found = varied(decision, {**items.forced, **trial})
    if found.fault:
        return [f"Forcing {_forcing(trial)} is not possible. {found.fault}"]
    goes, comes = ([n for n in names if n not in trial] for names in (found.goes, found.comes))
    return [
        f"With {_forcing(trial)}, the best {decision.model.noun} {_difference(decision, found)}.",
        f"It displaces {listing(goes, MOST_NAMED)}." if goes else "It displaces nothing else.",
        *([f"It also brings in {listing(comes, MOST_NAMED)}."] if comes else []),
    ]


def forced_line(decision: Decision) -> str:
    """What the forcing in the settings costs."""
    if not ((items := items_of(decision)) and items.forced):
        return ""
    free, said = varied(decision, {}), f"You have forced {_forcing(items.forced)}."
    if free.fault:
        return said
    if not (free.comes or free.goes):
        return f"{said} At these priorities that costs nothing."
    swaps = {"funds": free.comes, "drops": free.goes}
    moves = [f"{verb} {listing(names, MOST_NAMED)}" for verb, names in swaps.items() if names]
    said += f" Without that, the best {decision.model.noun} {_difference(decision, free)}."
    return f"{said} It {', and '.join(moves)}."


def _budget_label(change: float) -> str:
    return f"{100 * abs(change):g}% {'more' if change > 0 else 'less'}" if change else "As now"


def by_budget(decision: Decision) -> dict[float, Varied]:
    """In order, with the chosen set at 0."""
    items, front, row = items_of(decision), decision.front, decision.chosen
    if not (items and items.budgeted):
        return {}
    own = Varied(front.values[row], front.decisions[row])
    changes = sorted({0.0, *(items.budget_changes or BUDGET_CHANGES)})
    return {each: varied(decision, items.forced, each) if each else own for each in changes}


def budget_lines(decision: Decision) -> list[str]:
    """The nearest change in each direction."""
    found, noun = by_budget(decision), decision.model.noun
    nearest = [
        *[each for each in found if each > 0][:1],
        *[each for each in found if each < 0][-1:],
    ]
    return [
        f"With {_budget_label(each)} budget, the best {noun} {_difference(decision, found[each])}."
        for each in nearest
        if not found[each].fault
    ]


def budget_panels(decision: Decision) -> list[Panel]:
    found, items, selection = by_budget(decision), items_of(decision), decision.model.selection
    if not (found and items and selection):
        return []
    own = found[0.0]
    possible = {_budget_label(change): each for change, each in found.items() if not each.fault}
    faults = "".join(
        f" With {_budget_label(change)} budget there is no {decision.model.noun}. {each.fault}"
        for change, each in found.items()
        if each.fault
    )
    columns = [("Budget", [*possible])]
    leads = np.array(
        [lead_over(decision, each.values, own.values)[0] for each in possible.values()]
    )
    for at, criterion in enumerate(decision.criteria):
        cells = [
            amount(criterion, each.values[at], abs(each.values[at]) / 1e4 or None)
            + (f" ({in_a_cell(criterion, lead[at])})" if lead[at] else "")
            for each, lead in zip(possible.values(), leads, strict=True)
        ]
        columns.append((criterion.label, cells))
    columns.append(("Comes in", ["; ".join(each.comes) for each in possible.values()]))
    columns.append(("Goes out", ["; ".join(each.goes) for each in possible.values()]))
    values = np.array([each.values for each in possible.values()])
    text = f"Every budget changes by the same share. {footing(decision)}{faults}"
    panels = [
        Panel(
            "What more or less budget would buy",
            text,
            budget_figure([*possible], values, own.values, decision.criteria),
            frame_of(columns),
            half=True,
        )
    ]
    sets = np.array([each.funded for each in possible.values()])
    if len(moving := np.flatnonzero(sets.any(axis=0) & ~sets.all(axis=0))):
        moving = moving[np.lexsort(~sets[::-1, moving])]
        names, text = (
            [items.names[at] for at in moving.tolist()],
            "A dot means funded. The rest stay as they are.",
        )
        table = frame_of(
            [
                (sentence(selection.noun), names),
                *zip(possible, np.where(sets[:, moving], "Funded", ""), strict=True),
            ]
        )
        drawn = np.unique(np.linspace(0, len(moving) - 1, MOST_DRAWN).round().astype(int))
        text += f" {len(drawn)} of the {len(moving):,} that move are drawn." * (
            len(drawn) < len(moving)
        )
        figure = membership_figure(
            [*possible],
            [names[at] for at in drawn],
            sets[:, moving[drawn]],
            own.funded[moving[drawn]],
        )
        panels.append(Panel(f"Which {selection.noun}s come and go", text, figure, table, half=True))
    return panels


def variations_json(decision: Decision) -> dict[str, Any]:
    """Each takes an integer program, and so is there only if the settings ask."""
    items, found = items_of(decision), dict[str, Any]()
    if items and items.forced:
        found["unforced"] = varied(decision, {}).to_json(decision)
    if items and items.budget_changes:
        asked = (each for each in by_budget(decision).items() if each[0] in items.budget_changes)
        found["budget_changes"] = [
            {"change": change, **each.to_json(decision)} for change, each in asked
        ]
    return found
