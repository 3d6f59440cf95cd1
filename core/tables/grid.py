"""The cells of one sheet as text, whatever format they came in."""

from __future__ import annotations

import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

TEXT = pa.large_string()

# Spaces of every width, and the invisible marks that copying from a web page leaves behind.
_PADDING = " \t\r\n\xa0\u2007\u2009\u200b\u200e\u200f\u202f\u3000\ufeff"
_WORTH_SIEVING = 1_000
_BLOCK = 2**14
_MASKS = np.array([256**size - 1 for size in range(9)], np.uint64)
_MIXER = np.uint64(0x9E3779B97F4A7C15)


@dataclass(frozen=True, eq=False)
class Cells:
    """One column, as trimmed text without nulls."""

    text: pa.Array
    stored: np.ndarray | None = None
    """True where the file holds a number and not text. These are spelled with a decimal point."""
    looks: np.ndarray | None = None
    """What a workbook's format makes of each stored number: an `as_shown.Look`, or None."""

    def take(self, rows: np.ndarray | slice) -> Cells:
        text = self.text[rows] if isinstance(rows, slice) else self.text.take(rows)
        stored, looks = (None if each is None else each[rows] for each in (self.stored, self.looks))
        return Cells(text, stored, looks)

    def emptied(self, rows: np.ndarray) -> Cells:
        return Cells(pc.if_else(pa.array(rows), pa.scalar("", TEXT), self.text), self.stored)

    def filled(self) -> np.ndarray:
        ends = _offsets(self.text)
        return ends[1:] > ends[:-1]

    def starting(self, words: Iterable[str]) -> np.ndarray:
        """The cells that may start with one of the words, in any case: a cheap first sieve."""
        return self._sieve([word.encode()[:2] for word in words], _offsets(self.text)[:-1])

    def ending(self, words: Iterable[str]) -> np.ndarray:
        """The same for the ends of cells."""
        return self._sieve([word.encode()[-2:] for word in words], _offsets(self.text)[1:] - 2)

    def _sieve(self, pairs: list[bytes], positions: np.ndarray) -> np.ndarray:
        if len(self) < _WORTH_SIEVING:
            return self.filled()
        wanted = np.zeros((256, 256), bool)
        for pair in pairs:
            cases = [[b, b ^ 0x20] if b < 0x80 else range(0x80, 0x100) for b in pair]
            wanted[np.ix_(cases[0], cases[1] if len(pair) > 1 else range(256))] = True
        data, firsts = _bytes(self.text), wanted.max(axis=1)
        if not data.size or not firsts[data.min() : int(data.max()) + 1].any():
            return np.zeros(len(self), bool)
        first = data.take(positions, mode="clip")
        if not firsts[first.min() : int(first.max()) + 1].any():
            return np.zeros(len(self), bool)
        second = data.take(positions + 1, mode="clip")
        return wanted.ravel().take(first.astype(np.uint16) << 8 | second)

    def surely_distinct(self) -> bool:
        """True if no text repeats. Sorting hashes is far quicker than collecting the texts."""
        ends, data = _offsets(self.text), _bytes(self.text)
        # The eight bytes that start at each position, as one whole number.
        windows = np.ndarray(len(data), "<u8", np.append(data, np.zeros(8, np.uint8)), strides=(1,))
        lengths = np.diff(ends)
        longest = lengths.max()
        if lengths.min() == 0 or longest > 64:
            return False
        hashes = np.zeros(len(self), np.uint64)
        # In blocks that stay in the processor's cache.
        for first in range(0, len(self), _BLOCK):
            block = slice(first, first + _BLOCK)
            starts, sizes, mixed = ends[:-1][block], lengths[block], hashes[block]
            for offset in range(0, longest, 8):
                word = windows[np.minimum(starts + offset, len(data) - 1)]
                mixed *= _MIXER
                mixed ^= mixed >> np.uint64(29)
                mixed += word & _MASKS.take(sizes - offset, mode="clip")
        hashes.sort()
        return bool((hashes[1:] != hashes[:-1]).all())

    def holds(self, character: str) -> bool:
        """Whether any cell has this ASCII character."""
        ends = _offsets(self.text)
        data = _bytes(self.text)[ends[0] : ends[-1]]
        return bool((data == ord(character)).any())

    def distinct(self) -> tuple[list[str], np.ndarray]:
        """The distinct texts in order of appearance, and each cell's position among them."""
        encoded = self.text.dictionary_encode()
        return encoded.dictionary.to_pylist(), encoded.indices.to_numpy()

    def matching(self, pattern: str) -> np.ndarray:
        if not len(self):  # the pattern would still be compiled
            return np.zeros(0, bool)
        found = pc.match_substring_regex(self.text, pattern, ignore_case=True)
        return found.to_numpy(zero_copy_only=False)

    def equal_to(self, text: str) -> np.ndarray:
        return pc.equal(self.text, pa.scalar(text, TEXT)).to_numpy(zero_copy_only=False)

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
    notes: tuple[str, ...] = ()
    turned: bool = False
    """Its rows are the file's columns, and `rows` numbers those from 1."""
    typed: bool = False
    """Its stored numbers are beyond doubt even where a unit follows them."""
    index: Cells | None = None
    """A DataFrame's own label for each row of the file, whichever rows are left."""

    @property
    def from_frame(self) -> bool:
        """A DataFrame is saved as the only delimited text that keeps its types."""
        return self.typed and bool(self.delimiter)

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
        return column_letter(self.first_column + column + 1)

    def __len__(self) -> int:
        return len(self.rows)


def column_letter(number: int) -> str:
    """A column's name in a spreadsheet: 1 is A, and 27 is AA."""
    name = ""
    while number:
        number, rest = divmod(number - 1, 26)
        name = chr(ord("A") + rest) + name
    return name


def tidy(text: pa.Array) -> pa.Array:
    """Trimmed, with plain spaces and composed accents, so that equal words compare equal."""
    data = _bytes(text)
    if not data.size or (data.view(np.int8).min() > ord(" ")):
        return text
    text = pc.utf8_trim(text, _PADDING)
    if data.max() >= 0x80:
        text = pc.replace_substring(text, "\xa0", " ")
    # Combining marks start at U+0300, whose first byte is 0xCC.
    if data.max() >= 0xCC:
        return pa.array([unicodedata.normalize("NFC", cell) for cell in text.to_pylist()], TEXT)
    return text


def _bytes(text: pa.Array) -> np.ndarray:
    return np.frombuffer(text.buffers()[2] or b"", np.uint8)


def _offsets(text: pa.Array) -> np.ndarray:
    if not len(text):
        return np.zeros(1, np.int64)
    return np.frombuffer(text.buffers()[1], np.int64, len(text) + 1, 8 * text.offset)
