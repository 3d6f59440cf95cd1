"""The slow steps. Each takes a study's inputs and returns the results to keep with it."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any, get_args

import numpy as np
from threadpoolctl import threadpool_limits

from ..base.errors import InputError
from ..decide.thinning import for_saving
from ..front.alternatives import Alternatives
from ..front.limits import Limits
from ..front.results import Baselines, Evidence, Solution
from ..jobs.run import Run
from ..model import Search
from ..search.algorithms import ALGORITHMS
from . import packing
from .history.rescoring import record_waits, rescored
from .history.revisions import kept
from .history.standing import reweighed
from .inputs import Inputs
from .provenance import OWN_PLAN, YOUR_PLAN
from .study import ResultName, SavedResult, Study

Results = dict[ResultName, SavedResult]


def measure(inputs: Inputs, run: Run) -> Results:
    problem = inputs.problem
    if inputs.model.measure is None:
        return {}
    if run.cache and (result := inputs.current("evidence")):
        return {"evidence": result}
    with threadpool_limits(1):
        evidence = inputs.model.measure(problem, replace(run, seed=inputs.study.seed))
    return {"evidence": inputs.saved("evidence", packing.pack_evidence(evidence))}


def _measured(inputs: Inputs, run: Run) -> tuple[Results, Evidence, Run]:
    """The evidence, and what is left of the run for the step that needs it."""
    run = replace(run, seed=inputs.study.seed)
    spent = 0.3 if inputs.evidence is None else 0.0
    results = measure(inputs, run.part(0, spent))
    evidence = packing.unpack_evidence(results["evidence"]) if results else Evidence()
    return results, evidence, run.part(spent, 1)


def _finished(
    inputs: Inputs,
    evidence: Evidence,
    solution: Solution,
    run: Run,
    searched: packing.LimitSets = (),
) -> Results:
    """`solution` as it is saved, once the study's limits have had a search of their own."""
    model, bounds = inputs.model, inputs.study.preferences.limits
    if not len(solution.alternatives):
        raise InputError(f"No {model.noun} meets every constraint.")
    criteria = solution.alternatives.criteria
    limits = Limits.of(bounds, criteria)
    if model.solve_within and limits and not solution.settles(limits):
        with threadpool_limits(1):
            solution = model.solve_within(inputs.problem, evidence, solution, limits, run)
        searched = [*searched, bounds]
    if not model.lists_all:
        within = [Limits.of(each, criteria) for each in [*searched, bounds]]
        surest = (inputs.surest(solution, each) for each in [*within, Limits.of({}, criteria)])
        solution = for_saving(solution, within, [row for row in surest if row is not None])
    solution = replace(
        solution, warnings=tuple(dict.fromkeys([*evidence.warnings, *solution.warnings]))
    )
    saved = inputs.saved("solution", packing.pack_solution(solution, searched))
    last = run.part(1, 1)
    return {
        "solution": saved,
        **_own_plan(inputs, evidence, last),
        **_recorded_plan(inputs, evidence, solution, last),
    }


def solve(inputs: Inputs, run: Run) -> Results:
    inputs = inputs.afresh()
    results, evidence, run = _measured(inputs, run)
    _ = inputs.own_decision  # a fault in it should not wait for the search
    share = 0.6 if inputs.model.solve_within and inputs.study.preferences.limits else 1
    with threadpool_limits(1):
        solution = inputs.model.solve(inputs.problem, evidence, run.part(0, share))
    return results | _finished(inputs, evidence, solution, run.part(share, 1))


def worth_searching_within(inputs: Inputs) -> bool:
    """Whether a search inside the study's limits could add to its saved front."""
    result, limits = inputs.current("solution"), inputs.limits
    if not (result and limits and inputs.model.solve_within):
        return False
    tried = [Limits.of(each, limits.criteria) for each in packing.searched_limits(result)]
    return limits not in tried and not packing.unpack_solution(result).settles(limits)


