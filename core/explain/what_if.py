"""A what-if analysis in sentences, tables, a chart and JSON. The JSON's keys are public."""

from __future__ import annotations

import re
from typing import Any

import numpy as np
import pandas as pd

from ..base.words import count, listing, number, percent, sentence
from ..decide.scenarios import Scenario
from ..model import Panel
from ..plots.theme import GREY
from ..plots.tornado import tornado_figure
from ..study.folder import inline_toml
from ..what_if.analysis import SWING, Analysis, Sensitivity
from ..what_if.changes import estimates
from ..what_if.judge import BreakEven, Standing
from .panels import labels_of
from .reasons import weights_phrase
from .summary import all_warnings
from .tabulate import frame_of

MOST_SHOWN, MOST_SAID = 7, 4
MUCH_BETTER = 0.05
AS_IT_IS = "As it is"
POINTS = (
    "Points are hundredths of a score, in which each criterion's whole range counts for its weight."
)


def _row(analysis: Analysis, plan: int) -> int | None:
    return analysis.decision.front.row_of.get(analysis.judge.plans.ids[plan])


def _name(analysis: Analysis, plan: int) -> str:
    decision, row = analysis.decision, _row(analysis, plan)
    if row is None:
        return analysis.judge.plans.ids[plan] if analysis.judge.whole else decision.subject.name
    return decision.name(row)


def _called(analysis: Analysis, plan: int) -> str:
    row, name = _row(analysis, plan), _name(analysis, plan)
    if row is None:
        return name if analysis.judge.whole else f"“{name}”"
    return analysis.decision.called(row)


def colours(analysis: Analysis) -> list[str]:
    """Of the rows of its tables."""
    rows, labels = (_row(analysis, each) for each in analysis.shown), labels_of(analysis.decision)
    return [GREY if row is None else labels.colour(row) for row in rows]


def _points(score: float) -> str:
    return "under 0.1 points" if 0 < score < 0.001 else f"{100 * score:.1f} points"


def _change(factor: float) -> str:
    size = abs(factor - 1)
    return f"{percent(size) if size < 0.5 else f'{size:.0%}'} {'higher' if factor > 1 else 'lower'}"


def headline(analysis: Analysis) -> str:
    leader = _called(analysis, analysis.judge.leader)
    found, leader = analysis.sensitivities, f"{_holding(analysis)}, {leader}"
    if not found:
        return "This study has no estimate to vary."
    if np.isinf(found[0].margin):
        whole = all(each.tried == (0.5, 2) for each in found)
        reach = "halved or doubled" + ("" if whole else ", as far as it can be")
        return f"{leader} stays the best contender with any one estimate {reach}."
    nearest = min(filter(None, (found[0].below, found[0].above)), key=lambda p: p.distance)
    then = _then(analysis, nearest.rival, nearest.broken_rules)
    then += _by_the_scale(analysis, found[0], nearest)
    return f"{leader} stays the best contender unless {found[0].label} is {_change(nearest.factor)}. Then {then}."


def _holding(analysis: Analysis) -> str:
    decision = analysis.decision
    if analysis.judge.afresh:
        return "With nothing said of what matters"
    if decision.recommendation.weighted:
        return "With your priorities held fixed in real units"
    return "With the priorities that suit it held fixed"


def footing(analysis: Analysis) -> str:
    """What the analysis holds fixed, and how to see it come true."""
    decision, judge = analysis.decision, analysis.judge
    noun, lines = decision.model.noun, []
    if judge.leader != judge.picked or judge.plans.ids[judge.picked] != decision.subject.id:
        lines.append(
            f"“{decision.subject.name}” is not the best from the start, so the break-even points "
            f"are those of {_called(analysis, judge.leader)}."
        )
    if judge.afresh:
        lines.append(
            "The best is then the safest, as it is now. Once you say what matters, these points will move."
        )
    elif decision.preferences.weights:
        lines.append(
            "Changing a figure in this study, or updating it, holds your priorities in just this "
            "way. The same weights typed afresh would stand on another scale."
        )
    elif not decision.recommendation.weighted and len(judge.plans) > 1:
        bends = ", with diminishing returns" * (judge.held.priorities.power < 1)
        lines.append(
            f"No weights are set, so these are used{bends}: {weights_phrase(decision, judge.weights)}."
        )
        lines.append(
            "The recorded decision is checked against the same ones when a figure changes."
            if decision.record
            else "Record the decision before you change a figure, and it is checked against the "
            "same ones. Otherwise the pick is made afresh, and these points do not apply."
        )
    if not judge.whole:
        lines.append(
            f"Only the contenders are tried, so some other {noun} may do better than either."
        )
    return " ".join(lines)


