"""The five algorithms side by side, over several seeds at an equal number of evaluations."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from ..base.errors import InputError
from ..base.words import count
from ..front.alternatives import as_costs
from ..front.dominance import distinct_front
from ..jobs.run import Run
from .algorithms import ALGORITHMS, check_algorithm, full_tuning
from .indicators import REFERENCE, paired_margin
from .problem import SearchProblem, Tuning
from .reports import Comparison
from .trials import Trial, checked_count, final_front, judge, portable, run_trial, trial_seeds

MERGED_FRONT = (
    "Distinct points that no run beat, as the search scored them. A study saved from them has "
    "another number, since its model then refines them and scores them afresh."
)


def compare(
    problem: SearchProblem,
    run: Run,
    *,
    algorithms: Sequence[str] = ALGORITHMS,
    seeds: int = 5,
    evaluations: int | None = None,
    tuning: Tuning | None = None,
) -> Comparison:
    names = list(dict.fromkeys(algorithms))
    if not names:
        raise InputError(f"Choose at least one algorithm from {', '.join(ALGORITHMS)}.")
    for name in names:
        check_algorithm(name)
    tuning = full_tuning(problem.tunables, tuning)
    budget = checked_count(
        "evaluations", problem.evaluations if evaluations is None else evaluations
    )
    shared = trial_seeds(run.seed, checked_count("seeds", seeds))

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
        "merged_front_counts": MERGED_FRONT,
        "scale": {
            "criteria": [{"name": each.name, "goal": each.goal} for each in problem.criteria],
            "ideal": judged["scale"].ideal.tolist(),
            "span": judged["scale"].span.tolist(),
            "reference": REFERENCE,
        },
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
    signs = np.array([-1 if each.goal == "max" else 1 for each in problem.criteria])
    fronts = {
        name: [signs * final_front(each.history) for each in runs] for name, runs in groups.items()
    }
    return Comparison(details, merged, tuple(warnings), fronts)


def _ahead(leader: Mapping[str, Any], other: Mapping[str, Any]) -> bool:
    leads = np.subtract(leader["hypervolume"]["runs"], other["hypervolume"]["runs"])
    margin = paired_margin(leads)
    return margin is not None and bool(leads.mean() > margin + 1e-12)
