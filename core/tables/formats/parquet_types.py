"""A column of any Parquet type as text. The unpacking process runs this."""

from __future__ import annotations

import json
import uuid
from collections.abc import Callable
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc

from ..values.typed import UNREADABLE, as_duration, as_text, period_text

TEXT = pa.large_string()

_IN_A_SECOND = {"s": 1, "ms": 10**3, "us": 10**6, "ns": 10**9}
_LAST_DAY = 2_932_896  # 9999-12-31
_LONGEST_KEY = 32
_FAILURES = (pa.ArrowInvalid, pa.ArrowNotImplementedError, ValueError, OverflowError, KeyError)


def is_number(field: pa.Field) -> bool:
    """Whether its text is a number with a decimal point, perhaps in hours."""
    kind = field.type.value_type if pa.types.is_dictionary(field.type) else field.type
    tests = (pa.types.is_integer, pa.types.is_floating, pa.types.is_decimal, pa.types.is_duration)
    return not _frequency(field) and any(test(kind) for test in tests)


def texts(column: pa.Array, field: pa.Field) -> pa.Array:
    """Never fails: a value that has no text becomes `UNREADABLE`."""
    if pa.types.is_dictionary(column.type):
        column = column.dictionary_decode()
    if frequency := _frequency(field):
        import pandas as pd

        ordinals = getattr(column, "storage", column)
        return _one_by_one(ordinals, lambda n: period_text(pd.Period(ordinal=n, freq=frequency)))
    kind = column.type
    if isinstance(kind, pa.UuidType):
        return _one_by_one(column.storage, lambda key: str(uuid.UUID(bytes=key)))
    if isinstance(kind, pa.BaseExtensionType):
        return texts(column.storage, pa.field("", kind.storage_type))
    if pa.types.is_duration(kind):
        hour = 3600 * _IN_A_SECOND[kind.unit]
        return _one_by_one(column.cast(pa.int64()), lambda ticks: as_duration(ticks / hour))
    if pa.types.is_fixed_size_binary(kind) or kind in (pa.binary(), pa.large_binary()):
        return _one_by_one(column, _from_bytes)
    try:
        text = _within_the_calendar(column).cast(TEXT)
        text.validate(full=True)
    except _FAILURES:
        return _one_by_one(column, as_text)
    return text.fill_null("")


def _frequency(field: pa.Field) -> str:
    """That of a column of pandas periods, which are stored as counts from 1970."""
    if getattr(field.type, "extension_name", "") == "pandas.period":
        return field.type.freq
    about = field.metadata or {}
    if about.get(b"ARROW:extension:name") == b"pandas.period":
        return json.loads(about[b"ARROW:extension:metadata"])["freq"]
    return ""


def _within_the_calendar(column: pa.Array) -> pa.Array:
    """Databases write a date without end as the largest number, which becomes 9999-12-31."""
    if pa.types.is_date32(column.type):
        last = pa.scalar(_LAST_DAY, column.type)
    elif pa.types.is_timestamp(column.type) and column.type.unit != "ns":
        last = pa.scalar(_LAST_DAY * 86_400 * _IN_A_SECOND[column.type.unit], column.type)
    else:
        return column
    return pc.if_else(pc.greater(column, last), last, column)


def _from_bytes(value: bytes) -> str:
    """Older programs store text as bytes. A short key is spelled in hexadecimal."""
    text = value.decode(errors="replace")
    if "\ufffd" not in text and "".join(text.split()).isprintable():
        return text
    return value.hex() if len(value) <= _LONGEST_KEY else UNREADABLE


def _one_by_one(column: pa.Array, spell: Callable[[Any], str]) -> pa.Array:
    def spelled(cell: pa.Scalar) -> str:
        try:
            return spell(cell.as_py()) if cell.is_valid else ""
        except _FAILURES:
            return UNREADABLE

    try:
        return pa.array(["" if each is None else spell(each) for each in column.to_pylist()], TEXT)
    except _FAILURES:
        return pa.array(map(spelled, column), TEXT)
