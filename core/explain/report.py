"""The decision report: one HTML file that works offline and prints well."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from importlib.metadata import version
from typing import Any

import pandas as pd
from jinja2 import Environment, FileSystemLoader, StrictUndefined
from markupsafe import Markup
from plotly.graph_objects import Figure
from plotly.io.json import to_json_plotly
from plotly.offline import get_plotlyjs

from ..base.settings import presentation
from ..base.version import VERSION
from ..base.words import count, listing
from ..describe.dropped import LimitsNotMet
from ..describe.rates import Rates
from ..describe.values import exactly
from ..model import ASSETS, Panel
from ..plots.narrow import BELOW, narrowed
from ..plots.weight_plane import Plane
from ..study.decision import Decision
from ..study.folder import inline_toml
from ..study.guest_preferences import GuestPreferences
from ..what_if.analysis import Analysis
from ..what_if.compute import saved_scenario_results
from . import elicitation, explorer, gains, panels, ranks, reasons, robustness, tabulate, what_if
from .markup import table_html
from .summary import all_warnings, replies

MAX_ROWS = 500
LIBRARIES = ("numpy", "scipy", "pymoo", "pymc")


def report_html(decision: Decision, trial: GuestPreferences | None = None) -> str:
    environment = Environment(
        loader=FileSystemLoader(ASSETS),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
    )
    inputs, study, model = decision.inputs, decision.inputs.study, decision.model
    evidence, chosen = inputs.evidence, decision.chosen
    level = decision.landscape.no_trade_off
    colours = list(map(panels.labels_of(decision).colour, gains.compared_rows(decision)))
    sections = {
        "What we know": panels.about(panels.measure_panels(inputs)),
        "Which are worth considering": [
            panels.pairs_panel(decision),
            *panels.front_panels(decision),
        ],
        "What wins under which priorities": [],
        "The choice in detail": [
            *panels.choice_panels(decision),
            *ranks.rank_panels(decision, panels.labels_of(decision)),
        ],
        "What if the figures are wrong": what_if.report_panels(
            Analysis(decision, saved_scenario_results(decision), decision.preferences.scenarios)
        ),
    }
    if not level:
        sections["What wins under which priorities"] = [
            panels.mixture_panel(decision),
            panels.mixture_panel(decision, every_winner=True),
            *panels.many_criteria_panels(decision),
            *panels.efficiency_panels(decision),
        ]
    whose = "The owner's" if trial else "Our"
    undecided = decision.footing == "open" and not decision.recorded
    cautions = list(filter(None, [inputs.made_up, *inputs.outdated]))
    return environment.get_template("report.html").render(
        plotly=Markup(get_plotlyjs()),
        question=study.question or model.title,
        model=model,
        narrow=BELOW,
        trial=trial and _trial(decision, trial),
        chosen=decision.name(chosen),
        description=decision.describe(chosen),
        role=f"{whose} choice" if decision.recorded else reasons.role(decision),
        whose=whose,
        own_reason=decision.preferences.reason if decision.recorded else "",
        headline=reasons.headline(decision, recorded=decision.recorded),
        stand_in=reasons.stand_in(decision) if undecided else "",
        question_table=Markup(
            table_html(elicitation.question_table(decision, pair), kind="question")
        )
        if undecided and (pair := decision.question)
        else "",
        gains=Markup(table_html(gains.gains_table(decision), colours, "gains")),
        robustness=robustness.robustness_summary(decision),
        trade_off=None if level else _rendered([panels.trade_off_panel(decision)], -1)[0],
        explorer=None if level else _explorer(decision),
        shared_style=Markup((ASSETS / "shared.css").read_text(encoding="utf-8")),
        checks=[*gains.trades(decision), *robustness.further_checks(decision)],
        key=tabulate.shortlist_key(decision),
        digits_note=decision.digits.note,
        cautions=list(map(model.settings.for_forms, cautions)),
        warnings=[
            *replies(decision),
            *(each for each in all_warnings(decision) if each not in cautions),
        ],
        shortlist=_table(tabulate.shortlist_table(decision, ids=True)),
        ranges=_table(tabulate.ranges_table(decision)),
        baselines=_table(tabulate.baseline_table(decision)),
        stakeholders=_table(tabulate.stakeholder_table(decision)),
        compromise=decision.name(decision.compromise.row) if decision.compromise else "",
        findings=model.findings(inputs.problem, evidence) if model.findings and evidence else "",
        tables=[
            (
                inputs.specs[name].title,
                table.source,
                count(len(table.frame), "row"),
                study.tables[name].blob.digest,
            )
            for name, table in inputs.tables.items()
        ],
        front_summary=reasons.front_summary(decision),
        contenders="" if level else reasons.contenders_summary(decision),
        notes=decision.notes,
        priorities=_priorities(decision),
        sections=[
            (title, _rendered(each, index)) for index, (title, each) in enumerate(sections.items())
        ],
        plan=_table(decision.plan()),
        settings=[
            (field.title or name, name, inline_toml(value))
            for name, field in model.settings.model_fields.items()
            if (value := study.settings.get(name)) is not None
            and (value != field.default or not presentation(field).hidden)
        ],
        seed=study.seed,
        versions=", ".join(
            [f"dmrcs {VERSION}", *(f"{name} {version(name)}" for name in LIBRARIES)]
        ),
    )


def _trial(decision: Decision, trial: GuestPreferences) -> dict[str, Any]:
    """Whose trial it is, and where the owner stands."""
    try:
        owners = Decision.of(replace(decision.inputs, study=trial.owners_study(decision)))
    except LimitsNotMet:
        stand = "Nothing meets the owner's own limits."
        return {"guest": trial.guest, "stand": stand, "priorities": []}
    name = owners.name(owners.chosen)
    if owners.recorded:
        stand = f"The owner has chosen {name}."
    elif owners.footing == "open":
        stand = "The owner has made no choice yet."
    else:
        stand = f"The owner's own priorities lead to {name}."
    return {"guest": trial.guest, "stand": stand, "priorities": _priorities(owners)}


def _explorer(decision: Decision) -> dict[str, Any]:
    plane = Plane.through(decision.recommendation.weights)
    data = explorer.explorer_data(decision, plane)
    if decision.recorded and decision.footing == "open":
        data |= {"headline": "Move a slider to see which scores highest.", "stand_in": ""}
    return {
        "script": Markup(explorer.SCRIPT),
        "data": data,
        "map": _chart(explorer.explorer_map(decision, plane), "chart-explorer"),
        "reading": panels.map_reading(decision, plane),
        "among": explorer.MAX_ROWS if len(decision.front) > explorer.MAX_ROWS else None,
    }


def _priorities(decision: Decision) -> list[str]:
    preferences, recommendation = decision.preferences, decision.recommendation
    framing = decision.landscape.framing
    by_name = {criterion.name: criterion for criterion in decision.criteria}
    weights = reasons.weights_phrase(decision, recommendation.weights)
    lines = [
        f"Weights: {weights}." if recommendation.weighted else "No weights were set.",
        *(
            f"{decision.criteria[column].label}: {rate}"
            for column, rate in Rates(decision.landscape).sentences(recommendation.weights).items()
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


def _table(frame: pd.DataFrame | None) -> dict[str, Any] | None:
    if frame is None:
        return None

    rows = [
        list(map(tabulate.cell_text, row)) for row in frame.head(MAX_ROWS).itertuples(index=False)
    ]
    return {"headers": list(frame.columns), "rows": rows, "more": len(frame) - len(rows)}


def _chart(figure: Figure, name: str) -> Markup:
    """With what a phone shows differently. Plotly's JSON is safe inside a script."""
    wide, narrow = figure.to_dict(), narrowed(figure)
    changes = [
        {
            key: each
            for key, each in trace.items()
            if to_json_plotly(each) != to_json_plotly(own.get(key))
        }
        for trace, own in zip(narrow["data"], wide["data"], strict=True)
    ]
    shown = ", ".join(map(to_json_plotly, (name, wide, narrow | {"data": changes})))
    return Markup(
        f'<div id="{name}" class="plotly-graph-div"></div><script>chart({shown})</script>'
    )


def _rendered(shown: Iterable[Panel], section: int) -> list[dict[str, Any]]:
    return [
        {
            "title": panel.title,
            "text": panel.text,
            "chart": ""
            if panel.figure is None
            else _chart(panel.figure, f"chart-{section}-{index}"),
            "table": _table(panel.table) if panel.figure is None else None,
        }
        for index, panel in enumerate(shown)
    ]
