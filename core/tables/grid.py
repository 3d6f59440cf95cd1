"""The cells of one sheet as text, whatever format they came in."""

from __future__ import annotations

import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

TEXT = pa.large_string()

# Spaces of every width, and the invisible marks that copying from a web page leaves behind.
_PADDING = " \t\r\n\xa0\u2007\u2009\u200b\u200e\u200f\u202f\u3000\ufeff"


@dataclass(frozen=True, eq=False)
class Cells:
    """One column, as trimmed text without nulls."""

    text: pa.Array
    stored: np.ndarray | None = None
    """True where the file holds a number and not text. These are spelled with a decimal point."""

    def take(self, rows: np.ndarray | slice) -> Cells:
        text = self.text[rows] if isinstance(rows, slice) else self.text.take(rows)
        return Cells(text, None if self.stored is None else self.stored[rows])

    def filled(self) -> np.ndarray:
        return np.diff(_offsets(self.text)) > 0

    def first_bytes(self) -> np.ndarray:
        """The first byte of each cell, 0 if it is empty: a cheap way to rule most cells out."""
        data = np.frombuffer(self.text.buffers()[2] or b"\0", np.uint8)
        return data.take(_offsets(self.text)[:-1], mode="clip") * self.filled()

    def holds(self, character: str) -> bool:
        """Whether any cell has this ASCII character."""
        ends = _offsets(self.text)
        data = np.frombuffer(self.text.buffers()[2] or b"", np.uint8)[ends[0] : ends[-1]]
        return bool((data == ord(character)).any())

    def distinct(self) -> tuple[list[str], np.ndarray]:
        """The distinct texts in order of appearance, and each cell's position among them."""
        encoded = self.text.dictionary_encode()
        return encoded.dictionary.to_pylist(), encoded.indices.to_numpy()

    def matching(self, pattern: str) -> np.ndarray:
        found = pc.match_substring_regex(self.text, pattern, ignore_case=True)
        return found.to_numpy(zero_copy_only=False)

    def sample(self, most: int = 200) -> list[str]:
        return [text for text in self.text[:most].to_pylist() if text]

    def __getitem__(self, row: int | np.integer) -> str:
        return self.text[int(row)].as_py()

    def __len__(self) -> int:
        return len(self.text)


@dataclass(frozen=True, eq=False)
class Grid:
    """Columns of equal length, and what is known of the file they came from."""

    source: str
    columns: tuple[Cells, ...]
    rows: np.ndarray
    """The row numbers that the user sees."""
    first_column: int = 0
    fields: np.ndarray | None = None
    """How many fields each row has, for a text file whose rows differ in that."""
    delimiter: str = ""
    encoding: str = ""
    sheet: str = ""
    hidden: bool = False
    named_columns: bool = False
    """The format itself says that the first row is the header."""
    percent_formats: bool = False
    """A stored 0.12 may be on show as 12%."""
    notes: tuple[str, ...] = ()

    def take(self, rows: np.ndarray | slice) -> Grid:
        return replace(
            self,
            columns=tuple(cells.take(rows) for cells in self.columns),
            rows=self.rows[rows],
            fields=None if self.fields is None else self.fields[rows],
        )

    def without(self, rows: Sequence[int] | np.ndarray) -> Grid:
        return self.take(np.delete(np.arange(len(self)), rows)) if len(rows) else self

    def lines(self, rows: np.ndarray | slice) -> list[tuple[str, ...]]:
        return list(zip(*(c.take(rows).text.to_pylist() for c in self.columns), strict=True))

    def letter(self, column: int) -> str:
        """A column's name in a spreadsheet: A, B, ... AA."""
        name, number = "", self.first_column + column + 1
        while number:
            number, rest = divmod(number - 1, 26)
            name = chr(ord("A") + rest) + name
        return name

    def __len__(self) -> int:
        return len(self.rows)


def tidy(text: pa.Array) -> pa.Array:
    """Trimmed, with plain spaces and composed accents, so that equal words compare equal."""
    data = np.frombuffer(text.buffers()[2] or b"", np.uint8)
    if not data.size or (data.min() > ord(" ") and data.max() < 0x80):
        return text
    text = pc.utf8_trim(text, _PADDING)
    if data.max() >= 0x80:
        text = pc.replace_substring(text, "\xa0", " ")
    # Combining marks start at U+0300, whose first byte is 0xCC.
    if data.max() >= 0xCC:
        return pa.array([unicodedata.normalize("NFC", cell) for cell in text.to_pylist()], TEXT)
    return text


def _offsets(text: pa.Array) -> np.ndarray:
    if not len(text):
        return np.zeros(1, np.int64)
    return np.frombuffer(text.buffers()[1], np.int64, len(text) + 1, 8 * text.offset)
