"""Tuning a search with SMAC3, and checking the result on seeds that the tuning never saw."""

from __future__ import annotations

import importlib.util
import tempfile
import warnings
from collections.abc import Callable, Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np

from ..base.errors import InputError
from ..base.private_apis import require
from ..jobs.run import Run
from .algorithms import check_algorithm, full_tuning
from .evolve import Evolved
from .indicators import hypervolume, paired_margin
from .problem import SearchProblem, Tunable, Tuning
from .reports import Tuned
from .trials import (
    Trial,
    checked_count,
    final_front,
    judge,
    run_trial,
    shared_scale,
    trial_seeds,
)

TUNING_SEEDS = 2
TEST_SEEDS = 6
NO_SMAC = (
    'Tuning needs SMAC3, which is not installed. In a clone of dmrcs, run: pip install ".[tune]"'
)


def smac_installed() -> bool:
    return importlib.util.find_spec("smac") is not None


def tune(
    problem: SearchProblem,
    run: Run,
    *,
    algorithm: str = "nsga2",
    trials: int = 30,
    evaluations: int | None = None,
    tuning: Tuning | None = None,
) -> Tuned:
    """Try `trials` settings, starting with the defaults as changed by `tuning`.

    Every run gets the same number of evaluations, so a larger population has fewer generations.
    """
    if not smac_installed():
        raise InputError(NO_SMAC)
    check_algorithm(algorithm)
    checked_count("trials", trials)
    default = full_tuning(problem.tunables, tuning)
    budget = checked_count(
        "evaluations", problem.evaluations if evaluations is None else evaluations
    )
    seeds = trial_seeds(run.seed, TUNING_SEEDS + TEST_SEEDS)
    seen, unseen = seeds[:TUNING_SEEDS], seeds[TUNING_SEEDS:]
    share = trials * TUNING_SEEDS / (trials * TUNING_SEEDS + 2.5 * TEST_SEEDS)

    def runs(settings: Sequence[Tuning], on: list[int], part: Run, doing: str) -> list[Evolved]:
        work = [Trial(problem, algorithm, one, budget, seed) for one in settings for seed in on]
        return part.map(run_trial, work, doing)

    def fronts(settings: Tuning, done: int) -> list[Any]:
        part = run.part(share * done / trials, share * (done + 1) / trials)
        results = runs([settings], seen, part, f"Trying settings {done + 1} of {trials}")
        return [final_front(result.history) for result in results]

    pilot = fronts(default, 0)
    scale = shared_scale(pilot)

    def quality(settings: Tuning, done: int) -> float:
        found = fronts(settings, done) if done else pilot
        return float(np.mean([hypervolume(scale(front)) for front in found]))

    tried = _run_smac(problem.tunables, default, quality, trials, seeds[0] % 2**31)
    tuned = max(tried, key=lambda trial: trial["hypervolume"])["tuning"]

    checking = run.part(share, 1)
    results = runs([default, tuned], unseen, checking.part(0, 0.8), "Checking on fresh seeds")
    sides = {"default": results[:TEST_SEEDS], "tuned": results[TEST_SEEDS:]}
    judged = judge(sides, checking.part(0.8, 1))
    before, after = (judged["groups"][side]["hypervolume"]["runs"] for side in sides)
    gains = np.subtract(after, before)
    margin = paired_margin(gains) or 0.0
    return Tuned(
        {
            "algorithm": algorithm,
            "evaluations": budget,
            "tuning": tuned,
            "default_tuning": default,
            "improved": bool(gains.mean() > margin + 1e-12),
            "gain": {"mean": float(gains.mean()), "margin": margin},
            **judged["groups"],
            "tuning_seeds": seen,
            "test_seeds": unseen,
            "trials": tried,
            "tunables": [asdict(tunable) for tunable in problem.tunables],
            "checkpoints": judged["checkpoints"],
        }
    )


def _run_smac(
    tunables: Sequence[Tunable],
    default: Tuning,
    quality: Callable[[Tuning, int], float],
    trials: int,
    seed: int,
) -> list[dict[str, Any]]:
    """Each setting that was tried, with its quality. The first is `default`."""
    from ConfigSpace import ConfigurationSpace, Float, Integer
    from smac import HyperparameterOptimizationFacade, Scenario
    from smac.runhistory import TrialInfo, TrialValue

    space = ConfigurationSpace(seed=seed)
    for tunable in tunables:
        kind: Any = Integer if tunable.integer else Float
        space.add(kind(tunable.name, (tunable.low, tunable.high), default=default[tunable.name]))

    tried: list[dict[str, Any]] = []
    with tempfile.TemporaryDirectory(prefix="dmrcs-smac-") as folder, warnings.catch_warnings():
        warnings.filterwarnings("ignore", module="smac|sklearn|ConfigSpace")
        scenario = Scenario(
            space, output_directory=Path(folder), deterministic=True, n_trials=trials, seed=seed
        )
        facade = HyperparameterOptimizationFacade
        smac = facade(
            scenario,
            model=_forest(space, trials, seed),
            intensifier=facade.get_intensifier(scenario, max_config_calls=1),
            config_selector=facade.get_config_selector(scenario, retrain_after=1),
            acquisition_maximizer=_maximizer(space, seed),
            logging_level=False,
            overwrite=True,
        )
        trial, settings = TrialInfo(space.get_default_configuration(), seed=0), dict(default)
        while True:
            tried.append({"tuning": settings, "hypervolume": quality(settings, len(tried))})
            smac.tell(trial, TrialValue(cost=-tried[-1]["hypervolume"]), save=False)
            if len(tried) == trials:
                return tried
            trial = smac.ask()
            settings = {one.name: _tidy(one, trial.config[one.name]) for one in tunables}


def _forest(space: Any, trials: int, seed: int) -> Any:
    """SMAC's usual forest, without the process pool and million leaves that cost it a second."""
    from smac.model.random_forest import RandomForest

    return RandomForest(
        space,
        log_y=True,
        n_trees=10,
        ratio_features=1.0,
        min_samples_split=2,
        min_samples_leaf=1,
        max_leaf_nodes=trials + 1,
        n_jobs=1,
        seed=seed,
    )


def _maximizer(space: Any, seed: int) -> Any:
    """The best of many random settings by expected improvement.

    SMAC's usual local search goes through sets of strings, whose order differs between
    processes, so the same seed would not give the same result.
    """
    require("smac", ["acquisition.maximizer:RandomSearch._maximize"])
    from smac.acquisition.maximizer import RandomSearch

    class BestOfRandom(RandomSearch):
        def _maximize(self, previous_configs: Any, n_points: int) -> Any:
            return super()._maximize(previous_configs, n_points, _sorted=True)

    return BestOfRandom(space, challengers=1000, seed=seed)


def _tidy(tunable: Tunable, value: float) -> float:
    """Three digits, so that the settings shown are exactly the settings tried."""
    if tunable.integer:
        return int(value)
    return min(max(float(f"{value:.3g}"), tunable.low), tunable.high)
