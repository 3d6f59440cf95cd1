"""The inputs that a result came from, and whether they still hold.

A result records them all. Only those of its own stage and of earlier ones are compared.
"""

from __future__ import annotations

import hashlib
import json
from collections.abc import Mapping
from functools import lru_cache
from typing import Any

from ..base.settings import Settings, presentation
from ..base.stages import STAGES, Stage
from ..base.validation import validate
from ..model import Model
from ..tables.spec import TableSpec
from .blob import is_fingerprint
from .study import ResultName, Study

OWN_PLAN = "own_plan"
YOUR_PLAN = "Your plan"
PLAN_SHEET = "Plan"


def model_for(model: Model[Any, Any], study: Study) -> Model[Any, Any]:
    """The variant that the study's settings and tables select, if the model has several."""
    return model.variant(study.settings, study.tables) if model.variant else model


def provenance_of(study: Study) -> str:
    tables = {
        name: [file.blob.digest, file.options.model_dump(exclude_defaults=True)]
        for name, file in study.tables.items()
    }
    return json.dumps([study.model, study.seed, dict(study.settings), tables], sort_keys=True)


def table_digest(provenance: str, table: str) -> str | None:
    """That of the table's file, if those inputs had one."""
    return None if is_fingerprint(provenance) else json.loads(provenance)[3].get(table, [None])[0]


def digest(model: Model[Any, Any], provenance: str, result: ResultName) -> str:
    """Changes exactly when this result would."""
    later_settings, _, defaults = _after(model, _stage(result))
    if result in ("recorded", OWN_PLAN) and model.own_plan:
        later_settings = later_settings - model.own_plan.remaining_reads
    name, seed, settings, tables = json.loads(provenance)
    # A setting that a later release adds is absent from older studies, and has its default.
    settings = {k: v for k, v in {**defaults, **settings}.items() if k not in later_settings}
    ignored = _ignored(model, result)
    return _hashed([name, seed, settings, {k: v for k, v in tables.items() if k not in ignored}])


def _stage(result: ResultName) -> Stage:
    return "fit" if result == "evidence" else "search"


def _ignored(model: Model[Any, Any], result: ResultName) -> set[str]:
    """The tables that make no difference to this result."""
    return _after(model, _stage(result))[1] | ({OWN_PLAN} - {result})


@lru_cache(maxsize=32)
def _after(model: Model[Any, Any], stage: Stage) -> tuple[set[str], set[str], Mapping[str, Any]]:
    """The settings and tables that first affect a later stage, and every setting's default."""
    later, defaults = STAGES[STAGES.index(stage) + 1 :], model.settings()
    shown = {name: presentation(field) for name, field in model.settings.model_fields.items()}
    return (
        {name for name, each in shown.items() if each.query or each.affects in later},
        {spec.name for spec in model.tables(defaults) if spec.affects in later},
        defaults.model_dump(mode="json"),
    )


def _hashed(parts: object) -> str:
    return hashlib.sha256(json.dumps(parts, sort_keys=True).encode()).hexdigest()


def fingerprint(model: Model[Any, Any], provenance: str) -> str:
    """What format 1 saved in place of the provenance: one hash of everything but the queries."""
    name, seed, settings, tables = json.loads(provenance)
    fields = model.settings.model_fields
    queries = {key for key, field in fields.items() if presentation(field).query}
    return _hashed([name, seed, {k: v for k, v in settings.items() if k not in queries}, tables])


def holds(model: Model[Any, Any], provenance: str, name: ResultName, earlier: str) -> bool:
    """Whether the inputs of `provenance` would give the same result as the `earlier` ones."""
    if is_fingerprint(earlier):
        return earlier == fingerprint(model, provenance)
    return earlier == provenance or digest(model, earlier, name) == digest(model, provenance, name)


def specs_of(model: Model[Any, Any], settings: Settings) -> dict[str, TableSpec]:
    """The model's tables, and last the one for a plan of the user's own."""
    specs = {spec.name: spec for spec in model.tables(settings)}
    if model.own_plan and model.score:
        specs[OWN_PLAN] = TableSpec(
            OWN_PLAN,
            YOUR_PLAN,
            f"A downloaded {model.noun}, edited as you like, to score beside the rest.",
            tuple(model.own_plan.columns(settings)),
            required=False,
            keep_others=True,
            affects="display",
            sheet=PLAN_SHEET,
        )
    return specs


def sources(model: Model[Any, Any], provenance: str, result: ResultName) -> dict[str, TableSpec]:
    """The tables that this result rests on, each with what was asked of it at the time."""
    _, _, settings, tables = json.loads(provenance)
    specs, ignored = specs_of(model, validate(model.settings, settings)), _ignored(model, result)
    return {name: spec for name, spec in specs.items() if name in tables and name not in ignored}
