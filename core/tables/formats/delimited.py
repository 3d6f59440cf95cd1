"""CSV, TSV and pasted text, split into cells."""

from __future__ import annotations

import re
from collections.abc import Iterator
from itertools import islice, zip_longest

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from pyarrow import csv as arrow_csv

from ...base.errors import InputError
from .. import sizes
from ..diagnostics import quoted
from ..grid import TEXT, Cells, Grid, tidy
from ..spec import ReadOptions
from ..values.numbers import written_number
from ..writer import FORMULA_START
from .encoding import to_utf8
from .lined_up import lined_up
from .quoting import split_records

DELIMITERS = {",": "Comma", ";": "Semicolon", "\t": "Tab", "|": "Pipe"}

_NAMED = {name.lower(): sign for sign, name in DELIMITERS.items()} | {"\\t": "\t", "space": " "}
_ONE_COLUMN = "\x1f"
_SAMPLE = 2**17
_BLOCK_ROWS = 2_000
_CONTROLS = bytes([*range(9), 11, 12, *range(14, 32)])


def read_delimited(content: bytes, filename: str, options: ReadOptions) -> Grid:
    data, encoding, guess = to_utf8(content, filename, options.encoding)
    data, lines = _plain_text(data, filename)
    # Excel obeys this line and hides it, so it has no row number.
    declared = re.match(rb'"?sep=([ -~\t])"?[,;\t ]*(?:\r?\n|\r|$)', data, re.IGNORECASE)
    lines -= bool(declared)
    data = data[declared.end() :] if declared else data
    delimiter = options.delimiter or (declared[1].decode() if declared else _detect(data))
    delimiter = _NAMED.get(delimiter.lower(), delimiter)
    if not declared and (tabbed := lined_up(data, delimiter, told=bool(options.delimiter))):
        data, delimiter = tabbed, "\t"
    if delimiter != _ONE_COLUMN and not re.fullmatch(r"[\t !#-/:-@\[-`{-~]", delimiter):
        raise InputError(
            f"{filename}: {quoted(delimiter)} cannot separate columns. "
            "Use comma, semicolon, tab or pipe."
        )

    _check_size(filename, lines - 1, 1)
    if len(data) > sizes.CELLS and _census(data, delimiter.encode())[1] > sizes.CELLS:
        raise InputError(f"{filename} has more than the limit of {sizes.CELLS:,} cells.")

    columns, fields = _split_regular(data, delimiter, lines), None
    if columns is None:
        columns, fields = _split_irregular(
            split_records(data, delimiter, filename, options.quotes), filename
        )
    _check_size(filename, len(columns[0]) - 1, len(columns))
    columns = [tidy(column) for column in columns]
    if b"=" in data and b'="' in data:
        # Exporters write ="007" to keep Excel from dropping the zeros.
        columns = [pc.replace_substring_regex(c, r'^="([^"]*)"$', r"\1") for c in columns]
    if b"'" in data:
        columns = [pc.replace_substring_regex(c, f"^'({FORMULA_START})", r"\1") for c in columns]
    return Grid(
        filename,
        tuple(map(Cells, columns)),
        np.arange(1, len(columns[0]) + 1),
        fields=fields,
        delimiter="" if delimiter == _ONE_COLUMN else delimiter,
        encoding=encoding,
        notes=(f"{filename}: {guess}",) if guess else (),
    )


def _check_size(filename: str, rows: int, columns: int) -> None:
    if excess := sizes.excess(rows, columns):
        raise InputError(f"{filename} {excess}.")


def _census(data: bytes, signs: bytes) -> list[int]:
    """How many control codes there are, then how many of each sign."""
    codes = np.frombuffer(data, np.uint8)
    counts = np.zeros(1 + len(signs), int)
    # In blocks that stay in the processor's cache.
    for start in range(0, len(codes), _SAMPLE):
        block = codes[start : start + _SAMPLE]
        counts += [np.count_nonzero(hits) for hits in (block < 32, *(block == s for s in signs))]
    return counts.tolist()


