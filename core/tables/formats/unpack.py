"""Unpacks the workbook or Parquet file that its argument names, in a process of its own.

A small file can ask its parser for terabytes, and a damaged one can abort it. Neither may take
the server down. This runs as a script, since importing the package would cost more than the work.

A workbook comes out as lines of JSON: one for each sheet, then one for each of its columns.
Parquet comes out as an Arrow stream of text columns. A refusal is a sentence on standard error.
"""

from __future__ import annotations

import contextlib
import json
import sys
from importlib import import_module
from pathlib import Path
from types import ModuleType
from typing import NoReturn

REFUSED = 3
_OLD_ERRORS = {"#DIV/0!", "#N/A", "#NAME?", "#NULL!", "#NUM!", "#REF!", "#VALUE!"}


def from_tables(name: str) -> ModuleType:
    """A module under `tables/`, which stands in for a package of its own."""
    if "unpacking" not in sys.modules:
        folder = sys.modules["unpacking"] = ModuleType("unpacking")
        folder.__path__ = [str(Path(__file__).parents[1])]
    return import_module(f"unpacking.{name}")


sizes = from_tables("sizes")


def refuse(reason: str) -> NoReturn:
    sys.stderr.buffer.write(reason.encode(errors="replace"))
    sys.exit(REFUSED)


def check_unpacked(size: int) -> None:
    if size > sizes.UNPACKED_BYTES:
        refuse(f"unpacks to more than the limit of {sizes.UNPACKED_BYTES // sizes.MEGABYTE} MB")


def cap_memory() -> None:
    """Where the system has no such cap, the parent's watch on this process stands in."""
    if sys.platform != "win32":
        import resource

        for kind, size in (
            (resource.RLIMIT_CORE, 0),
            (resource.RLIMIT_DATA, sizes.UNPACKING_MEMORY),
        ):
            with contextlib.suppress(ValueError, OSError):
                resource.setrlimit(kind, (size, size))


def unpack_workbook(path: str) -> None:
    import python_calamine as calamine

    try:
        book = calamine.CalamineWorkbook.from_path(path)
    except calamine.PasswordError:
        refuse("is protected by a password. Save a copy without one")
    if len(book.sheet_names) > sizes.SHEETS:
        refuse(f"has more than the limit of {sizes.SHEETS} sheets")
    styles = from_tables("formats.styles").read_styles(path)
    errors = {error for each in styles.columns.values() for error in each.errors.values()}
    if path.endswith(".xlsx") and errors - _OLD_ERRORS:
        book = calamine.CalamineWorkbook.from_filelike(
            from_tables("formats.styles_xlsx").with_errors_as_text(path)
        )
    column_texts = from_tables("formats.sheet_values").column_texts
    cells = size = 0
    for about in book.sheets_metadata:
        if about.typ != calamine.SheetTypeEnum.WorkSheet:
            continue
        sheet = book.get_sheet_by_name(about.name)
        if sheet.start is None:
            continue
        # Errors and formulas without a result may lie outside the cells that the parser sees.
        own = {at: each for (name, at), each in styles.columns.items() if name == about.name}
        unseen = {at: [*each.valueless, *each.errors] for at, each in own.items()}
        corners = [(max(rows), at) for at, rows in unseen.items() if rows]
        (top, left), (bottom, right) = (
            sheet.start,
            map(max, zip(sheet.end or (), *corners, strict=True)),
        )
        height, width = bottom - top + 1, right - left + 1
        cells += height * width
        excess = sizes.excess(height - 1, width)
        if not excess and cells > sizes.WORKBOOK_CELLS:
            excess = f"has more than the limit of {sizes.WORKBOOK_CELLS:,} cells"
        if excess:
            refuse(f"{excess}. Look for stray cells far from the table in sheet '{about.name}'")
        hidden = about.visible != calamine.SheetVisibleEnum.Visible
        print(json.dumps([about.name, hidden, sheet.start, width, about.name in styles.undecided]))
        rows = sheet.to_python()
        for position in range(width):
            values = [row[position] for row in rows] if position < sheet.width else []
            values += [""] * (height - len(values))
            column = styles.columns[about.name, left + position]
            texts, stored, formats = column_texts(values, column, top, styles.awaits_calculation)
            size += sum(map(len, texts))
            check_unpacked(size)
            print(json.dumps([texts, "".join(["01"[each] for each in stored]), formats]))


def unpack_parquet(path: str) -> None:
    import pyarrow as pa
    from pyarrow import parquet

    types = from_tables("formats.parquet_types")
    # In nanoseconds, the default for Spark's timestamps, 9999-12-31 would wrap round to 1816.
    file = parquet.ParquetFile(
        pa.OSFile(path), page_checksum_verification=True, coerce_int96_timestamp_unit="us"
    )
    about = file.metadata
    if excess := sizes.excess(about.num_rows, about.num_columns):
        refuse(excess)
    check_unpacked(sum(about.row_group(i).total_byte_size for i in range(about.num_row_groups)))

    schema = pa.schema(
        pa.field(
            field.name, types.TEXT, metadata={"stored": "1"} if types.is_number(field) else None
        )
        for field in file.schema_arrow
    )
    rows = size = 0
    with pa.ipc.new_stream(sys.stdout.buffer, schema) as stream:
        for batch in file.iter_batches(8192, use_threads=False):
            texts = pa.record_batch(list(map(types.texts, batch.columns, batch.schema)), schema)
            rows, size = rows + len(texts), size + texts.nbytes
            check_unpacked(size)
            if excess := sizes.excess(rows, len(schema)):
                refuse(excess)
            stream.write_batch(texts)


if __name__ == "__main__":
    cap_memory()
    if sys.argv[1].endswith(".parquet"):
        unpack_parquet(sys.argv[1])
    else:
        unpack_workbook(sys.argv[1])
