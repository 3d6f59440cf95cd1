"""What Measure shows: what is asked for against what there is, and the rules as they were read."""

from __future__ import annotations

import pandas as pd
import plotly.graph_objects as go

from ....core.base.words import count, listing, percent
from ....core.front.amounts import heading
from ....core.front.results import Evidence
from ....core.model import Panel
from ....core.plots.theme import BLUE, GREY, plain, styled
from ....core.tables.criteria import uncertain_note
from ..baselines import benefit_and_money
from ..projects import Projects


def findings(problem: Projects, evidence: Evidence) -> str:
    covered = [
        f"{percent(min(max(each.most / asked, 0), 1))} of {each.cost.about.label}"
        for each in problem.budgets
        if (asked := each.cost.each.clip(0).sum())
    ]
    said = f"You have {count(len(problem.names), 'project')}"
    said += f", and the money for {listing(covered, 4)}." if covered else "."
    return said + uncertain_note(sum(len(each.uncertain) for each in problem.columns))


def _rules(problem: Projects) -> Panel:
    names, rules = problem.names, problem.rules
    rows = [("Committed", name) for name in names[rules.must]]
    rows += [("Needs", f"{project} needs {other}") for project, other in names[rules.needs]]
    rows += [
        (f"One of: {group}", listing(names[own], 12, "or")) for group, own in rules.groups.items()
    ]
    rows += [
        (f"Forced {'in' if value else 'out'}", names[at]) for at, value in problem.forced.items()
    ]
    if not rows:
        text = "None were read. Columns headed must, needs and one_of would give them."
        return Panel("The rules", text)
    text = "Every portfolio that is offered keeps to these."
    return Panel("The rules", text, table=pd.DataFrame(rows, columns=["Rule", "Projects"]))


def measure_panels(problem: Projects, evidence: Evidence) -> list[Panel]:
    benefit, money = benefit_and_money(problem)
    benefit = benefit / max(sum(each.goal == "max" for each in problem.criteria), 1)
    money, must = money / max(len(problem.budgets), 1), problem.rules.must
    figure = go.Figure()
    for name, own, colour in (("Open", ~must, BLUE), ("Committed", must, GREY)):
        if own.any():
            figure.add_scatter(
                x=money[own],
                y=benefit[own],
                name=name,
                mode="markers",
                marker={"color": colour, "size": 10 if len(must) < 200 else 5},
                customdata=[*map(plain, problem.names[own])],
                hovertemplate="%{customdata}<extra></extra>",
            )
    shares = {"tickformat": ".1~%", "rangemode": "tozero"}
    x = "Share of the budget" if problem.budgets else "Share of all the costs"
    styled(figure, x=x, y="Share of all the benefits", xaxis=shares, yaxis=shares)
    columns = {heading(each.about): each.shown(each.each) for each in problem.columns}
    table = pd.DataFrame({"Project ": problem.names, **columns})
    text = (
        "Each dot is a project, and those high on the left give most for the money. "
        "Several benefits, or several budgets, count equally here."
    )
    return [Panel("What each project gives for its cost", text, figure, table), _rules(problem)]
