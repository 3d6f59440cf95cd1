"""Results and progress as the command line shows them."""

from __future__ import annotations

import json
import re
import shlex
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from pydantic import TypeAdapter
from rich import box
from rich.console import Console
from rich.progress import BarColumn, Progress, TextColumn, TimeElapsedColumn
from rich.table import Table

from ..core.explain import elicitation, ranks, reasons, summary, tabulate, what_if
from ..core.explain.changes import Changes
from ..core.explain.selection import core_index, variations
from ..core.explain.top import ranking_table, top_answer, top_basis, top_doubt, wanted
from ..core.explain.verdict import has_moved, signed, verdict
from ..core.life.distributions import TITLES
from ..core.life.fit import Fit
from ..core.model import Panel
from ..core.study.decision import Decision
from ..core.what_if.analysis import Analysis

HUGE = 10_000


def _console(stderr: bool = False) -> Console:
    stream = sys.stderr if stderr else sys.stdout
    width = None if stream.isatty() else 240
    return Console(file=stream, markup=False, emoji=False, highlight=False, width=width)


def _printable(text: object) -> str:
    """Users' text must not steer the terminal."""
    return re.sub(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]", " ", str(text))


def say(*lines: str) -> None:
    print(*map(_printable, lines), sep="\n")


def show_json(document: dict[str, Any]) -> None:
    """Python's own encoder takes a second over a huge front, and Pydantic's a tenth of that."""
    if len(document["front"]) > HUGE:
        print(TypeAdapter(dict[str, Any]).dump_json(document, ensure_ascii=True).decode())
    else:
        print(json.dumps(document))


def warn(warnings: Iterable[str]) -> None:
    for warning in warnings:
        print(f"Warning: {_printable(warning)}", file=sys.stderr)


@contextmanager
def progress_bar() -> Iterator[Callable[[float, str], None]]:
    columns = (TextColumn("{task.description}", markup=False), BarColumn(), TimeElapsedColumn())
    console = _console(stderr=True)
    with Progress(
        *columns, console=console, transient=True, disable=not console.is_terminal
    ) as bar:
        task = bar.add_task("Starting", total=1)
        yield lambda fraction, message: bar.update(task, completed=fraction, description=message)


def show_table(frame: pd.DataFrame | None) -> None:
    if frame is not None:
        table = Table(box=box.SIMPLE_HEAD)
        for header in frame.columns:
            table.add_column(_printable(header), overflow="fold")
        for row in frame.itertuples(index=False):
            table.add_row(*map(_printable, row))
        _console().print(table)


def show_panel(panel: Panel) -> None:
    say(panel.text)
    show_table(panel.table)


def show_lives(fit: Fit, understood: str, notes: list[str], forecast: float | None) -> None:
    from ..core.life import fit_summary, panels

    warn([*notes, *fit_summary.warnings(fit)])
    say(understood)
    parameters = fit_summary.parameter_ranges(fit)
    for at, (_, _, recommendation) in enumerate(fit_summary.verdicts(fit)):
        values = [
            f"{name} {value[at]:.6g} (90% range {ends[at, 0]:.4g} to {ends[at, 1]:.4g})"
            for name, (value, ends) in parameters.items()
        ]
        say(
            f"{fit.records.names[at] or 'All'}: {fit_summary.source_text(fit, at)}.",
            f"  {recommendation} {fit_summary.life_sentence(fit, at)}",
            f"  {TITLES[fit.distribution]}: {', '.join(values)}.",
            *([f"  {fit_summary.forecast_sentence(fit, at, forecast)}"] if forecast else []),
        )
    show_panel(panels.comparison_panel(fit, np.arange(len(fit.source))))


