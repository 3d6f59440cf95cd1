"""Unpacks a workbook or Parquet file as formats 1 and 2 did, in a process of its own. Frozen.

Its arguments are the file, the limits on memory and on output in bytes, and `styled` for format 2.
A release accepted the file, so anything that fails here is a damaged study, and needs no words.
"""

from __future__ import annotations

import contextlib
import datetime as dt
import json
import sys
from pathlib import Path
from typing import Any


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


def unpack_workbook(path: str, styled: bool) -> bytes:
    import python_calamine as calamine

    sys.path.append(str(Path(__file__).parent))
    from styles import Styles, read_styles

    book, lines = calamine.CalamineWorkbook.from_path(path), []
    styles = read_styles(path) if styled else Styles()
    for about in book.sheets_metadata:
        if about.typ != calamine.SheetTypeEnum.WorkSheet:
            continue
        sheet = book.get_sheet_by_name(about.name)
        if sheet.start is None:
            continue
        own = {at: each for (name, at), each in styles.columns.items() if name == about.name}
        corners = [(max(each.valueless), at) for at, each in own.items() if each.valueless]
        top, left = sheet.start
        bottom, right = map(max, zip(sheet.end or (), *corners, strict=True))
        height, width = bottom - top + 1, right - left + 1
        hidden = about.visible != calamine.SheetVisibleEnum.Visible
        lines.append(json.dumps([about.name, hidden, sheet.start, width]))
        rows = sheet.to_python()
        for position in range(width):
            values = [row[position] for row in rows] if position < sheet.width else []
            values += [""] * (height - len(values))
            texts = list(map(as_text, values))
            stored = "".join("1" if type(value) in (int, float) else "0" for value in values)
            column = styles.columns[about.name, left + position]
            shown = looks(column, texts, top, styles.awaits_calculation)
            lines.append(json.dumps([texts, stored, *shown], ensure_ascii=False))
    return "\n".join(lines).encode(errors="surrogatepass")


def looks(column: Any, texts: list[str], top: int, awaits_calculation: bool) -> list[Any]:
    """The positions that have each format, a formula, and a formula that was never calculated."""

    def positions(rows: list[int]) -> list[int]:
        return [row - top for row in rows if 0 <= row - top < len(texts)]

    formulas, valueless = positions(column.formulas), positions(column.valueless)
    # Programs that cannot calculate, such as XlsxWriter, save 0 as the result of every formula.
    placeholders = awaits_calculation and all(texts[at] in ("0", "") for at in formulas)
    zeros = [at for at in formulas if placeholders and texts[at]]
    formats = {code: positions(rows) for code, rows in column.formats.items()}
    return [formats, formulas, zeros + valueless]


def unpack_parquet(path: str) -> bytes:
    import pyarrow as pa
    from pyarrow import parquet

    def text_of(column: Any) -> Any:
        if pa.types.is_duration(column.type) or pa.types.is_nested(column.type):
            return pa.array(["" if v is None else as_text(v) for v in column.to_pylist()], text)
        return column.cast(text).fill_null("")

    def is_number(kind: Any) -> bool:
        return pa.types.is_integer(kind) or pa.types.is_floating(kind) or pa.types.is_decimal(kind)

    file, text = parquet.ParquetFile(pa.OSFile(path)), pa.large_string()
    schema = pa.schema(
        pa.field(field.name, text, metadata={"stored": "1"} if is_number(field.type) else None)
        for field in file.schema_arrow
    )
    output = pa.BufferOutputStream()
    with pa.ipc.new_stream(output, schema) as stream:
        for batch in file.iter_batches(8192, use_threads=False):
            texts = pa.record_batch([text_of(column) for column in batch.columns], schema)
            texts.validate(full=True)
            stream.write_batch(texts)
    return bytes(output.getvalue())


if __name__ == "__main__":
    file, memory, most, *styled = sys.argv[1:]
    if sys.platform != "win32":
        import resource

        for kind, size in ((resource.RLIMIT_CORE, 0), (resource.RLIMIT_DATA, int(memory))):
            with contextlib.suppress(ValueError, OSError):
                resource.setrlimit(kind, (size, size))
    cells = (
        unpack_parquet(file) if file.endswith(".parquet") else unpack_workbook(file, bool(styled))
    )
    # Beside the text that the release limited, this holds its quotation marks and formats.
    if len(cells) > 2 * int(most):
        raise MemoryError
    sys.stdout.buffer.write(cells)
