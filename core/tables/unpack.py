"""Unpacks the workbook or Parquet file that its argument names, in a process of its own.

A small file can ask its parser for terabytes, and a damaged one can abort it. Neither may take
the server down. This runs as a script, since importing the package would cost more than the work.

A workbook comes out as lines of JSON: one for each sheet, then one for each of its columns.
Parquet comes out as an Arrow stream of text columns. A refusal is a sentence on standard error.
"""

from __future__ import annotations

import contextlib
import datetime as dt
import json
import runpy
import sys
from pathlib import Path
from types import SimpleNamespace
from typing import Any, NoReturn

REFUSED = 3

limits = SimpleNamespace(**runpy.run_path(str(Path(__file__).with_name("limits.py"))))


def refuse(reason: str) -> NoReturn:
    sys.stderr.buffer.write(reason.encode(errors="replace"))
    sys.exit(REFUSED)


def check_unpacked(size: int) -> None:
    if size > limits.UNPACKED_BYTES:
        refuse(f"unpacks to more than the limit of {limits.UNPACKED_BYTES // limits.MEGABYTE} MB")


def cap_memory() -> None:
    """Where the system has no such cap, the parent's watch on this process stands in."""
    if sys.platform != "win32":
        import resource

        for kind, size in (
            (resource.RLIMIT_CORE, 0),
            (resource.RLIMIT_DATA, limits.UNPACKING_MEMORY),
        ):
            with contextlib.suppress(ValueError, OSError):
                resource.setrlimit(kind, (size, size))


def as_text(value: Any) -> str:
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, float):
        return repr(value + 0.0).removesuffix(".0")
    if isinstance(value, dt.datetime):
        return value.isoformat(" ").removesuffix(" 00:00:00")
    if isinstance(value, dt.timedelta):
        return f"{value / dt.timedelta(hours=1)!r} hours"
    return str(value)


def unpack_workbook(path: str) -> None:
    import python_calamine as calamine

    try:
        book = calamine.CalamineWorkbook.from_path(path)
    except calamine.PasswordError:
        refuse("is protected by a password. Save a copy without one")
    if len(book.sheet_names) > limits.SHEETS:
        refuse(f"has more than the limit of {limits.SHEETS} sheets")
    cells = size = 0
    for about in book.sheets_metadata:
        if about.typ != calamine.SheetTypeEnum.WorkSheet:
            continue
        sheet = book.get_sheet_by_name(about.name)
        if sheet.start is None:
            continue
        cells += sheet.height * sheet.width
        excess = limits.excess(sheet.height - 1, sheet.width)
        if not excess and cells > limits.WORKBOOK_CELLS:
            excess = f"has more than the limit of {limits.WORKBOOK_CELLS:,} cells"
        if excess:
            refuse(f"{excess}. Look for stray cells far from the table in sheet '{about.name}'")
        hidden = about.visible != calamine.SheetVisibleEnum.Visible
        print(json.dumps([about.name, hidden, sheet.start, sheet.width]))
        rows = sheet.to_python()
        for position in range(sheet.width):
            values = [row[position] for row in rows]
            texts = list(map(as_text, values))
            size += sum(map(len, texts))
            check_unpacked(size)
            stored = "".join("1" if type(value) in (int, float) else "0" for value in values)
            print(json.dumps([texts, stored]))


def unpack_parquet(path: str) -> None:
    import pyarrow as pa
    from pyarrow import parquet

    file = parquet.ParquetFile(pa.OSFile(path), page_checksum_verification=True)
    about = file.metadata
    if excess := limits.excess(about.num_rows, about.num_columns):
        refuse(excess)
    check_unpacked(sum(about.row_group(i).total_byte_size for i in range(about.num_row_groups)))

    def text_of(column: Any) -> Any:
        if pa.types.is_duration(column.type) or pa.types.is_nested(column.type):
            return pa.array(["" if v is None else as_text(v) for v in column.to_pylist()], text)
        return column.cast(text).fill_null("")

    def is_number(kind: Any) -> bool:
        return pa.types.is_integer(kind) or pa.types.is_floating(kind) or pa.types.is_decimal(kind)

    text = pa.large_string()
    schema = pa.schema(
        pa.field(field.name, text, metadata={"stored": "1"} if is_number(field.type) else None)
        for field in file.schema_arrow
    )
    rows = size = 0
    with pa.ipc.new_stream(sys.stdout.buffer, schema) as stream:
        for batch in file.iter_batches(8192, use_threads=False):
            texts = pa.record_batch([text_of(column) for column in batch.columns], schema)
            rows, size = rows + len(texts), size + texts.nbytes
            check_unpacked(size)
            if excess := limits.excess(rows, len(schema)):
                refuse(excess)
            stream.write_batch(texts)


if __name__ == "__main__":
    cap_memory()
    (unpack_parquet if sys.argv[1].endswith(".parquet") else unpack_workbook)(sys.argv[1])
