"""The table of projects, and how to tell such a file from any other table of options."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import pandas as pd

from ...core.base.questions import Choice
from ...core.base.words import count, listing, name_key, plain_words
from ...core.study.magnitudes import check_cells
from ...core.tables.criteria import criterion_columns
from ...core.tables.layout.matching import candidates, naming
from ...core.tables.reader import column_kinds
from ...core.tables.spec import Column, ReadOptions, Table, TableSpec, optional
from ...core.tables.values.numbers import mostly_numbers
from .settings import PortfolioSettings

MOST_PROJECTS = 5_000
RULES = (
    optional(
        "must",
        "text",
        "Committed",
        "Yes for a project that must be funded.",
        synonyms=(
            "must fund",
            "required",
            "must do",
            "mandatory",
            "already committed",
            "compulsory",
        ),
    ),
    optional(
        "needs",
        "text",
        "Needs",
        "The projects that it depends on, with semicolons between them.",
        synonyms=(
            "depends on",
            "requires",
            "prerequisite",
            "prerequisites",
            "dependency",
            "dependencies",
            "predecessor",
            "predecessors",
        ),
    ),
    optional(
        "one_of",
        "text",
        "One of",
        "The name of a group, of which at most one project is funded.",
        synonyms=(
            "one of group",
            "exclusive group",
            "mutually exclusive",
            "alternative group",
            "either or",
        ),
    ),
    optional(
        "current",
        "text",
        "In today's plan",
        "Yes for a project that today's plan funds.",
        synonyms=(
            "current plan",
            "in current plan",
            "today's plan",
            "currently funded",
            "currently planned",
        ),
    ),
)
PROJECT = r"projec?k?t|projet|upgrade|initiative|proposal|overhaul|investment|scheme|work package|portfolio"
COST = r"costs?\b|budget|capex|opex|spend|funding|kosten|outlay|^(year|yr|fy) ?\d+|^20\d\d\b"
BENEFIT = (
    r"benefit|gain|saving|saved|removed|reduction|reduced|avoid|improve|npv|value|nutzen|profit"
)


def column_of(settings: PortfolioSettings, budget: str) -> str:
    """A budget may be on a column that is a criterion too."""
    same = (each.column for each in settings.criteria if name_key(each.column) == name_key(budget))
    return next(same, budget)


@dataclass(frozen=True)
class _Costed:
    """Refuses a row with no cost at all, such as a heading or a "TBD", which would pass for free."""

    costs: tuple[str, ...]

    def __call__(self, table: Table, options: ReadOptions) -> Table:
        if self.costs:
            table.refuse(
                table.frame[[*dict.fromkeys(self.costs)]].isna().all(axis=1).to_numpy(),
                "no cost is given. Write 0 for a project that is free, or a range for one that is in doubt",
                self.costs[0] if len(self.costs) == 1 else "",
                [Choice("Go on without these rows", {"set_aside": True})],
            )
        return table


def _check_size(table: Table) -> None:
    if len(table.frame) > MOST_PROJECTS:
        raise table.error(
            f"{table.source} has {len(table.frame):,} projects, and the limit is {MOST_PROJECTS:,}."
        )
    check_cells(table)


def specs(settings: PortfolioSettings) -> tuple[TableSpec]:
    columns = {each.name: each for each in criterion_columns(settings.criteria)}
    for name in (column_of(settings, each) for each in settings.budgets):
        columns.setdefault(name, Column(name, "number", blank_ok=True))
    if settings.id_column and settings.id_column not in columns:
        columns = {settings.id_column: Column(settings.id_column, "text", blank_ok=True), **columns}
    rules = [each for each in RULES if all(naming(name, each) is None for name in columns)]
    description = "One row for each project, with its name, its costs and its benefits."
    return (
        TableSpec(
            "projects",
            "Projects",
            description,
            (*columns.values(), *rules),
            keep_others=True,
            trade_study=True,
            carried=True,
            check=_check_size,
            derive=_Costed(tuple(column_of(settings, each) for each in settings.budgets)),
        ),
    )


def _says(pattern: str, header: str) -> bool:
    return bool(re.search(rf"\b({pattern})", plain_words(header)))


def column_of_names(table: Table) -> str | None:
    """A column with a few repeats still holds the names, so that the repeats can be pointed out."""

    def tells_apart(cells: pd.Series) -> bool:
        return 2 * cells.nunique() >= len(cells) and not mostly_numbers(cells.head(50).tolist())

    worded = [str(header) for header, cells in table.others.items() if tells_apart(cells)]
    named = [h for h in worded if re.fullmatch(rf"(({PROJECT})s?)? ?(name|title)?", plain_words(h))]
    first = [each for each in table.headers[:1] if each in worded]
    return next(filter(None, [*named, *first, table.names, *worded]), None)


def codes(table: Table) -> dict[str, list[str]]:
    """The unread columns that tell the rows apart, such as `ID`."""
    unique = ((str(header), own) for header, own in table.others.items() if own.is_unique)
    return {header: own.tolist() for header, own in unique if (own != "").all()}


def _costs_and_benefits(table: Table) -> tuple[list[str], list[str]]:
    amounts = [h for h, kind in column_kinds(table).items() if kind in ("number", "ordinal")]
    benefits = [each for each in amounts if _says(BENEFIT, each)]
    return [each for each in amounts if _says(COST, each) and each not in benefits], benefits


def recognises(table: Table) -> tuple[float, str] | None:
    costs, benefits = _costs_and_benefits(table)
    rules = candidates(table.headers, TableSpec("", "", "", RULES[:3]), {})
    worded = [h for h, kind in column_kinds(table).items() if kind == "text"][:2]
    called = any(_says(PROJECT, each) for each in (table.source, *table.headers[:1], *worded))
    if not costs or len(table.headers) < 3 or not (called or rules or benefits):
        return None
    fit = 0.8 if called or rules or len(costs) > 1 else 0.55
    said = (
        f"It reads as {count(len(table.others), 'project')}, with costs under {listing(costs, 4)}."
    )
    return fit, f"{said} You will also need: a budget."


def proposals(settings: PortfolioSettings, tables: Mapping[str, Table]) -> dict[str, Any]:
    """Only headers that say that they are benefits. Define shows these picks, to be changed."""
    table = tables["projects"]
    benefits = [{"column": each, "goal": "max"} for each in _costs_and_benefits(table)[1][:6]]
    found = {"id_column": column_of_names(table), "criteria": benefits}
    return {key: value for key, value in found.items() if value and not getattr(settings, key)}
