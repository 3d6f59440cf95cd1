"""The chosen plan as a workbook that can be handed over."""

from __future__ import annotations

import math

import numpy as np

from ...base.version import VERSION
from ...base.words import listing, sentence, titled
from ...study.decision import Decision
from ...study.provenance import OWN_PLAN, PLAN_SHEET
from ...tables.diagnostics import quoted
from ...tables.layout.matching import candidates
from ...tables.workbook import Figure, Page, Sheet, workbook
from .. import reasons, top
from ..selection.core_index import core_index, core_summary, core_table
from ..summary import all_warnings
from ..verdict import signed

SUMMARY = "Summary"
GUEST = "A guest's trial", "This follows a guest's priorities, and not those of the study's owner."
Lines = list[tuple[str, str | Figure]]


def plan_workbook(decision: Decision, trial: bool = False) -> bytes:
    """The plan comes first and has no row of totals, because programs and `--own-plan` read it."""
    lines, further = decision.plan(), [*decision.handover.sheets]
    if size := top.wanted(decision):
        further.append(top.top_sheet(decision, size))
    if index := core_index(decision):
        further.append(Sheet("Fund, drop or argue", core_summary(decision), core_table(index)))
    plan = Sheet(PLAN_SHEET, _about_plan(decision, [*map(str, lines)]), lines)
    summary = Page(
        SUMMARY,
        decision.inputs.study.question or decision.model.title,
        {
            "The decision": [*[GUEST] * trial, *_decided(decision)],
            "Totals": [(label, _figure(each)) for label, each in decision.handover.totals.items()],
            "What to expect": _expected(decision),
            "Keep in mind": _cautions(decision),
            "The sheets": [(each.name, each.text) for each in (plan, *further)],
            "Source": _sources(decision),
        },
    )
    return workbook([plan, summary, *further])


def _about_plan(decision: Decision, headers: list[str]) -> str:
    inputs, said = decision.inputs, ["The whole plan, line by line."]
    if spec := inputs.specs.get(OWN_PLAN):
        read = listing(quoted(each[0]) for each in candidates(headers, spec, {}).values())
        said.append(
            f"To try a change, edit this sheet and score it as your own plan, which reads only {read}. "
            "Its other columns and the other sheets do not follow an edit."
        )
    unread = {
        h
        for name, table in inputs.tables.items()
        if inputs.specs[name].carried
        for h in table.others
    }
    if copied := [each for each in headers if {each, each.partition(": ")[2]} & unread]:
        said.append(
            f"These were copied from your tables, and affect no figure: {listing(map(quoted, copied), 20)}."
        )
    return " ".join(said)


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


def _figure(value: float, exact: int = 2) -> Figure:
    """Whole if it has no more than `exact` decimals, as a price has, and otherwise as an estimate."""
    for decimals in range(exact + 1):
        if math.isclose(round(value, decimals), value, rel_tol=1e-12, abs_tol=1e-12):
            return Figure(value, 2 if decimals == 1 and abs(value) >= 1000 else decimals)
    return Figure(value, int(np.clip(2 - math.floor(math.log10(abs(value))), 0, 10)))


def _expected(decision: Decision) -> Lines:
    lines: Lines = []
    for at, (each, value) in enumerate(
        zip(decision.criteria, decision.subject.values, strict=True)
    ):
        if each.levels or each.notation:
            lines.append((each.label, decision.digits.alone(at, value)))
            continue
        shown = _figure(
            float(value) * (100 if each.percent else 1),
            exact=8 if decision.model.exact_values else 2,
        )
        label = (
            each.label if each.percent or each.unit in each.label else titled(each.label, each.unit)
        )
        lines.append((label, Figure(float(value), shown.decimals, each.percent)))
    return lines


def _cautions(decision: Decision) -> Lines:
    """A note on how a file was read stays with that file."""
    read = {note for table in decision.inputs.tables.values() for note in table.notes}
    said = (each for each in all_warnings(decision) if each not in read)
    return [("", decision.model.settings.for_forms(each)) for each in said]


def _sources(decision: Decision) -> Lines:
    inputs, lines = decision.inputs, Lines()
    for name, table in inputs.tables.items():
        lines += [(inputs.specs[name].title, table.source), *(("", note) for note in table.notes)]
    return [*lines, ("Written with", f"dmrcs {VERSION}")]