def _then(analysis: Analysis, rival: int | None, broken: tuple[str, ...] | list[str]) -> str:
    none = "has room to spare" if analysis.decision.model.selection else "is feasible"
    best = f"no contender {none}" if rival is None else f"{_called(analysis, rival)} is best"
    return f"it breaks {listing(broken)}, and {best}" if broken else best


def _by_the_scale(analysis: Analysis, varied: Sensitivity, point: BreakEven) -> str:
    """What to add if the leader loses by getting better, which held priorities never allow."""
    leader, better = (
        analysis.judge.plans.ids[analysis.judge.leader],
        "max" if point.factor > 1 else "min",
    )
    own = (f".{each.name}[{leader}]" for each in analysis.decision.criteria if each.goal == better)
    odd = varied.key.endswith(tuple(own)) and not point.broken_rules
    return ", but only because that moves the scale on which the safest is picked" * odd


def break_even_lines(analysis: Analysis) -> list[str]:
    """What follows the headline, which has the nearest point."""
    points = [
        (point.distance, each, point)
        for each in analysis.sensitivities
        for point in (each.below, each.above)
        if point
    ]
    lines = [
        f"If {each.label} is {_change(point.factor)}, {_then(analysis, point.rival, point.broken_rules)}"
        f"{_by_the_scale(analysis, each, point)}."
        for _, each, point in sorted(points, key=lambda each: each[0])[1:MOST_SAID]
    ]
    harmless = [each.label for each in analysis.sensitivities if np.isinf(each.margin)]
    if points and harmless:
        lines.append(f"It stays best over the whole range tried for {listing(harmless, 4)}.")
    return lines


def assumption_lines(analysis: Analysis) -> list[str]:
    leader, lines = analysis.judge.leader, []
    for name, standing in analysis.assumptions.items():
        then = _then(analysis, standing.best, standing.broken_rules[leader])
        moved = _moved(analysis, standing)
        lines.append(f"If {name}, {'it stays best' if standing.best == leader else then}.{moved}")
    return lines


def _moved(analysis: Analysis, standing: Standing) -> str:
    """The leader's value that moves most."""
    was, now = analysis.base.values[analysis.judge.leader], standing.values[analysis.judge.leader]
    size = np.nan_to_num(np.abs(now - was) / np.maximum(np.abs(was), 1e-300))
    column, digits = int(size.argmax()), analysis.decision.digits
    if size[column] < 0.01:
        return ""
    before, after = (digits.alone(column, each[column]) for each in (was, now))
    return f" Its “{analysis.decision.criteria[column].label}” goes from {before} to {after}."


def untried_lines(analysis: Analysis) -> list[str]:
    by_reason: dict[str, list[str]] = {}
    for name, reason in analysis.scenario_results.untried.items():
        # What follows the first sentence is advice for someone who chose that input.
        by_reason.setdefault(re.split(r"(?<=\.) ", reason)[0], []).append(name)
    return [f"Not tried: {listing(names)}. {reason}" for reason, names in by_reason.items()]


def tornado_panel(analysis: Analysis) -> Panel | None:
    found = sorted(analysis.sensitivities, key=lambda each: -analysis.swing(each))
    shown = [each for each in found if analysis.swing(each) > 1e-9][:MOST_SHOWN]
    if not shown:
        return None
    leads = 100 * np.array([each.leads for each in shown])
    labels = [sentence(each.label) for each in shown]
    figure = tornado_figure(labels, leads, 100 * analysis.lead, [f"If {_change(f)}" for f in SWING])
    text = "The longer the bar, the more that estimate matters. Left of the dashed line, another contender is ahead."
    return Panel("Which estimates matter", text, figure, break_even_table(analysis))


