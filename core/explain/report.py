"""What the decision report says, as a value. `report_html.py` shows it."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from importlib.metadata import version
from typing import TYPE_CHECKING, Any, NamedTuple

import pandas as pd

from ..base.settings import presentation
from ..base.version import VERSION
from ..base.words import count, listing
from ..describe.dropped import LimitsNotMet
from ..describe.rates import Rates
from ..describe.values import exactly
from ..model import Handover, Panel
from ..plots.weight_plane import Plane
from ..study.decision import Decision
from ..study.folder import inline_toml
from ..study.guest_preferences import GuestPreferences
from ..study.history.data_checks import failed_checks
from ..what_if.analysis import Analysis
from ..what_if.compute import saved_scenario_results
from . import (
    elicitation,
    explorer,
    gains,
    panels,
    ranks,
    reasons,
    robustness,
    tabulate,
    top,
    what_if,
)
from .changes import Changes, changes_since
from .history import history_panels
from .selection import core_index, variations
from .summary import all_warnings, replies, with_flag
from .verdict import earlier_revision, signed

if TYPE_CHECKING:
    from plotly.graph_objects import Figure

LIBRARIES = ("numpy", "scipy", "pymoo", "pymc")


@dataclass(frozen=True, eq=False, kw_only=True)
class Choice:
    """The first page: what was chosen or is recommended, and what to keep in mind."""

    role: str
    name: str
    description: str
    headline: str
    stand_in: str
    """While nothing is decided: why this one is shown."""
    whose: str
    reason: str
    """The user's own words, if they recorded a choice."""
    signature: str
    """Who recorded it and when, or that it is not yet recorded."""
    cautions: Sequence[str]
    warnings: Sequence[str]
    next_pair: pd.DataFrame | None
    """The pairwise comparison that would settle most, while nothing is decided."""
    gains: pd.DataFrame
    colours: Sequence[str]
    """Those of the first rows of `gains`."""
    robustness: str
    trade_off: Panel | None


@dataclass(frozen=True)
class Guest:
    """Whose trial the report is, and where the owner stands."""

    name: str
    owners_stand: str
    owners_priorities: Sequence[str] = ()


@dataclass(frozen=True, eq=False)
class Explorer:
    """What a reader needs to try other weights."""

    data: Mapping[str, Any]
    map: Figure
    reading: str
    among: int | None
    """How many of the front are scored, if not all."""


@dataclass(frozen=True, eq=False, kw_only=True)
class Shortlist:
    summary: str
    table: pd.DataFrame
    key: Mapping[str, str]
    """What some of the table's headers mean."""
    digits_note: str
    ranges: pd.DataFrame | None
    checks: Sequence[str]


class Source(NamedTuple):
    title: str
    source: str
    size: str
    digest: str


@dataclass(frozen=True, eq=False, kw_only=True)
class Grounds:
    """The data, assumptions and priorities that the choice rests on, and what it was compared with."""

    findings: str
    tables: Sequence[Source]
    assumptions: Sequence[str]
    priorities: Sequence[str]
    stakeholders: pd.DataFrame | None
    compromise: str
    front_summary: str
    notes: Sequence[str]
    baselines: pd.DataFrame | None


@dataclass(frozen=True, kw_only=True)
class Reproduction:
    model: str
    settings: Sequence[tuple[str, str, str]]
    """The label, the key and the value in TOML."""
    seed: int
    versions: Sequence[str]


@dataclass(frozen=True, eq=False, kw_only=True)
class Report:
    """Plain text, tables and figures, in the order that they are read. None of it is markup."""

    kind: str
    question: str
    guest: Guest | None
    choice: Choice
    changes: Changes | None
    explorer: Explorer | None
    shortlist: Shortlist
    grounds: Grounds
    sections: Mapping[str, Sequence[Panel]]
    history: Sequence[Panel]
    plan: pd.DataFrame
    handover: Handover
    reproduction: Reproduction


