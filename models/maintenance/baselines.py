"""The obvious schedules: run to failure, fixed intervals and a risk threshold."""

from __future__ import annotations

import numpy as np

from ...core.base.arrays import Array
from ...core.base.words import listing
from ...core.front.results import Baselines, Evidence
from ...core.jobs.run import Run
from .periods import noun
from .scoring import score, scores_of, scoring_tables
from .settings import criteria
from .workshop import Workshop

NAMES = {
    "run_to_failure": "Run to failure",
    "fixed_intervals": "Fixed intervals",
    "risk_threshold": "Risk threshold",
}
THRESHOLDS = (0.01, 0.02, 0.05, 0.1, 0.15, 0.2, 0.25, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9)


def by_rule(shop: Workshop, limit: float, *, on_risk: bool) -> Array:
    """Service each component once its age, or its chance of failure, reaches `limit`.

    Work that does not fit waits for the next free slot, the most overdue first.
    """
    components, periods = shop.size
    schedule = np.zeros(shop.size, dtype=np.uint8)
    everyone, last = np.arange(components), np.zeros(components, dtype=np.intp)
    # Work at the very end of the plan could change nothing within it.
    for period in np.flatnonzero(shop.capacity[: periods - 1]) + 1:
        if on_risk:
            urgency = shop.wear[np.minimum(last, 1), everyone, period - last]
        else:
            urgency = period - last + shop.age * (last == 0)
        due = np.flatnonzero(urgency >= limit - 1e-12)
        due = _fitting(shop, due[np.argsort(-urgency[due], kind="stable")], int(period) - 1)
        schedule[due, period - 1], last[due] = 1, period
    return schedule


def _fitting(shop: Workshop, due: Array, period: int) -> Array:
    """The first of these jobs that the period has places and hours for."""
    most, left = shop.capacity[period], shop.room[period]
    if shop.labour[due[:most]].sum() <= left:
        return due[:most]
    taken = list[int]()
    for job, hours in zip(due.tolist(), shop.labour[due].tolist(), strict=True):
        if hours <= left and len(taken) < most:
            taken.append(job)
            left -= hours
    return np.array(taken, int)


def measure(shop: Workshop, run: Run) -> Evidence:
    """Each rule at its best: the cheapest setting under the risk ceiling, or else the safest."""
    tables, names = scoring_tables(shop), [one.name for one in criteria(shop.settings)]
    longest = max(min(shop.size[1] - 1, 2 * shop.life.max()), 1)
    intervals = np.unique(np.geomspace(1, longest, 40).round()).astype(int).tolist()
    rules: dict[str, list[tuple[dict[str, float], float]]] = {
        "run_to_failure": [({}, np.inf)],
        "fixed_intervals": [({"interval": interval}, interval) for interval in intervals],
        "risk_threshold": [({"threshold": threshold}, threshold) for threshold in THRESHOLDS],
    }
    details = {}
    for done, (rule, options) in enumerate(rules.items()):
        run.report(done / len(rules), "Scoring the obvious schedules")
        schedules = [by_rule(shop, at, on_risk=rule == "risk_threshold") for _, at in options]
        values = np.array([score(tables, schedule) for schedule in schedules])
        excess = np.maximum(values[:, 2] - tables.max_risk, 0)
        best = np.lexsort([values[:, 0], excess])[0]
        details[rule] = {
            **options[best][0],
            "feasible": bool(excess[best] == 0),
            "values": dict(zip(names, values[best].tolist(), strict=True)),
        }
    return Evidence({"baselines": details}, {}, _warnings(shop))


def rule_rows(shop: Workshop, evidence: Evidence) -> dict[str, Array]:
    """Each rule's schedule at the setting that `measure` found best, by name."""
    return {
        NAMES[key]: shop.pack(
            by_rule(
                shop,
                rule.get("threshold", rule.get("interval", np.inf)),
                on_risk="threshold" in rule,
            )
        )
        for key, rule in evidence.details["baselines"].items()
    }


def baselines(shop: Workshop, evidence: Evidence) -> Baselines:
    rows = rule_rows(shop, evidence)
    scores = scores_of(shop, np.array([*rows.values()]))
    return Baselines.of(criteria(shop.settings), rows, scores, "breaks the risk ceiling")


def _warnings(shop: Workshop) -> tuple[str, ...]:
    warnings = list(shop.lives.warnings)
    if shop.settings.scenario:
        warnings.append(
            "These components are synthetic, and any components table is ignored. Clear the "
            f"setting {shop.settings.named('scenario')} to use your own."
        )
    if shop.settings.as_published:
        warnings.append(
            "Cost follows the thesis's printed formula, which charges for a failure when a part "
            "survives and can be negative. Do not budget with it."
        )
    if not shop.capacity.any():
        warnings.append("No period can take a job, so the only schedule is to run to failure.")
    elif (too_long := ~shop.fits.any(axis=1)).any():
        warnings.append(
            f"No {noun(shop)} has the hours for {listing(np.array(shop.names)[too_long], 5)}, so no "
            "schedule has that work. A job is not split between periods, so give one of them more "
            "hours in the table of slots, or use longer periods."
        )
    if shop.has_hours and not shop.hours_limited:
        warnings.append(
            "Each job takes one place, however many hours it needs. To keep to the labour that you "
            f"have, set {shop.settings.named('capacity_hours')}."
        )
    if (shop.life < 2).any():
        warnings.append(
            "Some components last less than two periods. At most one breakdown of each is "
            "counted in a period, so shorter periods would give truer figures."
        )
    return tuple(warnings)