def solve_within(inputs: Inputs, run: Run) -> Results:
    """Add to the saved front by searching inside the study's limits."""
    result = inputs.current("solution")
    if result is None:
        return solve(inputs, run)
    if not worth_searching_within(inputs):
        return {}
    results, evidence, run = _measured(inputs, run)
    solution, searched = packing.unpack_solution(result), packing.searched_limits(result)
    shown = replace(solution.alternatives, criteria=inputs.criteria)
    return results | _finished(
        inputs, evidence, replace(solution, alternatives=shown), run, searched
    )


def has_open_queries(inputs: Inputs) -> bool:
    solution = inputs.solution
    return solution is not None and inputs.model.has_open_queries(inputs.problem, solution)


def solve_queries(inputs: Inputs, run: Run) -> Results:
    """Add to the saved front what the study's queries call for."""
    result = inputs.current("solution")
    if result is None or inputs.model.solve_queries is None:
        return {}
    _, evidence, run = _measured(inputs, run)
    with threadpool_limits(1):
        solution = inputs.model.solve_queries(
            inputs.problem, evidence, packing.unpack_solution(result), run
        )
    document, arrays = packing.pack_solution(solution, packing.searched_limits(result))
    return {"solution": replace(result, document=document, arrays=arrays)}


def _own_plan(inputs: Inputs, evidence: Evidence, run: Run) -> Results:
    decision = inputs.own_decision
    if decision is None or inputs.model.score is None:
        return {}
    with threadpool_limits(1):
        scores = inputs.model.score(inputs.problem, evidence, np.asarray(decision)[None], run)
    plan = Baselines.of(inputs.criteria, {YOUR_PLAN: decision}, scores)
    return {"own_plan": inputs.saved("own_plan", packing.pack_own_plan(plan))}


def _recorded_plan(inputs: Inputs, evidence: Evidence, solution: Solution, run: Run) -> Results:
    if inputs.study.history.record is None:
        return {}
    score = rescored(inputs, evidence, solution.alternatives, run)
    return {"recorded": inputs.saved("recorded", packing.pack_rescored(score))}


def score_plans(inputs: Inputs, run: Run) -> Results:
    """The user's own plan and the recorded one, whichever are waiting."""
    results, evidence, run = _measured(inputs, run)
    if inputs.solution and record_waits(inputs):
        results |= _recorded_plan(inputs, evidence, inputs.solution, run)
    return results | (_own_plan(inputs, evidence, run) if own_plan_waits(inputs) else {})


def own_plan_waits(inputs: Inputs) -> bool:
    return OWN_PLAN in inputs.study.tables and inputs.current("own_plan") is None


def plans_wait(inputs: Inputs) -> bool:
    return own_plan_waits(inputs) or record_waits(inputs)


def _search(inputs: Inputs) -> Search[Any]:
    if inputs.model.search is None:
        raise InputError(
            f"The {inputs.model.name} model finds its front exactly, so it has no search "
            "algorithm to compare or tune."
        )
    return inputs.model.search


def compare(inputs: Inputs, run: Run, **options: Any) -> Results:
    from ..search.compare import compare as compare_algorithms

    search = _search(inputs)
    results, evidence, run = _measured(inputs, run)
    problem = search.problem(inputs.problem, evidence, run)
    tuning = getattr(inputs.settings, "tuning", {})
    comparison = compare_algorithms(problem, run, tuning=tuning, **options)
    return {
        **results,
        "comparison": inputs.saved("comparison", packing.pack_comparison(comparison)),
    }


def adopt_merged_front(inputs: Inputs, run: Run) -> Results:
    """Make the front that all the compared runs found together the study's own."""
    comparison = inputs.current("comparison")
    if comparison is None:
        raise InputError("The inputs have changed since the comparison. Run it again.")
    results, evidence, run = _measured(inputs, run)
    rows = packing.unpack_comparison(comparison).rows.copy()
    solution = _search(inputs).solution(inputs.problem, evidence, rows, run)
    note = "This front merges the fronts of all the compared algorithms."
    solution = replace(solution, notes=(note, *solution.notes))
    return results | _finished(inputs, evidence, solution, run.part(1, 1))