def report_of(
    decision: Decision, guest: GuestPreferences | None = None, changes: Changes | None = None
) -> Report:
    """Left out, `changes` are those of the last update."""
    changes = changes or changes_since(decision, None)
    return Report(
        kind=decision.model.title,
        question=decision.inputs.study.question or decision.model.title,
        guest=_guest(decision, guest) if guest else None,
        choice=_choice(decision, "The owner's" if guest else "Our"),
        changes=changes,
        explorer=None if decision.landscape.no_trade_off else _explorer(decision),
        shortlist=_shortlist(decision),
        grounds=_grounds(decision),
        sections=_sections(decision),
        history=history_panels(decision.inputs.study.history, decision.model.noun),
        plan=decision.plan(),
        handover=decision.handover,
        reproduction=_reproduction(decision),
    )


def _guest(decision: Decision, guest: GuestPreferences) -> Guest:
    try:
        owners = Decision.of(replace(decision.inputs, study=guest.owners_study(decision)))
    except LimitsNotMet:
        return Guest(guest.guest, "Nothing meets the owner's own limits.")
    name = owners.subject.name
    if owners.choice:
        stand = f"The owner has chosen {name}."
    elif owners.footing == "open":
        stand = "The owner has made no choice yet."
    else:
        stand = f"The owner's own priorities lead to {name}."
    return Guest(guest.guest, stand, _priorities(owners))


def _choice(decision: Decision, whose: str) -> Choice:
    undecided, headline = reasons.role(decision) == "Stand-in", reasons.ground(decision)
    pair = decision.question if undecided and not decision.too_close_to_ask else None
    said = [earlier_revision(decision), decision.inputs.made_up, *decision.inputs.outdated]
    checks = failed_checks(decision.inputs)
    cautions = [*(each.text for each in checks), *filter(None, said)]
    shown = (*map(with_flag, checks), *cautions, headline)
    besides = core_index.core_summary(decision), top.top_summary(decision)
    return Choice(
        role=f"{whose} choice" if decision.choice else reasons.role(decision),
        name=decision.subject.name,
        description=decision.describe(),
        headline=" ".join(filter(None, [headline, *besides])),
        stand_in=reasons.stand_in(decision) if undecided else "",
        whose=whose,
        reason=decision.reason,
        signature=signed(decision),
        cautions=list(map(decision.model.settings.for_forms, cautions)),
        warnings=[
            *filter(None, [variations.forced_line(decision)]),
            *replies(decision),
            *(each for each in all_warnings(decision) if each not in shown),
        ],
        next_pair=elicitation.question_table(decision, pair) if pair else None,
        gains=gains.gains_table(decision),
        colours=gains.compared_colours(decision, panels.labels_of(decision).colour),
        robustness=robustness.robustness_summary(decision),
        trade_off=None if decision.landscape.no_trade_off else panels.trade_off_panel(decision),
    )


def _explorer(decision: Decision) -> Explorer:
    plane = Plane.through(decision.recommendation.weights)
    data = explorer.explorer_data(decision, plane)
    if decision.choice and decision.footing == "open":
        data |= {"headline": "Move a slider to see which fits best.", "stand_in": ""}
    return Explorer(
        data,
        explorer.explorer_map(decision, plane),
        panels.map_reading(decision, plane),
        explorer.MAX_ROWS if len(decision.front) > explorer.MAX_ROWS else None,
    )


def _shortlist(decision: Decision) -> Shortlist:
    return Shortlist(
        summary=""
        if decision.landscape.no_trade_off
        else f"{reasons.contenders_summary(decision)} {reasons.guarantee_summary(decision)}",
        table=tabulate.shortlist_table(decision, ids=True),
        key=tabulate.shortlist_key(decision),
        digits_note=decision.digits.note,
        ranges=tabulate.ranges_table(decision),
        checks=[*gains.trades(decision), *robustness.further_checks(decision)],
    )


def _grounds(decision: Decision) -> Grounds:
    inputs, model, evidence = decision.inputs, decision.model, decision.inputs.evidence
    found = model.findings(inputs.problem, evidence) if model.findings and evidence else ""
    return Grounds(
        findings=" ".join(filter(None, [found, *inputs.understood])),
        tables=[
            Source(
                inputs.specs[name].title,
                table.source,
                count(len(table.frame), "row"),
                inputs.study.tables[name].blob.digest,
            )
            for name, table in inputs.tables.items()
        ],
        assumptions=model.assumptions,
        priorities=_priorities(decision),
        stakeholders=tabulate.stakeholder_table(decision),
        compromise=decision.name(decision.compromise.row) if decision.compromise else "",
        front_summary=reasons.front_summary(decision),
        notes=decision.notes,
        baselines=tabulate.baseline_table(decision),
    )


