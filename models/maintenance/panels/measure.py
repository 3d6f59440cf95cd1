"""What Measure shows: the components, and how the simple rules do."""

from __future__ import annotations

import numpy as np
import pandas as pd

from ....core.base.words import count, number, percent, rough
from ....core.front.amounts import amount, heading
from ....core.front.results import Evidence
from ....core.life.panels import lives_panels, wear_summary
from ....core.model import Panel
from ....core.tables.spec import Table
from ..baselines import NAMES, rule_rows
from ..feasibility import proven_obstacle
from ..periods import noun
from ..settings import MaintenanceSettings, criteria
from ..workshop import Workshop
from . import charts

RISK = "Risk is the components' average chance of having failed since their last service."


def table_summary(settings: MaintenanceSettings, name: str, table: Table) -> str:
    if name == "slots":
        return f"Work is possible in {count(len(table.frame), 'period')}."
    components, typed = count(len(table.frame), "component"), table.numbers("life")
    if np.isnan(typed).any():
        return f"{components}, of which {np.isnan(typed).sum():,} need failure records for a life."
    lives = dict.fromkeys(map(number, (typed.min(), typed.max())))
    return f"{components}, lasting {' to '.join(lives)} {settings.period_length} from new."


def findings(shop: Workshop, evidence: Evidence) -> str:
    if obstacle := proven_obstacle(shop):
        return obstacle
    cost, rules = criteria(shop.settings)[0], evidence.details["baselines"]
    idle = rules["run_to_failure"]["values"]
    breakdowns = number(idle["reactive_repairs"], idle["reactive_repairs"] / 10)
    text = (
        f"{wear_summary(shop.lives)} With no planned work, expect about {breakdowns} breakdowns in "
        f"{count(shop.size[1], noun(shop))}, at a cost of {amount(cost, rough(idle['cost']))}."
    ).lstrip()
    allowed = [rule for rule in rules if rules[rule]["feasible"]]
    if not allowed:
        return f"{text} None of the simple rules stays under your risk ceiling."
    best = min(allowed, key=lambda rule: rules[rule]["values"]["cost"])
    if best == "run_to_failure":
        return f"{text} No simple rule for servicing costs less."
    within = " under your risk ceiling" if shop.settings.max_risk < 1 else ""
    return (
        f"{text} The cheapest simple rule{within} is to {_rule(shop, rules[best])}, which costs "
        f"{amount(cost, rough(rules[best]['values']['cost']))}."
    )


def _rule(shop: Workshop, rule: dict) -> str:
    if "interval" in rule:
        every = noun(shop) if rule["interval"] == 1 else count(rule["interval"], noun(shop))
        return f"service each component every {every}"
    if "threshold" in rule:
        return f"service each component when its risk reaches {percent(rule['threshold'])}"
    return "repair only what breaks"


def measure_panels(shop: Workshop, evidence: Evidence) -> list[Panel]:
    rules = evidence.details["baselines"]
    meanings = " ".join(
        f"{NAMES[key]} means to {_rule(shop, rule)}." for key, rule in rules.items()
    )
    schedules = {name: shop.unpack(row) for name, row in rule_rows(shop, evidence).items()}
    return [
        Panel(
            "Risk under the simple rules",
            f"{RISK} {meanings} Each is at its cheapest setting under the risk ceiling, or else at "
            "its safest, and work that does not fit waits for the next free slot.",
            charts.risk_figure(shop, schedules),
        ),
        Panel(
            "The components",
            "Those whose breakdowns would cost most with no planned work come first.",
            table=_components(shop),
            advanced=not shop.settings.scenario,
        ),
        *lives_panels(shop.lives, shop.names, shop.settings.period_length),
    ]


def _components(shop: Workshop) -> pd.DataFrame:
    unit, failures = shop.settings.period_length, shop.failures[0, :, -1]
    table = pd.DataFrame(
        {
            "Component": shop.names,
            f"Life ({unit})": shop.life.round(2),
            f"Age ({unit})": shop.age.round(2),
            "Ageing": ["Linear" if np.isnan(b) else f"Weibull, shape {b:.3g}" for b in shop.shape],
            "Risk now (%)": (100 * shop.wear[0, :, 0]).round(1),
            "Breakdowns if left": failures.round(1),
            heading(criteria(shop.settings)[0]): (failures * shop.failure_cost).round(),
        }
    )
    return table.iloc[np.argsort(-failures * shop.failure_cost, kind="stable")]
