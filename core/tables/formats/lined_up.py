"""Text whose columns are lined up with spaces, or with as many tabs as it takes."""

from __future__ import annotations

import re

import numpy as np

from ..values.numbers import written_number
from ..values.unit_parser import is_unit

_SAMPLE = 2**17
_WORD = rb'"[^"]*"|\S+'
_PHRASE = rb'"[^"]*"|\S+(?: \S+)*'
_BARE_NUMBER = rb"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?"


def lined_up(data: bytes, delimiter: str, *, told: bool) -> bytes | None:
    """The text with one tab between cells, or None if it is not lined up.

    `delimiter` is the one that was found, or that the user `told`.
    """
    lines = data[:_SAMPLE].splitlines()[: -1 if len(data) > _SAMPLE else None][:300]
    rows = [line for line in lines if line.strip() and not _is_comment(line)]
    if len(rows) < 2:
        return None
    if delimiter == "\t":
        uneven = len({row.count(b"\t") for row in rows}) > 1 or b"\t\t" in rows[0].strip()
        padded = uneven and any(b"\t\t" in row.strip() for row in rows)
        pattern = rb"[^\t]*\S[^\t]*"
        return _split(data, pattern) if padded and _width(data.splitlines(), pattern) > 1 else None
    unquoted = (re.sub(rb'"[^"]*"', b"", row) for row in rows)
    if delimiter != " " if told else any(re.search(rb"[,;|\t]", row) for row in unquoted):
        return None
    padded = sum(b"  " in row for row in rows) > len(rows) / 2
    if _width(rows, _WORD) > 1 and (told or _are_columns(rows, padded)):
        return _split(data, _WORD)
    if padded and _width(rows, _PHRASE) > 1:
        return _split(data, _PHRASE)
    if padded and (fixed := _by_gutters(data)):
        return fixed
    # The last cell may be a phrase too long for its column.
    width = len(rows[0].split())
    ages = all(
        re.fullmatch(_BARE_NUMBER, cell) for row in rows[1:] for cell in row.split()[: width - 1]
    )
    if padded and width > 1 and ages:
        return b"\n".join(b"\t".join(line.split(None, width - 1)) for line in data.splitlines())
    return None


def _is_comment(line: bytes) -> bool:
    return line.lstrip().startswith(b"#")


def _width(rows: list[bytes], field: bytes) -> int:
    """How many fields each row has, or 0 if they differ."""
    widths = {len(re.findall(field, row)) for row in rows if row.strip() and not _is_comment(row)}
    return widths.pop() if len(widths) == 1 else 0


def _are_columns(rows: list[bytes], padded: bool) -> bool:
    """`1 234`, `12 months` and `Pump 7` are each one cell."""
    texts = [row.decode(errors="ignore").strip() for row in rows[1:]]
    fields = [re.findall(_WORD, row) for row in rows[1:]]
    numbers = min(sum(bool(re.fullmatch(_BARE_NUMBER, f)) for f in row) for row in fields)
    if numbers > 1 or padded:
        return padded or not all(map(written_number, texts))
    # An age, and then one of a few words for what happened.
    words = {row[-1].decode(errors="ignore") for row in fields}
    aged = all(re.fullmatch(_BARE_NUMBER, row[0]) for row in fields)
    return aged and 1 < len(words) <= len(fields) / 2 and not all(map(is_unit, words))


def _split(data: bytes, field: bytes) -> bytes:
    lines = data.splitlines()
    return b"\n".join(ln if _is_comment(ln) else b"\t".join(re.findall(field, ln)) for ln in lines)


def _by_gutters(data: bytes) -> bytes | None:
    """Columns of fixed width, in which a cell may be empty."""
    lines = data.decode(errors="replace").splitlines()
    longest = max(map(len, lines))
    if longest > 1_000:
        return None
    used = np.zeros(longest + 2, bool)
    for line in lines[:2_000]:
        used[: len(line)] |= np.frombuffer(line.encode("utf-32-le"), np.uint32) != ord(" ")
    starts = (np.flatnonzero(~used[:-2] & ~used[1:-1] & used[2:]) + 2).tolist()
    starts = [0, *(start for start in starts if used[:start].any())]
    if len(starts) < 2 or any(line[at - 1 : at].strip() for line in lines for at in starts[1:]):
        return None
    spans = list(zip(starts, [*starts[1:], longest], strict=True))
    return "\n".join("\t".join(line[a:b] for a, b in spans) for line in lines).encode()