def _sections(decision: Decision) -> dict[str, Sequence[Panel]]:
    analysis = Analysis(decision, saved_scenario_results(decision), decision.preferences.scenarios)
    size, first = top.wanted(decision), dict[str, Sequence[Panel]]()
    if size:
        first["The ranked list"] = top.top_panels(decision, size)
    if index := core_index.core_index(decision):
        lists = [Panel(*each) for each in core_index.core_lists(index).items()]
        first["What to fund, drop and argue about"] = [*lists, *core_index.core_panels(decision)]
        first["More or less budget"] = variations.budget_panels(decision)
    return {
        **first,
        "What we know": panels.about(panels.measure_panels(decision.inputs)),
        "Which are worth considering": [
            *([panels.pairs_panel(decision)] if len(decision.criteria) > 1 else []),
            *panels.front_panels(decision),
        ],
        "What wins under which priorities": _weight_panels(decision),
        "The choice in detail": [
            *panels.about(panels.window_panels(decision)),
            *panels.choice_panels(decision),
            *ranks.rank_panels(decision, panels.labels_of(decision)),
        ],
        "What if the figures are wrong": what_if.report_panels(analysis),
    }


def _weight_panels(decision: Decision) -> list[Panel]:
    if decision.landscape.no_trade_off:
        return []
    return [
        panels.mixture_panel(decision),
        panels.mixture_panel(decision, every_winner=True),
        *panels.many_criteria_panels(decision),
        *panels.efficiency_panels(decision),
    ]


def _reproduction(decision: Decision) -> Reproduction:
    model, study = decision.model, decision.inputs.study
    return Reproduction(
        model=model.name,
        settings=[
            (field.title or name, name, inline_toml(value))
            for name, field in model.settings.model_fields.items()
            if (value := study.settings.get(name)) is not None
            and (value != field.default or not presentation(field).hidden)
        ],
        seed=study.seed,
        versions=[f"dmrcs {VERSION}", *(f"{name} {version(name)}" for name in LIBRARIES)],
    )


def _priorities(decision: Decision) -> list[str]:
    preferences, recommendation = decision.preferences, decision.recommendation
    framing = decision.landscape.framing
    by_name = {criterion.name: criterion for criterion in decision.criteria}
    weights = reasons.weights_phrase(decision, recommendation.weights)
    lines = [
        f"Weights: {weights}." if recommendation.weighted else "No weights were set.",
        *(
            f"{decision.criteria[column].label}: {rate}"
            for column, rate in Rates(decision.landscape)
            .sentences(recommendation.weights, typed=bool(preferences.worth))
            .items()
            if recommendation.weighted
        ),
        *elicitation.comparison_lines(decision),
        f"Scores use {robustness.VARIANTS[framing.form]} and {robustness.VARIANTS[framing.scale]}.",
    ]
    for name, points in preferences.curves.items():
        said = listing((f"{score:g} at {exactly(by_name[name], at)}" for at, score in points), 20)
        lines.append(f"{by_name[name].label} follows a value curve, and scores {said}.")
    for name, bounds in preferences.limits.items():
        ends = (("at least", bounds.low), ("at most", bounds.high))
        said = listing(
            f"{word} {exactly(by_name[name], end)}" for word, end in ends if end is not None
        )
        lines += [f"Limit: {by_name[name].label} must be {said}."] if said else []
    for name, anchors in preferences.anchors.items() if framing.scale == "custom" else ():
        worst, best = (exactly(by_name[name], end) for end in (anchors.worst, anchors.best))
        lines.append(f"{by_name[name].label} scores 0 at {worst} and 1 at {best}.")
    for name, bounds in preferences.ranges.items():
        high = 1 if bounds.high is None else bounds.high
        lines.append(
            f"{by_name[name].label} gets {bounds.low or 0:.0%} to {high:.0%} of the weight."
        )
    for more, less in preferences.orderings:
        lines.append(f"{by_name[more].label} counts at least as much as {by_name[less].label}.")
    return lines
