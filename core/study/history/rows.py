"""A table's rows in a form that can be compared between two files, however each spells them."""

from __future__ import annotations

import contextlib
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

import pandas as pd

from ...base.errors import InputError
from ...base.words import name_key
from ...tables.layout.matching import key
from ...tables.spec import Table, TableSpec
from ..inputs import peeked, read
from ..study import TableFile

_ID_HEADER = re.compile(
    r"(^|[\W_])(id|no|nr|num|number|ref|reference|key)\.?$|#$|^(wo|work ?order|ticket|claim|serial)$",
    re.IGNORECASE,
)
_TRAILING_ZEROS = r"^(-?\d+)\.0+$|^(-?\d+\.\d*[1-9])0+$"


def _is_id(header: str) -> bool:
    return bool(_ID_HEADER.search(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", header)))


def plainly(file: TableFile, spec: TableSpec) -> Table:
    """One row for each of the file's, even if the model derives others or an id is repeated."""
    columns = (replace(each, kind="text") if each.kind == "id" else each for each in spec.columns)
    options = file.options.model_copy(update={"aside": {}} if spec.interpreter else {})
    with contextlib.suppress(InputError):
        if spec.interpreter:
            found = dict.fromkeys((each.name for each in spec.columns), "") | {
                **read(file, spec).mapping
            }
            options = options.model_copy(update={"columns": found})
    plain = replace(spec, columns=tuple(columns), derive=None, interpreter=None)
    return read(replace(file, options=options), plain)


@dataclass(frozen=True, eq=False)
class Rows:
    text: Table
    """Every column as the file writes it."""
    values: pd.DataFrame
    """The model's columns as they were read, under its names, and the rest under their `key`."""
    headers: dict[str, str]
    """The header of each column of `values`."""
    named_by: str | None
    """The column of `values` that the model takes for the rows' names."""

    @classmethod
    def of(cls, file: TableFile, spec: TableSpec) -> Rows:
        try:
            table: Table | None = plainly(file, spec)
        except InputError:
            table = None
        text = peeked(file, table.sheet if table else "", spec)
        if table is None or not table.frame.index.isin(text.others.index).all():
            table = replace(text, frame=pd.DataFrame())
        headers, frame = dict(table.mapping), table.frame.reindex(text.others.index)
        # As numbers, a pass is the same whether or not a row that was set aside leaves a gap.
        outcomes = [each.name for each in spec.columns if each.kind == "outcome"]
        frame = frame.astype({name: float for name in outcomes if name in frame})
        values = {name: frame[name].to_numpy() for name in headers}
        for header in (each for each in text.others if each not in table.mapping.values()):
            name = f" {key(header)}" if f" {key(header)}" not in values else f" {header} "
            name = " " if header == table.names else name
            cells = text.others[header].str.strip()
            if header != table.names and not _is_id(header):
                cells = cells.str.replace(_TRAILING_ZEROS, r"\1\2", regex=True)
            headers[name], values[name] = header, cells.to_numpy()
        ids = [each.name for each in spec.columns if each.kind == "id"]
        ids += [each.name for each in spec.columns[:1] if spec.trade_study and each.kind == "text"]
        ids += [name for name, header in headers.items() if header == table.names]
        if named_by := next(filter(values.__contains__, ids), None):
            values[named_by] = text.others[headers[named_by]].map(name_key).to_numpy()
        return cls(text, pd.DataFrame(values), headers, named_by)

    def written(self, column: str, rows: pd.Index) -> pd.Series:
        """Those rows' cells as the file has them."""
        return self.text.others[self.headers[column]].iloc[rows]

    def id_columns(self) -> list[str]:
        """Those that could tell its rows apart: the model's own, and any that is headed like an id."""
        likely = [name for name, h in self.headers.items() if name != self.named_by and _is_id(h)]
        return [*filter(None, [self.named_by]), *likely]


def id_column(candidates: Sequence[str], *frames: pd.DataFrame) -> str | None:
    """The first that is filled in, and never repeated, in each of the frames."""
    for name in candidates:
        columns = [frame.get(name) for frame in frames]
        if all(
            c is not None and c.is_unique and c.notna().all() and (c != "").all() for c in columns
        ):
            return name
    return None


def fingerprints(values: pd.DataFrame) -> pd.Series:
    """Equal for rows with equal cells."""
    return pd.util.hash_pandas_object(values, index=False)


def unmatched(rows: pd.Series, others: pd.Series) -> pd.Series:
    """Which of these fingerprints are left once each of the `others` has matched one."""
    return rows.groupby(rows).cumcount() >= rows.map(others.value_counts()).fillna(0)
