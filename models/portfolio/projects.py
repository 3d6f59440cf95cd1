"""The checked problem: the projects, their amounts, the budgets and the rules."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from difflib import get_close_matches

import numpy as np

from ...core.base.arrays import Array
from ...core.base.column_settings import ColumnCriterion
from ...core.base.errors import InputError
from ...core.base.messages import Message
from ...core.base.questions import Choice
from ...core.base.settings import mention, setting_error
from ...core.base.words import finder, listing, name_key, plain_words
from ...core.front.alternatives import Criterion, told_apart
from ...core.tables.criteria import read_criteria, read_spreads
from ...core.tables.diagnostics import quoted, rows_named
from ...core.tables.frames import INDEX
from ...core.tables.spec import Table
from .amounts import Amounts, as_summed, points_of
from .rules import Rules, marked, names_projects, read_rules
from .settings import PortfolioSettings, forcing
from .tables import codes, column_of, column_of_names

MOST_PROJECTS, MOST_TARGETS = 5_000, 3
BUDGET_LEFT = "Budget left: "
RULE_LIKE = r"\b(must|mandat|commit|depend|prereq|requires|needs|exclu|one of|either|instead)"


@dataclass(frozen=True, eq=False)
class Budget:
    cost: Amounts
    most: float

    @property
    def name(self) -> str:
        return f"the budget for {self.cost.about.label}"

    @property
    def room(self) -> float:
        return self.cost.steps_within(self.most)


@dataclass(frozen=True, eq=False)
class Projects:
    """A decision is a truth value for each project."""

    settings: PortfolioSettings
    table: Table
    names: Array
    id_column: str | None
    benefits: tuple[Amounts, ...]
    """One for each criterion, even if that is a cost."""
    budgets: tuple[Budget, ...]
    rules: Rules
    forced: Mapping[int, bool]
    current: Array | None
    warnings: tuple[str, ...] = ()

    @property
    def criteria(self) -> tuple[Criterion, ...]:
        return tuple(each.about for each in self.benefits)

    @property
    def columns(self) -> list[Amounts]:
        return [*dict.fromkeys([*(each.cost for each in self.budgets), *self.benefits])]

    def fixed(self) -> tuple[Array, Array]:
        """Those that are in every set, and those that are in none, by the rules and the forcing."""
        rules, forced = self.rules, self.forced
        funded = rules.reached([*np.flatnonzero(rules.must), *(at for at in forced if forced[at])])
        rivals = [own[~funded[own]] for own in rules.groups.values() if funded[own].any()]
        out = [*(at for at in forced if not forced[at]), *(at for own in rivals for at in own)]
        return funded, rules.reached(out, dependants=True)

    def listed(self, which: Array, most: int = 6) -> str:
        """Some projects with their rows, for a message."""
        place = "column" if self.table.turned else "row"
        rows = zip(self.names[which], self.table.frame.index[which], strict=True)
        return listing((f"{quoted(name)} ({place} {row})" for name, row in rows), most)

    def obstacle(self, funded: Array) -> str:
        """Why no set can hold all of `funded`, if the rules or any one budget say so."""
        forced_out = np.array([at for at, value in self.forced.items() if not value], int)
        if len(out := forced_out[funded[forced_out]]):
            needing = funded & self.rules.reached(out, dependants=True)
            needing[out] = False
            why = f"is needed by {self.listed(needing)}" if needing.any() else "must be funded"
            return f"{self.listed(out)} cannot be left out, since it {why}"
        for group in self.rules.crowded(funded):
            own = self.rules.groups[group]
            return (
                f"{self.listed(own[funded[own]])} would have to be funded together, and only one of "
                f"the group {quoted(group)} may be"
            )
        for budget in self.budgets:
            cost = budget.cost
            if cost.whole @ (funded | (cost.whole < 0)) > budget.room:
                paid, most = np.flatnonzero(funded & (cost.whole > 0)), cost.said(budget.most)
                if not len(paid):
                    return f"{budget.name} is {most}, which is less than any set can cost"
                return (
                    f"{self.listed(paid[np.argsort(-cost.each[paid], kind='stable')])} would take "
                    f"{cost.said(float(cost.total(funded)))}, and {budget.name} is {most}"
                )
        return ""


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
    return replace(problem, warnings=(*_cautions(problem), *said, *warnings))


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
    if len(table.frame) > MOST_PROJECTS:
        raise table.error(
            f"{table.source} has {len(table.frame):,} projects, and the limit is {MOST_PROJECTS:,}."
        )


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
    for each, own in zip(written, values.T, strict=True):
        extreme = (np.abs(own) > 1e30) | ((own != 0) & (np.abs(own) < 1e-30))
        table.refuse(
            extreme, "apart from 0, a number's size must be from 1e-30 to 1e+30", each.name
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


def _cautions(problem: Projects) -> list[str]:
    table, (funded, out), found = problem.table, problem.fixed(), []
    free = np.flatnonzero(~funded & ~out)
    causes = {at: problem.obstacle(funded | problem.rules.reached([at])) for at in free.tolist()}
    barred = np.array([at for at, cause in causes.items() if cause], int)
    if len(barred) == len(free) > 0 and problem.budgets:
        found.append(
            f"No {'further ' * bool(funded.any())}project fits. For example, {causes[barred[0]]}. "
            "A budget is in the unit of its own column."
        )
    elif len(barred):
        lead = "For the first, " if len(barred) > 1 else "With it, "
        found.append(f"{problem.listed(barred)} can never be funded. {lead}{causes[barred[0]]}.")
    for budget in problem.budgets:
        cost = budget.cost
        if cost.whole.clip(0).sum() <= budget.room:
            found.append(
                f"All the projects together take {cost.said(float(cost.total(cost.each > 0)))}, so "
                f"{budget.name}, {cost.said(budget.most)}, rules nothing out. A budget is in the "
                "unit of its own column."
            )
    if any(header.startswith(BUDGET_LEFT) for header in table.headers):
        found.append(
            f"{table.source} looks like a downloaded plan, and its column 'Funded' is not read here. "
            "To score an edited plan, give it as your own plan, on Reduce or with --own-plan."
        )
    unread = [h for h in map(str, table.others) if h not in (problem.id_column, INDEX)]
    if rules := [
        h
        for h in unread
        if re.search(RULE_LIKE, plain_words(h))
        or names_projects(table.others[h], table, problem.names.tolist())
    ]:
        found.append(
            f"{table.source}: {listing(map(quoted, rules))} was not read as a rule. If it is one, "
            "head it must, needs or one_of, or say which column is which."
        )
    return found
