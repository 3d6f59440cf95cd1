"""The chosen plan as a workbook that can be handed over."""

from __future__ import annotations

import math

from ...base.version import VERSION
from ...base.words import sentence, titled
from ...study.decision import Decision
from ...study.provenance import OWN_PLAN, PLAN_SHEET
from ...tables.writer import Figure, Page, Sheet, workbook
from .. import reasons
from ..summary import all_warnings
from ..verdict import signed

SUMMARY = "Summary"
Lines = list[tuple[str, str | Figure]]


def plan_workbook(decision: Decision) -> bytes:
    """The plan comes first and has no row of totals, because programs and `--own-plan` read it."""
    about = "The whole plan, line by line."
    if OWN_PLAN in decision.inputs.specs:
        about += (
            " To try a change, edit this sheet and score it as your own plan. The other sheets "
            "do not follow an edit."
        )
    plan, further = Sheet(PLAN_SHEET, about, decision.plan()), decision.handover.sheets
    summary = Page(
        SUMMARY,
        decision.inputs.study.question or decision.model.title,
        {
            "The decision": _decided(decision),
            "Totals": [(label, _figure(each)) for label, each in decision.handover.totals.items()],
            "What to expect": _expected(decision),
            "Keep in mind": _cautions(decision),
            "The sheets": [(each.name, each.text) for each in (plan, *further)],
            "Source": _sources(decision),
        },
    )
    return workbook([plan, summary, *further])


def _decided(decision: Decision) -> Lines:
    role, described = reasons.role(decision), decision.describe()
    said = {
        "Chosen" if decision.choice else role: decision.subject.name,
        "In short": described and f"{sentence(described)}.",
        "First step": decision.handover.first_step,
        "Why": reasons.ground(decision),
        "Reason given": decision.reason,
        "Status": signed(decision)
        or f"Nobody has recorded this {decision.model.noun} as the decision.",
    }
    return [(label, text) for label, text in said.items() if text]


def _figure(value: float) -> Figure:
    decimals = next((n for n in (0, 1) if math.isclose(round(value, n), value)), 2)
    return Figure(value, 0 if abs(value) >= 1000 else decimals)


def _expected(decision: Decision) -> Lines:
    lines: Lines = []
    for at, (each, value) in enumerate(
        zip(decision.criteria, decision.subject.values, strict=True)
    ):
        if each.levels or each.notation:
            lines.append((each.label, decision.digits.alone(at, value)))
            continue
        shown = abs(value) * (100 if each.percent else 1)
        decimals = 0 if shown == round(shown) else max(2 - math.floor(math.log10(shown)), 0)
        label = (
            each.label if each.percent or each.unit in each.label else titled(each.label, each.unit)
        )
        lines.append((label, Figure(float(value), min(decimals, 10), each.percent)))
    return lines


def _cautions(decision: Decision) -> Lines:
    said = map(decision.model.settings.for_forms, all_warnings(decision))
    return [("", each) for each in said]


def _sources(decision: Decision) -> Lines:
    inputs = decision.inputs
    tables: Lines = [(inputs.specs[name].title, t.source) for name, t in inputs.tables.items()]
    return [*tables, ("Written with", f"dmrcs {VERSION}")]