def break_even_table(analysis: Analysis) -> pd.DataFrame:
    def cell(point: BreakEven | None, end: float) -> str:
        if point:
            return f"At {_change(point.factor)}, {_then(analysis, point.rival, point.broken_rules)}"
        return "Could not be tried" if end == 1 else f"Still best at {_change(end)}"

    found = analysis.sensitivities
    return frame_of(
        [
            ("Estimate", [sentence(each.label) for each in found]),
            ("If it is lower", [cell(each.below, each.tried[0]) for each in found]),
            ("If it is higher", [cell(each.above, each.tried[1]) for each in found]),
        ]
    )


def changes_text(analysis: Analysis, scenario: Scenario) -> str:
    inputs = analysis.decision.inputs
    fields, labels = inputs.model.settings.model_fields, estimates(inputs)
    said = [
        f"“{fields[key].title if key in fields else key}” is "
        + ("empty" if value is None else inline_toml(value).removesuffix(".0"))
        for key, value in scenario.set.items()
    ]
    said += [
        f"{labels.get(key, key)} is {number(factor, 0.001)} times as much"
        for key, factor in scenario.multiply.items()
    ]
    return sentence(listing(said, 20)) + "."


def _regrets(analysis: Analysis, standing: Standing) -> list[str]:
    return [
        f"Breaks {listing(rules)}" if rules else f"{_points(regret)} behind" if regret else "Best"
        for rules, regret in (
            (standing.broken_rules[at], standing.regret[at]) for at in analysis.shown
        )
    ]


def regret_table(analysis: Analysis) -> pd.DataFrame:
    told = any(each.best is not None for each in analysis.standings.values())
    names = [
        _name(analysis, at) + " (holds up best)" * (at == analysis.most_robust and told)
        for at in analysis.shown
    ]
    cases = [(AS_IT_IS, analysis.base), *analysis.standings.items()]
    return frame_of(
        [("Contender", names), *((name, _regrets(analysis, each)) for name, each in cases)]
    )


def robust_line(analysis: Analysis) -> str:
    if all(each.best is None for each in analysis.standings.values()):
        return (
            "No contender is feasible under these changes. A new search may find something that is."
        )
    if analysis.most_robust is None:
        return "No contender is feasible in every scenario."
    cases = analysis.telling
    worst = max(each.regret[analysis.most_robust] for each in cases)
    how = f"it is never more than {_points(worst)} behind" if worst else "it is always the best"
    barred = len(analysis.standings) + 1 - len(cases)
    rest = f", apart from {count(barred, 'scenario')} in which no contender is feasible" * bool(
        barred
    )
    return f"{_called(analysis, analysis.most_robust)} holds up best: {how}{rest}."


def values_table(analysis: Analysis, name: str) -> pd.DataFrame:
    """Every contender's values under a scenario, and last the best that a new search found."""
    standing, decision, outsider = (
        analysis.standings[name],
        analysis.decision,
        analysis.outsider(name),
    )
    names, values = [_name(analysis, at) for at in analysis.shown], standing.values[analysis.shown]
    regrets = _regrets(analysis, standing)
    if outsider and not analysis.judge.whole and (outsider.gain is None or outsider.gain > 0.001):
        names, values = [*names, "Found by a new search"], np.vstack([values, outsider.values])
        regrets.append("Feasible" if outsider.gain is None else f"{_points(outsider.gain)} ahead")
    columns = [
        (
            c.label,
            ["" if np.isnan(each) else decision.digits.alone(at, each) for each in values[:, at]],
        )
        for at, c in enumerate(decision.criteria)
    ]
    return frame_of([("Contender", names), *columns, ("Regret", regrets)])


def best_line(analysis: Analysis, name: str) -> str:
    best = analysis.standings[name].best
    if best is None:
        return "Best: no contender is feasible"
    row = _row(analysis, best)
    return f"Best: {_name(analysis, best) if row is None else analysis.decision.full_name(row)}"


def search_line(analysis: Analysis, name: str) -> str:
    noun, found = analysis.decision.model.noun, analysis.outsider(name)
    if analysis.scenarios[name].key not in analysis.scenario_results.searches:
        return ""
    if found is None:
        return f"A new search found no {noun} within the limits."
    what = f": {found.description}." if found.description else "."
    if found.gain is None:
        return f"No contender is feasible, but a new search found one that is{what}"
    if found.gain <= 0.001:
        return f"A new search found no {noun} that beats the best contender."
    size = "much better" if found.gain >= MUCH_BETTER else "only a little better"
    return f"A new search found one that does {size}, by {_points(found.gain)}{what}"


