"""The cells of a workbook or Parquet file as formats 1 and 2 saw them. Frozen, faults and all.

No answer about a file can say that a cell showing $1.2M is 1.2, so this step is kept as it was.
"""

from __future__ import annotations

import contextlib
import json
import re
import zipfile
from collections.abc import Mapping, Sequence
from decimal import Decimal
from io import BytesIO
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ...base.errors import InputError
from ...tables import sizes
from ...tables.formats.detection import open_grids
from ...tables.formats.sandbox import unpacked
from ...tables.grid import TEXT, Cells, Grid, tidy
from ...tables.spec import ReadOptions
from ...tables.values import units

_SCRIPT = str(Path(__file__).with_name("unpack.py"))
_ZIP, _COMPOUND, _PARQUET = b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"PAR1\x15"
_MAIN_PARTS = {b"workbook.xml": "xlsx", b"workbook.bin": "xlsb", b"content.xml": "ods"}
_PERCENT_FORMAT = rb'<xf [^>]*numFmtId="(9|10)"|formatCode="[^"]*%|<number:percentage-style'
_LITERAL = r'"[^"]*"|\\.'
_CURRENCY = r"\[\$([^\]-]+)[^\]]*\]"


def old_grids(
    content: bytes, filename: str, options: ReadOptions, *, styled: bool = True
) -> tuple[Grid, ...]:
    """Format 1 was not `styled`: it saw no cell's format."""
    if content.startswith(_ZIP):
        kind = next((kind for part, kind in _MAIN_PARTS.items() if part in content), "xlsx")
    elif content.startswith(_COMPOUND):
        kind = "xls"
    elif content.startswith(_PARQUET) or content[:4] == content[-4:] == _PARQUET[:4]:
        kind = "parquet"
    else:
        return open_grids(content, filename, options)
    limits = (str(sizes.UNPACKING_MEMORY), str(sizes.UNPACKED_BYTES))
    output = unpacked(kind, content, filename, *limits, *["styled"] * styled, script=_SCRIPT)
    grids = (_parquet(output, filename),) if kind == "parquet" else _sheets(output, filename)
    grids = tuple(grid for grid in grids if any(cells.filled().any() for cells in grid.columns))
    if not grids:
        raise InputError(f"{filename} is empty.")
    return grids


def has_percent_formats(content: bytes) -> bool:
    """Whether format 1 took some cell to be formatted as a percentage. Of an xls file it assumed so."""
    if content.startswith(_ZIP):
        with contextlib.suppress(Exception), zipfile.ZipFile(BytesIO(content)) as archive:
            parts = [n for n in archive.namelist() if n.endswith(("styles.xml", "content.xml"))]
            starts = (archive.open(part).read(sizes.MEGABYTE) for part in parts)
            return any(re.search(_PERCENT_FORMAT, start) for start in starts)
    return content.startswith(_COMPOUND)


def _parquet(output: bytes, filename: str) -> Grid:
    table, columns = pa.ipc.open_stream(output).read_all(), []
    for field, column in zip(table.schema, table.columns, strict=True):
        header = re.sub(r"^__index_level_\d+__$", "", field.name)
        text = pa.concat_arrays([pa.array([header], TEXT), *column.chunks])
        if field.metadata:
            columns.append(Cells(tidy(text), np.arange(len(text)) > 0))
        else:
            text = pc.replace_substring_regex(text, r"^(\d{4}-\d\d-\d\d) 00:00:00[.0]*$", r"\1")
            columns.append(Cells(tidy(text)))
    return Grid(filename, tuple(columns), np.arange(1, len(table) + 2), named_columns=True)


def _sheets(output: bytes, filename: str) -> tuple[Grid, ...]:
    lines, sheets = BytesIO(output), []
    for line in lines:
        name, hidden, corner, width = json.loads(line)
        columns = tuple(_column(*json.loads(next(lines))) for _ in range(width))
        sheets.append((name, hidden, corner, columns))
    return tuple(
        Grid(
            f"{filename}, sheet '{name}'" if len(sheets) > 1 else filename,
            columns,
            np.arange(len(columns[0])) + top + 1,
            first_column=left,
            sheet=name,
            hidden=hidden,
        )
        for name, hidden, (top, left), columns in sheets
    )


def _column(texts: list[str], kinds: str, *looks: Any) -> Cells:
    stored = np.frombuffer(kinds.encode(), np.uint8) == ord("1")
    texts = _as_shown(texts, stored, *looks) if any(looks) else texts
    return Cells(tidy(pa.array(texts, TEXT)), stored)


def _as_shown(
    texts: Sequence[str],
    stored: np.ndarray,
    formats: Mapping[str, Sequence[int]],
    formulas: Sequence[int],
    uncalculated: Sequence[int],
) -> list[str]:
    """One column's texts with the signs that their formats show. No digit that counts is lost."""
    shown = list(texts)
    for row in formulas:
        if stored[row]:
            # A spreadsheet keeps 15 digits. Beyond them, 100 * 1.1 is 110.00000000000001.
            shown[row] = repr(float(f"{float(texts[row]):.15g}")).removesuffix(".0")
    signs = {code: _sign(code) for code in formats}
    currencies = {sign for sign in signs.values() if units.is_currency(sign)}
    for code, rows in formats.items():
        numbers, sign = [row for row in rows if stored[row]], signs[code]
        if _multiplies_by_100(code):
            for row in numbers:
                shown[row] = f"{Decimal(shown[row]).scaleb(2):f}%"
        elif numbers and sign and currencies != {sign}:
            # A single currency says nothing that matters, and nor does a unit that the header has.
            above = (text for text in texts[: min(numbers[0], 60)] if text)
            if len(signs) > 1 or all(units.split_header(text)[1] != sign for text in above):
                for row in numbers:
                    shown[row] += f" {sign}"
    for row in uncalculated:
        shown[row] = "(formula)"
    return shown


def _positive_part(code: str) -> str:
    """Without the parts for negative numbers and zero, and without padding such as `_%`."""
    part = re.match(rf"(?:{_LITERAL}|[^;])*", code)
    return re.sub(rf"({_LITERAL})|[_*].", r"\1", part[0] if part else code)


def _multiplies_by_100(code: str) -> bool:
    """`0%` does, and `0"%"` merely writes the sign."""
    return "%" in re.sub(rf"{_LITERAL}|\[[^\]]*\]", "", _positive_part(code))


def _sign(code: str) -> str:
    """The unit or currency that a format writes beside the number, if we know it."""
    part = _positive_part(code)
    if re.search(r"[0#],+(?![0#,])", part):
        return ""  # it shows thousands, as in 0,"kW", so its unit is not that of the stored number
    if currency := re.search(_CURRENCY, part):
        return sign if units.is_currency(sign := units.standard(currency[1])) else ""
    words = re.findall(rf"{_LITERAL}|[$€£¥₹]", re.sub(r"\[[^\]]*\]", "", part))
    sign = units.standard("".join(word.strip('"\\') for word in words))
    return sign if sign and units.is_known(sign) else ""
