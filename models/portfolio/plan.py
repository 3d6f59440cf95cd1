"""One portfolio as a phrase, as a list of what is in and out, and as read back from that list."""

from __future__ import annotations

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from ...core.base.arrays import Array
from ...core.base.words import count, listing, places, plain_words, titled
from ...core.front.amounts import heading
from ...core.front.results import Solution
from ...core.model import Handover, Sheet
from ...core.tables.carried import carried
from ...core.tables.diagnostics import quoted
from ...core.tables.frames import INDEX
from ...core.tables.spec import Column, Table, optional
from .projects import BUDGET_LEFT, Projects
from .rules import marked
from .tables import codes

CODE = r"\b(id|code|ref|reference|no|number|wbs)\b"
PROJECT, FUNDED, MOST_NAMED = "Project", "Funded", 30
OWN_COLUMNS = (
    Column("project", "id", PROJECT, "Its name in the table of projects.", synonyms=("name",)),
    optional(
        "funded",
        "text",
        FUNDED,
        "Yes or no. Without this column, all that are listed are funded.",
        synonyms=("fund",),
    ),
)


def describe(problem: Projects, funded: Array) -> str:
    spent = [
        f"{each.cost.said(float(each.cost.total(funded)))} of {each.cost.said(each.most)}"
        for each in problem.budgets
    ]
    size = f"{int(funded.sum()):,} of the {count(len(funded), 'project')}"
    return f"{size}, for {listing(spent, 3)}" if spent else size


def _ties(problem: Projects, funded: Array) -> list[str]:
    """For each project, the rule that settles it, if one does."""
    names, rules = problem.names, problem.rules
    said = np.full(len(names), "", object)
    for project, other in rules.needs.tolist():
        if funded[project] and funded[other]:
            said[other] = f"Needed by {names[project]}"
        elif not funded[other]:
            said[project] = f"Needs {names[other]}"
    for own in (each for each in rules.groups.values() if funded[each].any()):
        said[own[~funded[own]]] = f"{names[own[funded[own]][0]]} is funded in its place"
    for at, value in problem.forced.items():
        said[at] = "Forced in" if value else "Forced out"
    said[rules.must] = "Committed"
    return list(said)


def plan(problem: Projects, solution: Solution, funded: Array) -> pd.DataFrame:
    """The funded come first, each with what is left of each budget after it."""
    order = np.argsort(~funded, kind="stable")
    frame = pd.DataFrame(
        {PROJECT: problem.names[order], FUNDED: np.where(funded[order], "Yes", "No")}
    )
    added: list[tuple[str, object]] = []
    if problem.current is not None:
        change = np.select([funded == problem.current, funded], ["", "Added"], "Dropped")
        added.append(("Against today's plan", change[order]))
    added += [(heading(each.about), each.shown(each.each[order])) for each in problem.columns]
    for each in problem.budgets:
        left = each.most - np.cumsum(each.cost.whole[order]) * each.cost.step
        left[np.abs(left) < 1e-12 * abs(each.most)] = 0
        left = np.where(funded[order], each.cost.shown(left), np.nan)
        added.append((BUDGET_LEFT + heading(each.cost.about), left))
    if any(ties := _ties(problem, funded)):
        added.append(("Rule", np.array(ties, object)[order]))
    for header, cells in added:
        frame[
            f"Projects: {header}"
            if header.casefold() in {*map(str.casefold, frame), "name", "fund"}
            else header
        ] = cells
    others = problem.table.others.drop(columns=[problem.id_column, INDEX], errors="ignore")
    return carried(frame, others, order, "Projects", OWN_COLUMNS)


def spending(problem: Projects, funded: Array) -> pd.DataFrame:
    rows = []
    for each in problem.budgets:
        spent = float(each.cost.total(funded))
        amounts = each.cost.shown(np.array([each.most, spent, each.most - spent]))
        rows.append([heading(each.cost.about), *amounts])
    return pd.DataFrame(rows, columns=["Column", "Budget", "Spent", "Left"])


def handover(problem: Projects, solution: Solution, funded: Array, values: Array) -> Handover:
    names, table = problem.names, spending(problem, funded)
    first = f"Fund {count(int(funded.sum()), 'project')}: {'; '.join(names[funded][:MOST_NAMED])}"
    first += "; and the rest that the plan marks." if funded.sum() > MOST_NAMED else "."
    first = first if funded.any() else "Fund none of the projects."
    if problem.current is not None:
        changes = {"adds": funded & ~problem.current, "drops": problem.current & ~funded}
        said = [f"{verb} {int(own.sum()):,}" for verb, own in changes.items() if own.any()]
        first += f" Against today's plan, that {listing(said) or 'changes nothing'}."
    totals = {"Projects funded": float(funded.sum())}
    totals |= {
        titled("Spent", column): spent
        for column, spent in zip(table["Column"], table["Spent"], strict=True)
    }
    sheets = [Sheet("Budgets", "What the funded projects take of each budget.", table)]
    return Handover(first, totals, sheets if problem.budgets else [])


def _funded(table: Table) -> Array:
    return marked(table, "funded") if "funded" in table.frame else np.ones(len(table.frame), bool)


def _rows(problem: Projects, table: Table) -> Array:
    """Each line's project, or −1. One that was renamed is known by a code that the plan carried."""
    rows = places(problem.names.tolist(), table.frame["project"])
    for header, own in codes(problem.table).items():
        if header in table.others and re.search(CODE, plain_words(header)):
            by_code, named = places(own, table.others[header]), rows >= 0
            # Serial numbers that were handed out afresh would match the wrong projects.
            if named.any() and (by_code == rows)[named].all() and not all(map(str.isdigit, own)):
                rows = np.where(named | np.isin(by_code, rows), rows, by_code)
    return rows


def own_decision(problem: Projects, table: Table) -> Array:
    rows = _rows(problem, table)
    unknown = listing(map(quoted, table.frame["project"][rows < 0]), 4, "or")
    table.refuse(rows < 0, f"there is no project called {unknown}", "project")
    funded = np.zeros(len(problem.names), bool)
    funded[rows[_funded(table)]] = True
    return funded


def remaining(problem: Projects, table: Table) -> tuple[Table, dict[str, bool]]:
    gone = _rows(problem, table) < 0
    was_funded = dict(zip(table.frame["project"][gone], _funded(table)[gone].tolist(), strict=True))
    return replace(
        table, frame=table.frame[~gone], others=table.others.reindex(table.frame.index[~gone])
    ), was_funded


def update_notes(before: Projects, after: Projects, funded: Array) -> list[str]:
    was = {each.about.name: each.points for each in before.columns}
    return [
        f"The words under {quoted(each.about.label)} now count for other points than they did, which "
        "alone can change the best set. To hold them, give all the words as the criterion's levels."
        for each in after.columns
        if any(was.get(each.about.name, {}).get(word, at) != at for word, at in each.points.items())
    ]


def notes(problem: Projects, table: Table) -> list[str]:
    if "funded" not in table.frame:
        return [
            f"{table.source} has no column {quoted(FUNDED)}, so all that it lists count as funded."
        ]
    absent = np.delete(problem.names, _rows(problem, table))
    return [
        f"{table.source} does not list {listing(absent, 5, 'or')}, which count as not funded."
    ] * bool(len(absent))
