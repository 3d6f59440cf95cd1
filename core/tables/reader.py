"""The one reader of users' tables."""

from __future__ import annotations

import io
from collections.abc import Iterable

import pandas as pd

from ..errors import InputError
from .spec import ReadOptions, Table, TableSpec


def peek(content: bytes, filename: str, options: ReadOptions = ReadOptions()) -> Table:
    """Every column as text, in `others`."""
    text = pd.read_csv(io.BytesIO(content), dtype=str, keep_default_na=False, skipinitialspace=True)
    text.index += 2
    return Table(text[[]], filename, tuple(text.columns), others=text)


def read_table(
    content: bytes, filename: str, spec: TableSpec, options: ReadOptions = ReadOptions()
) -> Table:
    text = peek(content, filename, options).others
    frame, mapping = text[[]].copy(), {}
    for column in spec.columns:
        names = [options.columns.get(column.name, column.name), *column.synonyms]
        header = next((n for n in names if n in text and n not in mapping.values()), None)
        if header is None or (column.needs and column.needs not in mapping):
            if column.required:
                raise InputError(f"{filename} has no column '{column.name}'.")
            continue
        mapping[column.name], cells = header, text[header]
        if column.kind in ("number", "integer"):
            cells = cells.replace("", "nan").astype(float)
        elif column.kind == "date":
            cells = pd.to_datetime(cells)
        elif column.kind == "outcome":
            cells = cells.str.lower() == (options.pass_value or "pass").lower()
        frame[column.name] = cells
    others = text.drop(columns=list(mapping.values())) if spec.keep_others else text[[]]
    return Table(frame, filename, tuple(text.columns), mapping, others=others)


def sheets_for(content: bytes, filename: str, specs: Iterable[TableSpec]) -> dict[str, str]:
    return {}


def column_kinds(table: Table) -> dict[str, str]:
    return {
        header: "number" if pd.to_numeric(cells, errors="coerce").notna().all() else "text"
        for header, cells in table.others.items()
    }
