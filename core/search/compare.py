"""The five algorithms side by side, over several seeds at an equal number of evaluations."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from ..alternatives import Evidence, as_costs
from ..decide.front import distinct_front
from ..errors import InputError
from ..jobs.run import Run
from ..model import Panel
from ..words import count, listing
from .algorithms import ALGORITHMS, LABELS, check_algorithm, full_tuning
from .indicators import paired_margin
from .problem import SearchProblem, Tuning
from .trials import Trial, at_least, indicator_table, judge, portable, run_trial, trial_seeds


def compare(
    problem: SearchProblem,
    run: Run,
    *,
    algorithms: Sequence[str] = ALGORITHMS,
    seeds: int = 5,
    evaluations: int | None = None,
    tuning: Tuning | None = None,
) -> Evidence:
    """`details` is the report, and `arrays["rows"]` the merged front of all the runs."""
    names = list(dict.fromkeys(algorithms))
    if not names:
        raise InputError(f"Choose at least one algorithm from {', '.join(ALGORITHMS)}.")
    for name in names:
        check_algorithm(name)
    tuning = full_tuning(problem.tunables, tuning)
    budget = at_least("evaluations", problem.evaluations if evaluations is None else evaluations, 1)
    shared = trial_seeds(run.seed, at_least("seeds", seeds, 1))

    trials = [Trial(problem, name, tuning, budget, seed) for name in names for seed in shared]
    message = f"Running {count(len(names), 'algorithm')} on {count(seeds, 'seed')}"
    results = run.part(0, 0.85).map(run_trial, trials, message)
    groups = {name: results[at * seeds : (at + 1) * seeds] for at, name in enumerate(names)}
    judged = judge(groups, run.part(0.85, 1))

    report = judged["groups"]
    ranking = sorted(names, key=lambda name: -report[name]["hypervolume"]["mean"])
    rows = np.concatenate([result.rows for result in results])
    costs = as_costs(np.concatenate([result.values for result in results]), problem.criteria)
    front = distinct_front(costs)
    details = {
        "evaluations": budget,
        "seeds": shared,
        "tuning": tuning,
        "ranking": ranking,
        "tied": [name for name in ranking[1:] if not _ahead(report[ranking[0]], report[name])],
        "algorithms": report,
        "checkpoints": judged["checkpoints"],
        "merged_front_size": judged["size"],
    }
    warnings = []
    if short := sum(result.evaluations < budget for result in results):
        warnings.append(
            f"{short} of {count(len(results), 'run')} ran out of new candidates before "
            f"{budget:,} evaluations, as happens when there are few to try."
        )
    if empty := sum(len(result.rows) == 0 for result in results):
        warnings.append(
            f"{empty} of {len(results)} runs found nothing that meets the constraints. They "
            "count as a hypervolume of 0 and are left out of IGD and IGD+."
        )
    merged = rows[front][portable(rows[front], costs[front])]
    return Evidence(details, {"rows": merged}, tuple(warnings))


def _ahead(leader: Mapping[str, Any], other: Mapping[str, Any]) -> bool:
    leads = np.subtract(leader["hypervolume"]["runs"], other["hypervolume"]["runs"])
    margin = paired_margin(leads)
    return margin is not None and bool(leads.mean() > margin + 1e-12)


def comparison_panels(evidence: Evidence) -> list[Panel]:
    from ..plots.convergence import convergence_figure, seeds_figure

    details = evidence.details
    ranked = {LABELS[name]: details["algorithms"][name] for name in details["ranking"]}
    order = list(LABELS.values())
    return [
        Panel(
            "Algorithms side by side", _verdict(details), table=indicator_table("Algorithm", ranked)
        ),
        Panel(
            "How fast each one gets there",
            "Higher and further left is better. Each line is the mean over seeds, and its band "
            "runs from the worst seed to the best.",
            convergence_figure(details["checkpoints"], ranked, order),
            half=True,
        ),
        Panel(
            "How much luck matters",
            "Each dot is one run's final result, and further right is better. A line joins the "
            "runs of one seed: a real difference shows in every line.",
            seeds_figure(ranked, order),
            half=True,
        ),
        Panel(
            "What the indicators mean",
            "All criteria are first scaled from 0 to 1 over the merged front of every run. "
            "Hypervolume is the share of that space which a run's front beats: more is better. "
            "IGD and IGD+ are distances from the merged front: less is better. Diversity is the "
            "mean distance between two points of a front. Area under curve is the mean "
            "hypervolume during a run, so it rewards getting there early.",
        ),
    ]


def _verdict(details: Mapping[str, Any]) -> str:
    leader, *others = (LABELS[name] for name in details["ranking"])
    tied = [LABELS[name] for name in details["tied"]]
    seeds = len(details["seeds"])
    basis = f"{count(seeds, 'seed')} of {details['evaluations']:,} evaluations"
    if not others:
        verdict = f"{leader} was run alone, on {basis}."
    elif seeds == 1:
        verdict = f"{leader} came first on {basis}, but one seed cannot tell skill from luck."
    elif len(tied) == len(others):
        verdict = f"No algorithm was clearly better than the others on {basis}."
    elif tied:
        verdict = (
            f"{leader} found the best fronts on {basis}, though its lead over "
            f"{listing(tied)} may be luck."
        )
    else:
        verdict = f"{leader} found the best fronts on {basis}, by more than luck explains."
    spread = " Figures are the mean ± the standard deviation over seeds." if seeds > 1 else ""
    merged = count(details["merged_front_size"], "alternative")
    return f"{verdict} The merged front of all runs has {merged}.{spread}"