def tune(inputs: Inputs, run: Run, **options: Any) -> Results:
    from ..search.tune import tune as tune_algorithm

    search = _search(inputs)
    results, evidence, run = _measured(inputs, run)
    if (method := getattr(inputs.settings, "method", None)) in ALGORITHMS:
        options.setdefault("algorithm", method)
    tuned = tune_algorithm(search.problem(inputs.problem, evidence, run), run, **options)
    return {**results, "tuning": inputs.saved("tuning", packing.pack_tuned(tuned))}


def with_results(inputs: Inputs, results: Mapping[ResultName, SavedResult]) -> Study:
    """The study with new results. A front from new inputs is a revision, once a decision is recorded."""
    old, new = inputs.study.results.get("solution"), results.get("solution")
    study = inputs.afresh().study if new and not inputs.rests_on_old_reading(new) else inputs.study
    same_inputs = inputs.current("solution") is not None
    if old and new and old.arrays != new.arrays and not inputs.model.own_names:
        before, after = (packing.unpack_solution(each).alternatives for each in (old, new))
        study = _renumbered(study, before, after if same_inputs else None)
    study = replace(study, results={**study.results, **results})
    if new and not same_inputs and study.weighed_on:
        study = reweighed(Inputs(inputs.model, study))
    if new and not same_inputs and study.history.record:
        study = kept(Inputs(inputs.model, study))
    return study


def _renumbered(study: Study, before: Alternatives, after: Alternatives | None) -> Study:
    """Ids follow their plans to a new front of the same inputs, and are otherwise cleared."""
    preferences = study.preferences

    def renamed(name: str | None) -> str | None:
        if name not in before.row_of:
            return name  # that of an obvious plan
        if after is None:
            return None
        same = after.decisions == before.decisions[before.row_of[name]]
        rows = np.flatnonzero(same.reshape(len(after), -1).all(axis=1))
        return after.ids[rows[0]] if len(rows) else None

    shortlist = [name for name in map(renamed, preferences.shortlist or ()) if name]
    labels = {now: label for was, label in preferences.labels.items() if (now := renamed(was))}
    choice = preferences.choice
    choice = choice if after is None and choice == study.bare_choice else renamed(choice)
    reason = "" if preferences.choice and not choice else preferences.reason
    changed = preferences.changed(
        shortlist=shortlist or None, choice=choice, labels=labels, reason=reason
    )
    return replace(study, preferences=changed)


def after(step: Callable[[Inputs, Run], Results], inputs: Inputs, run: Run) -> Inputs:
    return Inputs(inputs.model, with_results(inputs, step(inputs, run)))


def completed(inputs: Inputs, run: Run) -> Inputs:
    """`inputs` with all that a decision needs. A saved front is searched further only if none of
    it meets the limits."""
    solution = inputs.solution
    if solution is None or not run.cache:
        return after(solve, inputs, run)
    if not inputs.limits.met_by(solution.alternatives.values).any():
        inputs = after(solve_within, inputs, run)
    inputs = after(solve_queries, inputs, run) if has_open_queries(inputs) else inputs
    return after(score_plans, inputs, run) if plans_wait(inputs) else inputs


def tuned_settings(inputs: Inputs) -> dict[str, Any]:
    """The settings that put the study's last tuning to use."""
    details = packing.unpack_tuned(inputs.study.results["tuning"]).details
    changes = {"tuning": details["tuning"]}
    if getattr(inputs.settings, "method", None) in ALGORITHMS:
        method = inputs.model.settings.model_fields["method"]
        if details["algorithm"] in get_args(method.annotation):
            changes["method"] = details["algorithm"]
    return changes
