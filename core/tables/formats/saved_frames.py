"""The file that a DataFrame is saved as.

It is CSV under one line of JSON, which says what text alone would lose: the cells that are
numbers, and the frame's own index.
"""

from __future__ import annotations

import json
from dataclasses import replace

import numpy as np
import pyarrow as pa

from ...base.errors import InputError
from ..grid import TEXT, Cells, Grid
from ..spec import ReadOptions
from .delimited import read_delimited

SIGNATURE = b"# DataFrame saved by dmrcs: "
_AS_WRITTEN = ReadOptions(encoding="utf-8", delimiter=",", quotes="cell")


def is_frame(content: bytes) -> bool:
    return content.startswith(SIGNATURE)


def frame_grid(content: bytes, filename: str) -> Grid:
    line, _, text = content.removeprefix(SIGNATURE).partition(b"\n")
    grid = read_delimited(text, filename, _AS_WRITTEN)
    try:
        about = json.loads(line)
        columns = tuple(
            Cells(cells.text, _stored(kinds, len(grid))) if "1" in kinds else cells
            for cells, kinds in zip(grid.columns, about["numbers"], strict=True)
        )
        index = Cells(pa.array(["", *about["index"]], TEXT)) if about["index"] else None
        if index and (len(index) != len(grid) or index.text.null_count):
            raise ValueError
    except (ValueError, TypeError, KeyError, AttributeError, RecursionError):
        raise InputError(
            f"{filename} has been changed since it was saved from a DataFrame. Remove its first line."
        ) from None
    return replace(grid, columns=columns, encoding="", typed=True, index=index)


def _stored(kinds: str, rows: int) -> np.ndarray:
    marks = np.frombuffer(kinds.encode(), np.uint8) == ord("1")
    return np.append(False, np.broadcast_to(marks, rows - 1))
