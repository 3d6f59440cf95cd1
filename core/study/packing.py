"""Each kind of result to and from the JSON and arrays that are saved."""

from __future__ import annotations

import json
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import asdict, dataclass, field
from functools import lru_cache
from typing import Any

from ..base.arrays import Array, pack_arrays, unpack_arrays
from ..base.errors import InputError
from ..decide.preferences import Bounds
from ..decide.scenarios import ScenarioResults
from ..front.alternatives import Alternatives, Criterion
from ..front.notation import Notation
from ..front.results import Baselines, Evidence, Solution
from ..search.reports import Comparison, Tuned
from .study import Blob, ResultName, SavedResult

Packed = tuple[Blob, Blob]
LimitSets = Sequence[Mapping[str, Bounds]]


def _packed(document: Mapping[str, Any], arrays: Mapping[str, Array]) -> Packed:
    text = json.dumps(document, default=lambda value: value.tolist())
    return Blob(text.encode()), Blob(pack_arrays(arrays))


@contextmanager
def _opened(result: SavedResult, what: str) -> Iterator[tuple[Any, dict[str, Array]]]:
    try:
        yield json.loads(result.document.content), unpack_arrays(result.arrays.content)
    except (ValueError, KeyError, TypeError, AttributeError, RecursionError) as error:
        raise InputError(f"{what} is damaged: {error}") from error


def _report(found: Evidence | Comparison | Tuned) -> dict[str, Any]:
    return {"details": dict(found.details), "warnings": found.warnings}


def pack_evidence(evidence: Evidence) -> Packed:
    return _packed(_report(evidence), evidence.arrays)


@lru_cache(maxsize=16)
def unpack_evidence(result: SavedResult) -> Evidence:
    with _opened(result, "A saved result") as (document, arrays):
        return Evidence(dict(document["details"]), arrays, tuple(document["warnings"]))


def pack_comparison(comparison: Comparison) -> Packed:
    fronts = {
        f"fronts/{name}/{run}": values
        for name, runs in comparison.fronts.items()
        for run, values in enumerate(runs)
    }
    return _packed(_report(comparison), {"rows": comparison.rows, **fronts})


@lru_cache(maxsize=4)
def unpack_comparison(result: SavedResult) -> Comparison:
    with _opened(result, "The saved comparison") as (document, arrays):
        fronts: dict[str, list[Array]] = {}
        for key in (key for key in arrays if key.startswith("fronts/")):
            fronts.setdefault(key.split("/")[1], []).append(arrays[key])
        details, warnings = dict(document["details"]), tuple(document["warnings"])
        return Comparison(details, arrays["rows"], warnings, fronts)


def pack_tuned(tuned: Tuned) -> Packed:
    return _packed(_report(tuned), {})


def unpack_tuned(result: SavedResult) -> Tuned:
    with _opened(result, "The saved tuning") as (document, _):
        return Tuned(dict(document["details"]), tuple(document["warnings"]))


def _saved(criterion: Criterion) -> dict[str, Any]:
    # Left out while it is unset, so that a result keeps the bytes that earlier releases gave it.
    return {k: v for k, v in asdict(criterion).items() if k != "enough" or v is not None}


def _groups(**groups: Alternatives | None) -> tuple[dict[str, Any], dict[str, Array]]:
    document: dict[str, Any] = {}
    arrays: dict[str, Array] = {}
    for name, group in groups.items():
        if group is not None:
            document |= {"criteria": [*map(_saved, group.criteria)], name: group.ids}
            arrays |= {f"{name}/values": group.values, f"{name}/decisions": group.decisions}
    if baselines := groups["baselines"]:
        baselines = Baselines.like(baselines)
        document |= {"baseline_names": baselines.names, "broken_rules": baselines.broken_rules}
    return document, arrays


def _criteria(document: Any) -> tuple[Criterion, ...]:
    def criterion(saved: dict[str, Any]) -> Criterion:
        notation = saved.get("notation") and Notation(
            saved["notation"]["kind"],
            tuple((value, text) for value, text in saved["notation"]["spellings"]),
            saved["notation"]["seconds"],
        )
        return Criterion(**{**saved, "levels": tuple(saved["levels"]), "notation": notation})

    return tuple(map(criterion, document["criteria"]))


