"""What is allowed in a list of projects, but looks like a slip."""

from __future__ import annotations

import re

import numpy as np

from ...core.base.words import listing, plain_words
from ...core.tables.diagnostics import quoted
from ...core.tables.frames import INDEX
from .projects import BUDGET_LEFT, Projects
from .rules import names_projects

RULE_LIKE = r"\b(must|mandat|commit|depend|prereq|requires|needs|exclu|one of|either|instead)"


def cautions(problem: Projects) -> list[str]:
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
