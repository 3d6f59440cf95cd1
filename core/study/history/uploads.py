"""What an upload is for: which table it fits, whether it adds rows, and which columns it must have."""

from __future__ import annotations

from typing import Any

from ...base.column_settings import column_settings
from ...base.errors import InputError
from ...tables.layout.matching import candidates, key, lacking
from ...tables.spec import TableSpec
from ..draft import fault
from ..inputs import Inputs, peeked
from ..provenance import OWN_PLAN
from ..study import Study, TableFile
from .rows import Rows, id_column
from .successors import successor


def is_own(study: Study, name: str) -> bool:
    """Whether the table is one that a new file succeeds, and not an example that it displaces."""
    file = study.tables.get(name)
    return file is not None and (not file.example or study.history.record is not None)


def keeps_columns(inputs: Inputs, name: str, file: TableFile) -> bool:
    """Whether the columns that the settings name stay as they are, even if `file` lacks some."""
    spec = inputs.specs[name]
    if name not in inputs.study.tables or fault(inputs):
        return False
    if is_own(inputs.study, name):
        return True
    try:
        headers = peeked(file, spec=spec).headers
    except InputError:
        return True
    present = sum(each.name in headers for each in spec.columns)
    return 2 * present > len(spec.columns) or (present > 0 and not lacking(headers, spec, {}))


def columns_kept(inputs: Inputs, name: str, headers: tuple[str, ...]) -> dict[str, Any]:
    """Changes to the settings that name columns, for a new file with these headers."""
    return {
        each.key: each.only(value, headers)
        for each in column_settings(inputs.model.settings)
        if each.table == name and (value := inputs.study.settings.get(each.key))
    }


def likely_table(inputs: Inputs, file: TableFile) -> str:
    """The table whose headers are most like the file's."""

    def fit(spec: TableSpec) -> float:
        present = inputs.study.tables.get(spec.name)
        try:
            headers = peeked(successor(file, present, spec) if present else file, spec=spec).headers
            old = {*map(key, peeked(present, spec=spec).headers)} if present else set()
        except InputError:
            return 0.0
        new, named = {*map(key, headers)}, present is not None and present.filename == file.filename
        understood = len(candidates(headers, spec, {})) / max(len(headers), 1)
        return len(new & old) / len(new | old) + understood / 2 + 0.1 * named

    return max((s for name, s in inputs.specs.items() if name != OWN_PLAN), key=fit).name


def likely_adds(inputs: Inputs, name: str, file: TableFile) -> bool:
    """A file adds rows if none of its ids is known, or if it is much shorter than the table."""
    present, spec = inputs.study.tables.get(name), inputs.specs[name]
    if present is None:
        return False
    try:
        old, new = Rows.of(present, spec), Rows.of(successor(file, present, spec), spec)
    except InputError:
        return False
    column = id_column(old.id_columns(), old.values, new.values)
    strangers = column is not None and not new.values[column].isin(old.values[column]).any()
    return strangers or 2 * len(new.values) < len(old.values)
