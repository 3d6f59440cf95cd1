"""What the pages and the report say about components and schedules."""

from __future__ import annotations

import numpy as np
import pandas as pd

from ...core.alternatives import Alternatives, Array, Evidence, Solution
from ...core.model import Panel
from ...core.tables.spec import Table
from ...core.words import amount, count, heading, number, percent
from . import charts
from .baselines import NAMES
from .feasibility import proven_obstacle
from .periods import noun, period_names
from .plan import decision, describe
from .scoring import component_risk, risk_curve
from .settings import MaintenanceSettings, criteria
from .workshop import Workshop

RISK = "Risk is the components' average chance of having failed since their last service."


def table_summary(settings: MaintenanceSettings, name: str, table: Table) -> str:
    if name == "slots":
        return f"Work is possible in {count(len(table.frame), 'period')}."
    lives = dict.fromkeys(number(life) for life in table.frame["life"].agg(["min", "max"]))
    components = count(len(table.frame), "component")
    return f"{components}, lasting {' to '.join(lives)} {settings.period_length} from new."


def findings(shop: Workshop, evidence: Evidence) -> str:
    if obstacle := proven_obstacle(shop):
        return obstacle
    cost, rules = criteria(shop.settings)[0], evidence.details["baselines"]
    idle = rules["run_to_failure"]["values"]
    breakdowns = number(idle["reactive_repairs"], idle["reactive_repairs"] / 10)
    text = (
        f"With no planned work, expect about {breakdowns} breakdowns in "
        f"{count(shop.size[1], noun(shop))}, at a cost of {amount(cost, idle['cost'])}."
    )
    allowed = [rule for rule in rules if rules[rule]["feasible"]]
    if not allowed:
        return f"{text} None of the simple rules stays under your risk ceiling."
    best = min(allowed, key=lambda rule: rules[rule]["values"]["cost"])
    if best == "run_to_failure":
        return f"{text} No simple rule for servicing costs less."
    within = " under your risk ceiling" if shop.settings.max_risk < 1 else ""
    return (
        f"{text} The cheapest simple rule{within} is to {_rule(shop, rules[best])}, which costs "
        f"{amount(cost, rules[best]['values']['cost'])}."
    )


def _rule(shop: Workshop, rule: dict) -> str:
    if "interval" in rule:
        every = noun(shop) if rule["interval"] == 1 else count(rule["interval"], noun(shop))
        return f"service each component every {every}"
    if "threshold" in rule:
        return f"service each component when its risk reaches {percent(rule['threshold'])}"
    return "repair only what breaks"


def measure_panels(shop: Workshop, evidence: Evidence) -> list[Panel]:
    rules, named = evidence.details["baselines"], criteria(shop.settings)
    table = pd.DataFrame(
        {"Rule": f"{NAMES[key]}: {_rule(shop, rule)}"}
        | {one.label: amount(one, rule["values"][one.name]) for one in named}
        for key, rule in rules.items()
    )
    if shop.settings.max_risk < 1:
        table["Under the ceiling"] = ["Yes" if one["feasible"] else "No" for one in rules.values()]
    schedules = dict(zip(NAMES.values(), shop.unpack(evidence.arrays["baselines"]), strict=True))
    return [
        Panel(
            "How the simple rules score",
            "Each rule is shown at its cheapest setting that keeps under the risk ceiling, or else "
            "at its safest. Work that does not fit waits for the next free slot.",
            table=table,
        ),
        Panel(
            "Risk under the simple rules",
            f"{RISK} Lower is safer.",
            charts.risk_figure(shop, schedules),
        ),
        Panel(
            "The components",
            "Those whose breakdowns would cost most with no planned work come first.",
            table=_components(shop),
            advanced=not shop.settings.scenario,
        ),
    ]


def _components(shop: Workshop) -> pd.DataFrame:
    unit, failures = shop.settings.period_length, shop.failures[0, :, -1]
    table = pd.DataFrame(
        {
            "Component": shop.names,
            f"Life ({unit})": shop.life.round(2),
            f"Age ({unit})": shop.age.round(2),
            "Ageing": ["Linear" if np.isnan(b) else f"Weibull, shape {b:g}" for b in shop.shape],
            "Risk now (%)": (100 * shop.wear[0, :, 0]).round(1),
            "Breakdowns if left": failures.round(1),
            heading(criteria(shop.settings)[0]): (failures * shop.failure_cost).round(),
        }
    )
    return table.iloc[np.argsort(-failures * shop.failure_cost, kind="stable")]


def choice_panels(shop: Workshop, solution: Solution, shortlist: Alternatives) -> list[Panel]:
    row, name = shortlist.decisions[0], shortlist.ids[0]
    name = f"Schedule {name}" if name.isdigit() else name
    schedule = shop.unpack(row)
    curve, periods = risk_curve(shop, schedule), period_names(shop)
    by_period = pd.DataFrame(
        {
            "When": [period[0].upper() + period[1:] for period in periods],
            "Services": schedule.sum(axis=0),
            "Capacity": shop.capacity,
            "Risk (%)": (100 * curve).round(1),
        }
    )
    return [
        _gantt_panel(shop, row, name),
        Panel(
            "Risk over time",
            f"{RISK} It peaks at {amount(criteria(shop.settings)[2], curve.max())} in "
            f"{periods[curve.argmax()]}.",
            charts.risk_figure(shop, {name: schedule}),
            by_period[["When", "Risk (%)"]],
            half=True,
        ),
        Panel(
            f"Work in each {noun(shop)}",
            f"Each bar is the number of services in one {noun(shop)}. A bar that reaches the line "
            "leaves no room for more.",
            charts.load_figure(shop, schedule),
            by_period[["When", "Services", "Capacity"]],
            half=True,
        ),
    ]


def _gantt_panel(shop: Workshop, row: Array, name: str) -> Panel:
    schedule = shop.unpack(row)
    if len(shop.names) <= charts.MOST_ROWS:
        figure, reading = charts.gantt_figure(shop, schedule), "Each mark is one service."
    else:
        figure = charts.grouped_gantt_figure(shop, schedule)
        reading = (
            f"The {len(shop.names):,} components are grouped by life, and a stronger blue means "
            "that more of a group are serviced. The plan lists every job."
        )
    if shop.blackout.any():
        reading += " No work is allowed in the grey bands."
    if shop.settings.start_date is None:
        reading += " Give a start date in Define to see dates and get a calendar file."
    table = pd.DataFrame(
        {
            "Component": shop.names,
            f"Serviced in {shop.settings.period_length}": [
                ", ".join(map(str, periods)) for periods in decision(shop, row).values()
            ],
            "Highest risk (%)": (100 * component_risk(shop, schedule).max(axis=1)).round(1),
        }
    )
    return Panel(
        "When to service what", f"{name} has {describe(shop, row)}. {reading}", figure, table
    )