def _plain_text(data: bytes, filename: str) -> tuple[bytes, int]:
    """The text without the control codes that exports leave, and its number of lines."""
    if re.match(rb"\s*(<[!?]|<(html|table)\b|\{\\rtf|\{\s*\"|\[\s*[{\[])", data[:200], re.I):
        raise InputError(
            f"{filename} holds a web page, XML, JSON or a document, not a table. "
            "Open it in a spreadsheet and save it as xlsx or CSV."
        )
    controls, feeds, returns, tabs = _census(data, b"\n\r\t")
    lines = max(feeds, returns) + (not data.endswith((b"\n", b"\r")))
    if controls == feeds + returns + tabs:
        return data, lines
    # Padding at the edge of a cell is harmless. Anywhere else, a control code means damage.
    data = re.sub(rb"\x1b\[[0-9;]{0,20}m", b"", data).rstrip(b"\0\x1a")
    if inside := re.search(rb'[\x00-\x08\x0e-\x1f](?![\0\r\n\t,;|" ]|\Z)', data):
        row = data.count(b"\n", 0, inside.start()) + 1
        raise InputError(
            f"{filename}, row {row}: this is not text. The file is damaged or is not a table. "
            "Use CSV, xlsx, xls, ods or Parquet."
        )
    return data.replace(b"\x0b", b" ").translate(None, _CONTROLS), lines


def _detect(data: bytes) -> str:
    """The delimiter. Commas also turn up in numbers and titles, so the others come first."""
    sample = "\n".join(
        re.split(r"[\r\n]+", data[:_SAMPLE].decode(errors="ignore"), maxsplit=300)[:300]
    )
    sample = re.sub(r'(?<![^\n,;\t| ])"[^"]*"', "q", sample)
    lines = [line for line in sample.split("\n") if line.strip()]
    using = {sign: [i for i, line in enumerate(lines) if sign in line] for sign in DELIMITERS}
    # A tab at the end of a line, or beside another delimiter, may be only padding.
    using["\t"] = [i for i in using["\t"] if re.search(r"[^,;|\s] *\t+ *[^,;|\s]", lines[i])]
    other = max("\t;|", key=lambda sign: len(using[sign]))
    commas, others = using[","], using[other]
    if others:
        first = others[0]
        header_has_only_commas = (
            first > 0
            and lines[first - 1].count(",") == lines[first].count(",") > 0
            and re.search(r"\d", lines[first])
        )
        if len(others) > len(commas) / 2 and not header_has_only_commas:
            return other
    if not commas or (commas[0] > 0 and all(written_number(lines[i]) for i in commas)):
        return _ONE_COLUMN
    return ","


def _split_regular(data: bytes, delimiter: str, lines: int) -> list[pa.Array] | None:
    """The fast way, for a file with one row on each line and the same fields in every row."""
    has_quotes = b'"' in data
    if has_quotes and (_has_padded_quotes(data, delimiter) or _census(data, b'"')[1] % 2):
        return None
    first_line = re.split(rb"[\r\n]", data[:_SAMPLE], maxsplit=1)[0]
    width = re.sub(rb'"[^"]*"', b"", first_line).count(delimiter.encode()) + 1
    if sizes.excess(lines - 1, width):
        return None
    names = [str(position) for position in range(width)]
    try:
        table = arrow_csv.read_csv(
            pa.BufferReader(data),
            arrow_csv.ReadOptions(column_names=names),
            arrow_csv.ParseOptions(
                delimiter=delimiter, ignore_empty_lines=False, newlines_in_values=has_quotes
            ),
            arrow_csv.ConvertOptions(column_types=dict.fromkeys(names, TEXT), check_utf8=False),
        )
    except pa.ArrowException:
        return None
    return [column.combine_chunks() for column in table.columns] if len(table) == lines else None


def _has_padded_quotes(data: bytes, delimiter: str) -> bool:
    """Arrow takes a quotation mark that follows a space for part of the text."""
    padded = rb"[\r\n" + re.escape(delimiter.encode()) + rb'] +"'
    return b' "' in data and bool(re.search(padded, data) or re.match(rb' +"', data))


def _split_irregular(
    records: Iterator[list[str]], filename: str
) -> tuple[list[pa.Array], np.ndarray]:
    """Columns padded to the widest row, and the number of fields in each row."""
    fields: list[int] = []
    chunks: list[list[pa.Array]] = [[]]
    while block := list(islice(records, _BLOCK_ROWS)):
        done = len(fields)
        fields += map(len, block)
        if max(fields[done:]) > sizes.COLUMNS:
            block = [r[: sizes.COLUMNS] if not any(r[sizes.COLUMNS :]) else r for r in block]
        width = max(len(chunks), *map(len, block))
        _check_size(filename, len(fields) - 1, width)
        chunks += [[_blanks(done)] for _ in range(width - len(chunks))]
        for column, cells in zip_longest(chunks, zip_longest(*block, fillvalue="")):
            column.append(pa.array(cells, TEXT) if cells else _blanks(len(block)))
    return [pa.concat_arrays(column or [_blanks(0)]) for column in chunks], np.array(fields)


def _blanks(rows: int) -> pa.Array:
    return pa.repeat(pa.scalar("", TEXT), rows)
