"""From the table and the settings to the problem, or to an error that names the rows."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from difflib import get_close_matches

import numpy as np

from ...core.base.arrays import Array
from ...core.base.column_settings import ColumnCriterion
from ...core.base.errors import InputError
from ...core.base.messages import Message
from ...core.base.questions import Choice
from ...core.base.settings import mention, setting_error
from ...core.base.words import finder, listing, name_key
from ...core.front.alternatives import told_apart
from ...core.tables.criteria import read_criteria, read_spreads
from ...core.tables.diagnostics import quoted, rows_named
from ...core.tables.spec import Table
from .amounts import Amounts, as_summed, points_of
from .projects import Budget, Projects
from .rules import marked, read_rules
from .settings import PortfolioSettings, forcing
from .tables import codes, column_of, column_of_names

MOST_TARGETS = 3


def prepare(settings: PortfolioSettings, tables: Mapping[str, Table]) -> Projects:
    table = tables["projects"]
    _check_settings(settings, table)
    id_column = settings.id_column or column_of_names(table)
    names = _names(table, id_column)
    amounts, warnings = _amounts(settings, table)
    rules, said = read_rules(table, names.tolist())
    current = marked(table, "current")
    problem = Projects(
        settings,
        table,
        names,
        id_column,
        tuple(amounts[each.column] for each in settings.criteria),
        tuple(
            Budget(amounts[column_of(settings, k)], most) for k, most in settings.budgets.items()
        ),
        rules,
        {},
        current if current.any() else None,
        (*said, *warnings),
    )
    if cause := problem.obstacle(problem.fixed()[0]):
        raise table.error(
            f"{table.source}: no set meets the rules. With what is committed and what that needs, {cause}."
        )
    problem = replace(problem, forced=_forced(settings, names.tolist(), table))
    if cause := problem.obstacle(problem.fixed()[0]):
        raise InputError(
            f"With the projects that are forced in or out, no set meets the rules: {cause}.",
            setting="forced_in" if settings.forced_in else "forced_out",
            offered=[Choice("Stop forcing projects", settings=forcing({}))],
        )
    return problem


def _check_settings(settings: PortfolioSettings, table: Table) -> None:
    goals, known = [each.goal for each in settings.criteria], listing(table.headers, 20)
    if not goals:
        raise InputError(
            f"Choose at least one column of {table.source} as a criterion. It has {known}.",
            setting="criteria",
        )
    if not settings.budgets and {*goals} == {"max"}:
        fault = (
            f" has no entry. Give the most that a column of costs in {table.source} may add up to."
        )
        raise setting_error(settings, "budgets", fault)
    if goals.count("target") > MOST_TARGETS:
        raise setting_error(settings, "criteria", f" may have at most {MOST_TARGETS} targets.")


def _names(table: Table, column: str | None) -> Array:
    """A rule or a recorded plan names a project, so each needs a name of its own."""
    if column is None:
        return np.array([f"Row {row}" for row in table.frame.index], object)
    cells = table.frame[column] if column in table.frame else table.others[column]
    names = cells.map("{:.15g}".format) if cells.dtype == float else cells
    table.refuse((names == "").to_numpy(), "the project has no name", column)
    repeated = names.map(name_key).duplicated(keep=False).to_numpy()
    said = listing(map(quoted, names[repeated].groupby(names.map(name_key), sort=False).first()), 4)
    table.refuse(repeated, f"each project needs a name of its own, and {said} is repeated", column)
    return names.to_numpy(object)


def _amounts(settings: PortfolioSettings, table: Table) -> tuple[dict[str, Amounts], list[str]]:
    chosen = {each.column: each for each in settings.criteria}
    for column in (column_of(settings, each) for each in settings.budgets):
        chosen.setdefault(column, ColumnCriterion(column=column, goal="min"))
    written, values = read_criteria([*chosen.values()], table)
    spreads = read_spreads(written, values, table, settings.spreads, "spreads")
    summed = [as_summed(*each, table) for each in zip(written, values.T, strict=True)]
    said, empty = [each[2] for each in summed if each[2]], np.isnan(values)
    if empty.any():
        where = "; ".join(
            f"{table.named(each.name)}, {rows_named(table.frame.index[own].to_numpy())}"
            for each, own in zip(written, empty.T, strict=True)
            if own.any()
        )
        worded = any("counted as empty" in note for note in table.notes)
        unknown = (
            " Some of them hold words such as TBD, and a figure that is not known yet is not 0."
            * worded
        )
        if not settings.empty_is_zero:
            row, column = np.argwhere(empty)[0]
            raise InputError(
                Message(
                    f"{table.source} has no value under {where}.{unknown} Fill the gaps, or count them as 0 with ",
                    mention(settings, "empty_is_zero", "the setting "),
                    ".",
                ),
                setting="empty_is_zero",
                table=table.name,
                column=written[column].name,
                row=table.frame.index[row],
                offered=[Choice("Count them as 0", settings={"empty_is_zero": True})],
            )
        said.append(f"{table.source}: empty cells count as 0 under {where}.{unknown}")
    for each, own in zip(written, values.T, strict=True):
        if each.notation and each.notation.kind == "abbreviated" and (own > 0).any():
            slight = (own > 0) & (own < np.median(own[own > 0]) / 200)
            if slight.any():
                said.append(
                    f"{table.source}, {rows_named(table.frame.index[slight].to_numpy())}: the figure under "
                    f"{table.named(each.name)} is tiny beside the rest. If a k or an M is missing, add it."
                )
    about = told_apart([each[0] for each in summed])
    return {
        name: Amounts(
            about[at], np.nan_to_num(summed[at][1]), spreads[:, at], at, points_of(written[at])
        )
        for at, name in enumerate(chosen)
    }, said


def _forced(settings: PortfolioSettings, names: list[str], table: Table) -> dict[int, bool]:
    finders, found = [*map(finder, [names, *codes(table).values()])], dict[int, bool]()
    for key, funded in (("forced_in", True), ("forced_out", False)):
        given: list[str] = getattr(settings, key)
        for name in given:
            at = next((row for find in finders if (row := find(name)) is not None), None)
            if at is None or found.setdefault(at, funded) != funded:
                why = "is not in the table" if at is None else "is also forced in"
                error = setting_error(settings, key, f" names {quoted(name)}, which {why}.")
                rest = [each for each in given if each != name]
                near = get_close_matches(name, names, 2) if at is None else []
                error.offered = (
                    *(Choice(f"It is {each}", settings={key: [*rest, each]}) for each in near),
                    Choice(f"Stop forcing {name}", settings={key: rest}),
                )
                raise error
    return found