def _baselines(document: Any, arrays: Mapping[str, Array]) -> Baselines:
    ids = tuple(document["baselines"])
    # Format 1 recorded a broken rule only in the id, as in "Every year (breaks a rule)".
    marked = [each.partition(" (breaks ") for each in ids]
    names = document.get("baseline_names") or [name for name, _, _ in marked]
    rules = document.get("broken_rules") or [[rule[:-1]] * bool(rule) for _, _, rule in marked]
    if not len(ids) == len(names) == len(rules):
        raise ValueError("its baselines do not match their names")
    return Baselines(
        _criteria(document),
        ids,
        arrays["baselines/values"],
        arrays["baselines/decisions"],
        names=tuple(names),
        broken_rules=tuple(map(tuple, rules)),
    )


def pack_own_plan(plan: Baselines) -> Packed:
    return _packed(*_groups(baselines=plan))


def unpack_own_plan(result: SavedResult) -> Baselines:
    with _opened(result, "The saved score of your plan") as (document, arrays):
        return _baselines(document, arrays)


@dataclass(frozen=True, eq=False)
class Rescored:
    """A recorded plan under one set of inputs."""

    number: int
    """That of its recorded decision."""
    plan: Baselines | None
    """Its one row, or None if it cannot be scored."""
    gone: Mapping[str, bool] = field(default_factory=dict)
    """What it names that is no longer there, each with whether it was to act on that."""
    fault: str = ""
    """Why it cannot be scored."""


def pack_rescored(rescored: Rescored) -> Packed:
    document, arrays = _groups(baselines=rescored.plan)
    about = {"number": rescored.number, "gone": rescored.gone, "fault": rescored.fault}
    return _packed(document | about, arrays)


@lru_cache(maxsize=16)
def unpack_rescored(result: SavedResult) -> Rescored:
    with _opened(result, "The saved score of the recorded plan") as (document, arrays):
        plan = _baselines(document, arrays) if "baselines" in document else None
        gone, fault = dict(document["gone"]), str(document["fault"])
        return Rescored(int(document["number"]), plan, gone, fault)


def pack_solution(solution: Solution, searched: LimitSets = ()) -> Packed:
    """`searched` holds each set of limits that a search has been run inside."""
    document, arrays = _groups(alternatives=solution.alternatives, baselines=solution.baselines)
    document |= {
        "details": dict(solution.details),
        "warnings": solution.warnings,
        "notes": solution.notes,
        "coverage": solution.coverage,
        "searched": [{name: each.model_dump() for name, each in one.items()} for one in searched],
    }
    arrays |= {f"model/{name}": array for name, array in solution.arrays.items()}
    if solution.weightings is not None:
        arrays["weightings"] = solution.weightings
    return _packed(document, arrays)


@lru_cache(maxsize=16)
def unpack_solution(result: SavedResult) -> Solution:
    with _opened(result, "The saved front") as (document, arrays):
        values, decisions = arrays["alternatives/values"], arrays["alternatives/decisions"]
        return Solution(
            Alternatives(_criteria(document), tuple(document["alternatives"]), values, decisions),
            _baselines(document, arrays) if document.get("baselines") else None,
            dict(document["details"]),
            {key[6:]: array for key, array in arrays.items() if key.startswith("model/")},
            tuple(document["warnings"]),
            tuple(document["notes"]),
            document.get("coverage", "searched"),
            arrays.get("weightings"),
        )


@lru_cache(maxsize=16)
def searched_limits(result: SavedResult) -> LimitSets:
    with _opened(result, "The saved front") as (document, _):
        sets = document.get("searched", [])
        return [{name: Bounds(**each) for name, each in one.items()} for one in sets]


def pack_scenario_results(scenario_results: ScenarioResults) -> Packed:
    return _packed(scenario_results.model_dump(mode="json"), {})


@lru_cache(maxsize=8)
def unpack_scenario_results(result: SavedResult) -> ScenarioResults:
    with _opened(result, "The saved what-if study") as (document, _):
        return ScenarioResults.model_validate(document)


UNPACK: Mapping[ResultName, Callable[[SavedResult], object]] = {
    "evidence": unpack_evidence,
    "solution": unpack_solution,
    "comparison": unpack_comparison,
    "tuning": unpack_tuned,
    "own_plan": unpack_own_plan,
    "recorded": unpack_rescored,
    "what_if": unpack_scenario_results,
}
