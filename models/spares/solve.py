"""The slow steps: bounds and obvious stocks, then a search whose front is scored afresh."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from ...core.base.arrays import Array
from ...core.base.errors import InputError
from ...core.base.settings import mention, setting_error
from ...core.base.words import count, number
from ...core.front.alternatives import Alternatives
from ...core.front.dominance import on_front
from ...core.front.results import Evidence, Scores, Solution
from ...core.jobs.run import Run
from ...core.search.problem import SearchProblem
from .baselines import (
    CURRENT,
    RULE,
    SUFFICIENT,
    UNLIMITED_SPARES,
    baselines,
    reference_stocks,
    with_rules,
)
from .certificate import certificate
from .finalists import RESIMULATION_BUDGET, finalists, noise_warnings
from .fleet import Fleet
from .on_curve import answered, for_target
from .pipelines import Pipelines, best_choices
from .plan import decision
from .queries import available, out_of_reach
from .search.corrected import PILOTS, WORK, affordable, corrected_search
from .search.evolution import StockSearch, nsga2, starting_curve
from .search.hybrid import hybrid_curve
from .search.sampling import binary_ga, random_search
from .settings import criteria
from .simulator.performance import Performance, assess
from .simulator.simulate import (
    BOUNDS,
    UNLIMITED,
    RandomStreams,
    compile_loop,
    fresh_streams,
    score,
    search_streams,
    simulate,
)

SEARCHES = {"nsga2": nsga2, "hybrid": hybrid_curve, "random": random_search, "ga": binary_ga}
MOST_WORK = 10_000 * WORK
"""About two days on one core."""


def sufficiency_bounds(fleet: Fleet, run: Run) -> Array:
    """The largest row: for each store and the teams, enough for the chance in `sufficiency` of
    never running short, while everything else is unlimited."""
    chance = fleet.settings.sufficiency
    if fleet.large:
        return Pipelines.of(fleet).sufficient(chance)
    streams = RandomStreams(run.seed, BOUNDS, max(200, round(3 / (1 - chance))))
    row = fleet.row(UNLIMITED, UNLIMITED)
    # The shortest preventive intervals use the most spares.
    row[fleet.teams_column + 1 :] = [
        len(each) - 1 for each in fleet.parts.interval_choices.values()
    ]
    tally = simulate(fleet, row[None], streams, run, "Finding how many spares could ever be needed")
    peaks = np.column_stack([tally.most_drawn[0].reshape(streams.lives, -1), tally.most_busy[0]])
    # One more life stays within the k-th smallest of n peaks with a chance of k / (n + 1) or more.
    rank = math.ceil(chance * (streams.lives + 1))
    row[: fleet.teams_column + 1] = np.sort(peaks, axis=0)[rank - 1]
    row[fleet.teams_column] = max(fleet.teams(row), fleet.fewest_teams)
    return row


def _check_work(fleet: Fleet, run: Run) -> None:
    """Each setting has its own limit, but their product can still take years."""
    settings = fleet.settings
    lives = search_streams(fleet, run.seed).lives
    # The default method simulates fewer plans as each takes longer.
    searched, reported = (2 * PILOTS, 15)
    if settings.method != "vari-metric":
        searched, reported = settings.simulations, RESIMULATION_BUDGET
    for name, plans, each in (
        ("replications", reported, settings.replications),
        ("search_replications", searched, settings.search_replications),
        ("simulations", searched, lives),
    ):
        if each and not run.scheduler and plans > affordable(fleet, each, MOST_WORK):
            raise setting_error(
                settings,
                name,
                f": {count(plans, 'plan')} of this fleet, each over "
                f"{count(each, 'service life', 'service lives')}, would take days to simulate. "
                "Lower it, or use a cluster.",
            )


def measure(fleet: Fleet, run: Run) -> Evidence:
    _check_work(fleet, run)
    if not run.scheduler:
        run.report(0, "Preparing the simulator")
        compile_loop(fleet)
    bounds = sufficiency_bounds(fleet, run.part(0, 0.7))
    pipelines = Pipelines.of(fleet)
    rule = pipelines.rule_of_thumb()
    rows = {
        RULE: rule,
        SUFFICIENT: fleet.row(fleet.stock(bounds), fleet.teams(bounds)),
        UNLIMITED_SPARES: fleet.row(UNLIMITED, UNLIMITED),
    }
    for name in SUFFICIENT, UNLIMITED_SPARES:
        rows[name][fleet.teams_column + 1 :] = best_choices(fleet.parts)
    warnings = [*fleet.notes, *fleet.parts.lives.warnings]
    if fleet.current_stock is not None:
        teams = fleet.settings.current_teams
        if teams is None:
            teams = fleet.teams(rule)
        if teams and fleet.settings.current_teams is None:
            warnings.append(
                f"The current stock was simulated with {count(teams, 'repair team')}, just enough "
                "for the workload. Give the number of repair teams you have now if it differs."
            )
        rows = {CURRENT: fleet.row(fleet.current_stock, teams), **rows}
    streams, rest = fresh_streams(fleet, run.seed), run.part(0.7, 1)
    found = assess(fleet, np.array([*rows.values()]), streams, rest, "Simulating the obvious plans")
    details = {"stocks": list(rows), "workload": pipelines.workload}
    return Evidence(details, {**vars(found), "bounds": bounds}, tuple(warnings))


def solve(fleet: Fleet, evidence: Evidence, run: Run) -> Solution:
    _check_work(fleet, run)
    settings, parts = fleet.settings, fleet.parts
    unlimited = reference_stocks(evidence)[UNLIMITED_SPARES]
    # An empty shelf puts off planned swaps, so with those a lean stock may beat an unlimited one.
    if not parts.interval_choices and np.isinf(parts.interval).all():
        _check_reach(fleet, unlimited)
    streams = search_streams(fleet, run.seed)
    if settings.method == "vari-metric":
        return _from_curve(fleet, evidence, streams, run)
    tried = SEARCHES[settings.method](
        fleet, evidence.arrays["bounds"], streams, settings.simulations, run.part(0, 0.45)
    )
    # A lucky stock may have pushed a sound one of the starting curve off the search's front.
    chosen = [finalists(fleet, each) for each in (tried, tried.start) if each]
    if settings.method == "nsga2":
        # What the user owns may lie outside the search's bounds, and yet be the best buy.
        chosen.append(baselines(fleet, evidence).decisions)
    rows = np.unique(np.concatenate(chosen), axis=0)
    solution = rescored(fleet, evidence, rows, run.part(0.45, 1))
    search = {
        "method": settings.method,
        "simulations": tried.simulations,
        "search_replications": streams.lives,
    }
    note = (
        f"The search simulated {count(tried.simulations, 'plan')}, each against the same "
        "failures. It gives good plans, but no proof that they are the best."
    )
    details = search | {**solution.details, "gap": None}
    return replace(solution, details=details, notes=(note, *solution.notes))


def _from_curve(fleet: Fleet, evidence: Evidence, streams: RandomStreams, run: Run) -> Solution:
    curve, rows, spent = corrected_search(
        fleet, evidence.arrays["bounds"], streams, run.part(0, 0.4)
    )
    rows = np.concatenate([rows, baselines(fleet, evidence).decisions])
    rows = np.array([*{row.tobytes(): row for row in rows}.values()])
    solution = rescored(fleet, evidence, rows, run.part(0.4, 0.9))
    solution = replace(solution, arrays={**solution.arrays, **curve.arrays()})
    if (
        fleet.settings.least_availability
        and affordable(fleet, solution.details["replications"]) > 5
    ):
        solution = for_target(
            fleet, curve, solution, fleet.settings.most_unavailability, run.part(0.9, 0.9)
        )
    solution = answered(fleet, evidence, solution, run.part(0.9, 1))
    run.report(1, "Checking how near the best these plans are")
    gap, proof = certificate(fleet, curve, solution.alternatives.decisions)
    search = {"method": "vari-metric", "simulations": spent, "search_replications": streams.lives}
    note = f"It began with a curve of {count(len(curve.points), 'plan')}, each the best value for its cost by formula."
    details = search | {**solution.details, "gap": gap}
    return replace(solution, details=details, notes=(note, proof, *solution.notes))


def score_plans(fleet: Fleet, evidence: Evidence, rows: Array, run: Run) -> Scores:
    streams = fresh_streams(fleet, run.seed)
    return with_rules(fleet, rows, score(fleet, rows, streams, run, "Simulating the plan"))


def _check_reach(fleet: Fleet, *candidates: Performance) -> None:
    best = min(candidates, key=lambda each: each.interval[0])
    for name in "least_availability", "target_availability":
        target = getattr(fleet.settings, name)
        if target is not None and 1 - target < best.interval[0]:
            reason = out_of_reach(target, float(best.values[1]))
            raise setting_error(fleet.settings, name, f": {reason}")


def rescored(fleet: Fleet, evidence: Evidence, rows: Array, run: Run) -> Solution:
    """A search favours stocks that were lucky, so only new random numbers are reported."""
    references, obvious = reference_stocks(evidence), baselines(fleet, evidence)
    streams = fresh_streams(fleet, run.seed)
    # Measure has already simulated the obvious stocks on these numbers.
    known = Performance.stored(evidence.arrays).of_each(obvious.decisions)
    rows, message = rows.astype(np.int32), "Checking the best plans on fresh random numbers"
    again = np.array([(known.rows == row).all(axis=1).any() for row in rows])
    found = known.of_each(rows[again]).plus(known) if again.any() else known
    found = (
        assess(fleet, rows[~again], streams, run, message).plus(found) if not again.all() else found
    )
    rows = found.rows
    own, goals = len(rows) - len(obvious), criteria(fleet.settings)
    allowed = np.flatnonzero([not fleet.orders.broken(fleet.held(row)) for row in rows[:own]])
    best = found[int(allowed[found.values[allowed, 1].argmin()])]
    _check_reach(fleet, references[UNLIMITED_SPARES], best)
    kept = allowed[found.values[allowed, 1] <= fleet.settings.most_unavailability]
    if not len(kept):
        raise _falls_short(fleet, float(best.values[1]))
    alternatives = Alternatives.numbered(goals, found.values[kept], rows[kept])
    details = {
        "replications": streams.lives,
        "performance": {name: stock.as_json(fleet) for name, stock in references.items()},
        "unavailability_floor": float(references[UNLIMITED_SPARES].values[1]),
        "sufficiency": decision(fleet, references[SUFFICIENT].rows),
    }
    note = (
        f"Every figure shown comes from {streams.lives:,} new simulations of the "
        f"{number(fleet.settings.service_life)}-year service life, which the search never saw."
    )
    warnings = (
        *_what_is_owned(fleet),
        *_useless_plans(fleet, alternatives),
        *noise_warnings(found[kept]),
    )
    return Solution(alternatives, obvious, details, vars(found), warnings, (note,))


def _falls_short(fleet: Fleet, down: float) -> InputError:
    settings, budget = fleet.settings, fleet.orders.budget
    if budget is None:
        return setting_error(
            settings,
            "least_availability",
            f": the best plan that the search found gives only {available(down)}. "
            "Lower the setting, or let the search simulate more plans.",
        )
    return setting_error(
        settings,
        "purchase_budget",
        f": the best plan that was found for {fleet.exact_money(budget)} gives an availability of "
        f"only {available(down)}. Raise it, or lower ",
        mention(settings, "least_availability"),
        ".",
    )


def _what_is_owned(fleet: Fleet) -> tuple[str, ...]:
    if fleet.orders.budget is None or fleet.paid_for.any():
        return ()
    if fleet.current_stock is not None:
        return (
            "Cost counts the spares that you own at their full price, so a plan can look cheaper by "
            "doing without them. If giving them up saves you nothing, switch on "
            f"{fleet.settings.named('owned_is_paid')}.",
        ) * bool(fleet.current_stock.any())
    return (
        "No table of current stock was given, so every spare is paid for from the money to spend "
        "now. If you own any, add that table in Measure.",
    )


def _useless_plans(fleet: Fleet, found: Alternatives) -> tuple[str, ...]:
    down = found.values[on_front(found.costs), 1]
    if fleet.settings.least_availability or np.ptp(down) < 0.1:
        return ()
    return (
        f"The cheapest plan keeps a system up only {available(float(down.max()))} of the time. Such "
        "plans stretch the scale, and pull the recommendation towards them. Set "
        f"{fleet.settings.named('least_availability')}, in Define.",
    )


def search_problem(fleet: Fleet, evidence: Evidence, run: Run) -> SearchProblem:
    """Each compared or tuned run is one item of a batch, so it simulates in its own process."""
    bounds, streams = evidence.arrays["bounds"], search_streams(fleet, run.seed)
    budget = fleet.settings.simulations
    curve = starting_curve(fleet, bounds, streams, budget, run.part(0, 0))
    return StockSearch(fleet, bounds, curve, streams, Run()).problem(budget - curve.simulations)