def show_decision(decision: Decision, *, others: bool, top: int | None) -> None:
    recommendation, plan = decision.recommendation, decision.choice
    opening = [
        decision.inputs.study.question,
        *decision.inputs.understood,
        reasons.contenders_summary(decision),
        reasons.front_summary(decision),
        "" if decision.landscape.no_trade_off else reasons.guarantee_summary(decision),
    ]
    say(*dict.fromkeys(filter(None, opening)), *decision.notes)
    rows = list(dict.fromkeys([*decision.contenders, *decision.shortlist]))
    show_table(tabulate.shortlist_table(decision, rows, ids=True))
    if decision.digits.note:
        say(decision.digits.note)
    if len(rows) < len(decision.front):
        say(f"--json lists all {len(decision.front):,} on the front, and --top ranks them.")
    show_table(tabulate.baseline_table(decision))
    if others and len(dropped := tabulate.dropped_rows(decision)):
        show_table(tabulate.dropped_table(decision, dropped))
    if index := core_index.core_index(decision):
        lists = core_index.core_lists(index).items()
        say(core_index.core_summary(decision), *(f"- {word}: {names}" for word, names in lists))
        for panel in variations.budget_panels(decision)[:1] if index.items.budget_changes else ():
            show_panel(panel)
    if decision.compromise:
        show_table(tabulate.stakeholder_table(decision))
        say(f"Compromise: {decision.full_name(decision.compromise.row)}")
    say(
        f"Recommended: {decision.full_name(recommendation.recommended)}", reasons.headline(decision)
    )
    if plan:
        name = plan.name if plan.row is None else decision.full_name(plan.row)
        say(f"Your choice: {name}. {decision.reason}".rstrip(), signed(decision))
        if (
            decision.record
            and has_moved(decision)
            and decision.standing
            and decision.standing.stands
        ):
            say(verdict(decision))
    if first := decision.handover.first_step:
        say(f"First step: {first}")
    for line in summary.reasons(decision):
        say(f"- {line}")
    for reply, other in summary.replies(decision).items():
        say(reply)
        if other:
            say(f"To choose that {decision.model.noun}, add --prefer choice={other}.")
    if (safer := ranks.limits_risk(decision)[1]) is not None:
        choice = shlex.quote(f"choice={json.dumps(decision.front.ids[safer], ensure_ascii=False)}")
        say(
            f"To choose {decision.introduced(safer)}, which is surer to keep to the limits, add --prefer {choice}."
        )
    if decision.footing != "firm" and decision.question and not decision.too_close_to_ask:
        say("Which would you rather have? Add your answer to the preference pairwise_comparisons.")
        show_table(elicitation.question_table(decision, decision.question))
    if size := top or wanted(decision):
        if decision.model.lists_all and size > 1:
            lines = top_answer(decision, size), top_basis(decision), top_doubt(decision, size)
            say(*filter(None, lines))
        show_table(ranking_table(decision, size))


def show_changes(decision: Decision, changes: Changes, saved: Path | None) -> None:
    say(changes.verdict, *(f"- {line}" for line in changes.lines), *decision.inputs.understood)
    show_table(changes.values)
    for reply in summary.replies(decision):
        say(reply)
    found = decision.standing
    if found is None:
        say(f"Recommended: {decision.full_name(decision.recommendation.recommended)}")
        say(reasons.headline(decision))
    if not saved:
        say("No file was changed. To keep this update, add --save FILE.dmrcs.")
    elif found and not found.stands and found.best is not None:
        file, choice = (
            shlex.quote(str(saved)),
            json.dumps(decision.front.ids[found.best], ensure_ascii=False),
        )
        say(
            f"To record the switch: dmrcs run {file} --prefer {shlex.quote(f'choice={choice}')} "
            f"--prefer 'reason=YOUR REASON' --save {file}"
        )


def show_what_if(analysis: Analysis) -> None:
    if "" not in analysis.scenarios:
        say(what_if.headline(analysis))
        show_table(what_if.break_even_table(analysis))
        for line in (*what_if.assumption_lines(analysis), *what_if.untried_lines(analysis)):
            say(f"- {line}")
    for name in analysis.standings:
        say(f"{name}: " * bool(name) + what_if.changes_text(analysis, analysis.scenarios[name]))
        show_table(what_if.values_table(analysis, name))
        say(*filter(None, [what_if.best_line(analysis, name), what_if.search_line(analysis, name)]))
    if analysis.standings:
        say(what_if.robust_line(analysis), what_if.POINTS)
    if note := what_if.footing(analysis):
        say(note)