def report_panels(analysis: Analysis) -> list[Panel]:
    panels = []
    if analysis.scenario_results.sweeps is not None:
        lines = [headline(analysis), footing(analysis), *assumption_lines(analysis)]
        table = break_even_table(analysis) if analysis.sensitivities else None
        panels.append(
            Panel("Break-even points", " ".join([*lines, *untried_lines(analysis)]), table=table)
        )
        panels += filter(None, [tornado_panel(analysis)])
    elif analysis.decision.inputs.current("what_if"):
        text = (
            "These have not been worked out for the present contenders. Open the What if tab on "
            "Select, or run dmrcs what-if."
        )
        panels.append(Panel("Break-even points", text))
    if analysis.standings:
        panels.append(
            Panel("Scenarios", f"{robust_line(analysis)} {POINTS}", table=regret_table(analysis))
        )
    for name in analysis.standings:
        text = f"{changes_text(analysis, analysis.scenarios[name])} {search_line(analysis, name)}"
        panels.append(Panel(name, text, table=values_table(analysis, name)))
    return panels


def _id(analysis: Analysis, contender: int | None) -> str | None:
    return None if contender is None else analysis.scenario_results.ids[contender]


def standing_json(analysis: Analysis, standing: Standing) -> dict[str, Any]:
    decision, names = analysis.decision, [each.name for each in analysis.decision.criteria]
    plans, entries = analysis.judge.plans, []
    for at in analysis.shown:
        values, rules, row = standing.values[at], standing.broken_rules[at], _row(analysis, at)
        entries.append(
            {
                "id": plans.ids[at],
                "label": decision.labels.get(-1 if row is None else row) or _name(analysis, at),
                "decision": dict(
                    decision.model.decision(decision.inputs.problem, plans.decisions[at])
                ),
                "values": None
                if np.isnan(values).any()
                else dict(zip(names, values.tolist(), strict=True)),
                "regret": None if rules else float(standing.regret[at]),
                "feasible": not rules,
                "broken_rules": rules,
            }
        )
    return {"alternatives": entries, "best": _id(analysis, standing.best)}


def scenario_json(analysis: Analysis, name: str) -> dict[str, Any]:
    document = standing_json(analysis, analysis.standings[name])
    if analysis.scenarios[name].key in analysis.scenario_results.searches:
        found, names = analysis.outsider(name), [each.name for each in analysis.decision.criteria]
        document["search"] = found and {
            "description": found.description,
            "values": dict(zip(names, found.values, strict=True)),
            "gain": found.gain,
        }
    return document


def _break_even_json(analysis: Analysis, each: Sensitivity) -> list[dict[str, Any]]:
    return [
        {
            "input": each.key,
            "label": each.label,
            "factor": point.factor,
            "best": _id(analysis, point.rival),
            "broken_rules": list(point.broken_rules),
        }
        for point in (each.below, each.above)
        if point
    ]


def sweep_json(analysis: Analysis) -> dict[str, Any]:
    found = analysis.sensitivities
    document: dict[str, Any] = {
        "best": _id(analysis, analysis.base.best),
        "break_even": [point for each in found for point in _break_even_json(analysis, each)],
        "varied": {each.key: list(each.tried) for each in found},
        "assumptions": {
            name: _id(analysis, each.best) for name, each in analysis.assumptions.items()
        },
        "reasons": [headline(analysis), *break_even_lines(analysis), *assumption_lines(analysis)],
    }
    if analysis.standings:
        document["scenarios"] = {name: scenario_json(analysis, name) for name in analysis.standings}
        document["most_robust"] = _id(analysis, analysis.most_robust)
    return document


def to_json(analysis: Analysis) -> dict[str, Any]:
    once, decision = "" in analysis.scenarios, analysis.decision
    document = scenario_json(analysis, "") if once else sweep_json(analysis)
    weights = zip(decision.criteria, analysis.judge.weights.tolist(), strict=True)
    notes = [footing(analysis), *([] if once else untried_lines(analysis))]
    return document | {
        "weights": {criterion.name: weight for criterion, weight in weights},
        "notes": list(filter(None, notes)),
        "warnings": all_warnings(decision),
    }
