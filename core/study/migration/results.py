"""Gives a result of an older format its provenance and the tables that it was computed from."""

from __future__ import annotations

import contextlib
from dataclasses import replace
from functools import lru_cache
from typing import Any

from ...base.errors import InputError
from ...life.forms import lives_from
from ...model import Model
from ...tables.reader import read_grids
from ...tables.spec import ReadOptions, TableSpec
from ..blob import is_fingerprint
from ..provenance import OWN_PLAN, holds, model_for, provenance_of, sources
from ..saved_tables import pack_table
from ..study import Blob, SavedTable, Study
from .format_1 import read_format_1
from .grids import old_grids
from .lives_2 import released_lives


def migrated(model: Model[Any, Any], study: Study) -> Study:
    """`study` with its current results in today's format. It must precede any edit.

    A stale result waits, since it becomes current again if the change is undone.
    """
    if not any(each.old_format for each in study.results.values()):
        return study
    model = model_for(model, study)
    now, results = provenance_of(study), dict(study.results)
    for name, result in study.results.items():
        if not (result.old_format and holds(model, now, name, result.provenance)):
            continue
        provenance = now if is_fingerprint(result.provenance) else result.provenance
        # Inputs that no release could read are refused by the live reader, which says why.
        with contextlib.suppress(InputError):
            tables = []
            for table, spec in sources(model, provenance, name).items():
                file = study.tables[table]
                options = file.options.model_dump_json()
                tables.append(_as_read(result.old_format, file.blob, file.filename, spec, options))
            result = replace(result, tables=tuple(filter(None, tables)))
        results[name] = replace(result, provenance=provenance, old_format=None)
    return replace(study, results=results)


@lru_cache(maxsize=24)
def _as_read(
    format: int, blob: Blob, filename: str, spec: TableSpec, answers: str
) -> SavedTable | None:
    options = ReadOptions.model_validate_json(answers)
    if spec.interpreter:  # which no release had
        derive = released_lives if spec.derive is lives_from else spec.interpreter.released
        spec = replace(spec, interpreter=None, derive=derive)
    if format == 1 and spec.name != OWN_PLAN:  # which came with format 2
        table = read_format_1(blob.content, filename, spec, options)
    else:
        table = read_grids(old_grids(blob.content, filename, options), filename, spec, options)
    return pack_table(spec.name, table)
