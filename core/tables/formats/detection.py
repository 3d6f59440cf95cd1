"""Tells what a file is from its content, and opens it as one grid for each sheet."""

from __future__ import annotations

import functools
import json
import re
import zipfile
import zlib
from io import BytesIO

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ...base.errors import InputError
from .. import sizes
from ..grid import TEXT, Cells, Grid, tidy
from ..spec import ReadOptions
from .as_shown import as_shown
from .delimited import read_delimited
from .sandbox import unpacked
from .saved_frames import frame_grid, is_frame

_ZIP, _COMPOUND, _PARQUET = b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"PAR1\x15"
_MAIN_PARTS = {b"workbook.xml": "xlsx", b"workbook.bin": "xlsb", b"content.xml": "ods"}
_NOT_TABLES = {
    "a PDF": rb"\s*%PDF-",
    "an image": rb"\x89PNG|\xff\xd8\xff|GIF8[79]a|II\*\0|MM\0\*|RIFF....WEBP|BM....\0{4}|"
    rb"\0...ftyp(hei|avif|mif)",
    "a compressed archive": rb"\x1f\x8b|7z\xbc\xaf|Rar!\x1a|BZh\d1AY|\xfd7zXZ|PK\x05\x06",
    "a database": rb"SQLite format",
}
_ADVICE = "Use CSV, xlsx, xls, ods or Parquet."
_UNDECIDED = (
    "{}: on sheet '{}', a formula chooses the number format of some cells. They were read in "
    "their own formats, so check their percentages and units."
)


def is_workbook(content: bytes) -> bool:
    return content.startswith((_ZIP, _COMPOUND))


def open_grids(content: bytes, filename: str, options: ReadOptions) -> tuple[Grid, ...]:
    """At least one grid. Sheets without cells are left out."""
    if len(content) > sizes.FILE_BYTES:
        raise InputError(
            f"{filename} is larger than the limit of {sizes.FILE_BYTES // sizes.MEGABYTE} MB."
        )
    for kind, signature in _NOT_TABLES.items():
        if re.match(signature, content[:64], re.DOTALL):
            raise InputError(f"{filename} is {kind}, not a table. {_ADVICE}")
    if is_workbook(content):
        grids = _workbook(content, filename)
    elif content.startswith(_PARQUET) or content[:4] == content[-4:] == _PARQUET[:4]:
        grids = (_parquet(content, filename),)
    elif is_frame(content):
        grids = (frame_grid(content, filename),)
    else:
        grids = (read_delimited(content, filename, options),)
    grids = tuple(grid for grid in grids if any(cells.filled().any() for cells in grid.columns))
    if not grids:
        raise InputError(f"{filename} is empty.")
    return grids


# A workbook is opened for its preview and again for each table in it.
@functools.lru_cache(maxsize=2)
def _workbook(content: bytes, filename: str) -> tuple[Grid, ...]:
    if content.startswith(_ZIP):
        _inspect_archive(content, filename)
        kind = next((kind for part, kind in _MAIN_PARTS.items() if part in content), "xlsx")
    elif "EncryptedPackage".encode("utf-16-le") in content:
        raise _locked(filename)
    else:
        kind = "xls"
    lines = BytesIO(unpacked(kind, content, filename))
    sheets = []
    for line in lines:
        name, hidden, (top, left), width, undecided = json.loads(line)
        columns = tuple(_column(*json.loads(next(lines))) for _ in range(width))
        notes = _formats_unseen(filename, columns) if kind == "xlsb" else ()
        notes += (_UNDECIDED.format(filename, name),) * undecided
        sheets.append((name, hidden, top, left, columns, notes))
    return tuple(
        Grid(
            f"{filename}, sheet '{name}'" if len(sheets) > 1 else filename,
            columns,
            np.arange(len(columns[0])) + top + 1,
            first_column=left,
            sheet=name,
            hidden=hidden,
            notes=notes,
            typed=True,
        )
        for name, hidden, top, left, columns, notes in sheets
    )


def _locked(filename: str) -> InputError:
    return InputError(f"{filename} is protected by a password. Save a copy without one.")


def _formats_unseen(filename: str, columns: tuple[Cells, ...]) -> tuple[str, ...]:
    note = (
        f"{filename}: the formats of an xlsb file cannot be read, so a cell that shows 12% counts "
        "as 0.12. If it has such cells, save it as xlsx."
    )
    return (note,) if any(cells.holds("%") for cells in columns) else ()


def _column(texts: list[str], kinds: str, formats: dict[str, list[int]]) -> Cells:
    stored = np.frombuffer(kinds.encode(), np.uint8) == ord("1")
    return as_shown(texts, stored, formats)


def _inspect_archive(content: bytes, filename: str) -> None:
    """Refuse an archive that is too large, locked or damaged."""
    damaged = InputError(f"{filename} is damaged and cannot be opened. Save it again.")
    if content.count(b"PK\x01\x02") > 100 * sizes.SHEETS:
        raise InputError(f"{filename} has too many parts to be a workbook. {_ADVICE}")
    try:
        with zipfile.ZipFile(BytesIO(content)) as archive:
            parts, names = archive.infolist(), archive.namelist()
            if any(part.flag_bits & 1 for part in parts) or "encrypted-package" in names:
                raise _locked(filename)
            if not any(name.lower().startswith(("xl/", "xl\\", "content.xml")) for name in names):
                raise InputError(f"{filename} is an archive or a document, not a table. {_ADVICE}")
            if sum(part.file_size for part in parts) > sizes.UNPACKED_BYTES:
                raise InputError(
                    f"{filename} unpacks to more than the limit of "
                    f"{sizes.UNPACKED_BYTES // sizes.MEGABYTE} MB."
                )
            if any(
                p.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for p in parts
            ):
                raise damaged
            # Read to its end, a part that is larger than it claims fails its checksum.
            for part in parts:
                with archive.open(part) as file:
                    block = file.read(sizes.MEGABYTE)
                    if part.filename.endswith("manifest.xml") and b":encryption-data" in block:
                        raise _locked(filename)
                    while block:
                        block = file.read(sizes.MEGABYTE)
    except InputError:
        raise
    except (zipfile.BadZipFile, zlib.error, EOFError, OverflowError, RuntimeError, ValueError):
        raise damaged from None


@functools.lru_cache(maxsize=2)
def _parquet(content: bytes, filename: str) -> Grid:
    table = pa.ipc.open_stream(unpacked("parquet", content, filename)).read_all()
    columns = []
    for field, column in zip(table.schema, table.columns, strict=True):
        header = re.sub(r"^__index_level_\d+__$", "", field.name)
        text = pa.concat_arrays([pa.array([header], TEXT), *column.chunks])
        if field.metadata:
            columns.append(Cells(tidy(text), np.arange(len(text)) > 0))
        else:
            text = pc.replace_substring_regex(text, r"^(\d{4}-\d\d-\d\d) 00:00:00[.0]*$", r"\1")
            columns.append(Cells(tidy(text), np.zeros(len(text), bool)))
    return Grid(
        filename, tuple(columns), np.arange(1, len(table) + 2), named_columns=True, typed=True
    )
