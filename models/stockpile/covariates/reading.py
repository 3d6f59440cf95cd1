"""A column of the tests as a covariate: a category with levels, or a number."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
import pyarrow as pa

from ....core.base.arrays import Array
from ....core.base.settings import setting_error
from ....core.base.words import count, listing
from ....core.tables.diagnostics import quoted
from ....core.tables.grid import TEXT, Cells
from ....core.tables.layout.matching import key
from ....core.tables.spec import Table
from ....core.tables.values.numbers import is_missing, read_numbers
from ....core.tables.values.units import agree, is_known, split_header
from ..settings import Kind, StockpileSettings

BLANK = "(blank)"
MAX_LEVELS = 2000
FEW_VALUES = 30
LOT_WORDS = frozenset({"lot", "lots", "batch", "charge", "los", "lote", "lotto"})
PLACE_WORDS = frozenset({"site", "depot", "location", "magazine", "store", "storage", "warehouse"})
KIND_WORDS = frozenset({"type", "kind", "method", "mode"})
NAMING_WORDS = LOT_WORDS | {"no", "nr", "num", "number", "id", "code", "ref", "serial"}
CONDITION_WORDS = frozenset({"temp", "temperature", "humidity", "rh", "altitude"})
AMOUNT_WORDS = (
    CONDITION_WORDS
    | {"pressure", "voltage", "weight", "mass"}
    | {"hours", "days", "cycles", "shocks", "moves", "count", "distance", "load", "dose"}
)


@dataclass(frozen=True, eq=False)
class Covariate:
    header: str
    values: Array
    """By test: the place of its level, or its number."""
    levels: tuple[str, ...] = ()
    """Empty for a number."""

    @property
    def is_pooled(self) -> bool:
        """Whether its levels borrow from each other by a spread that the tests estimate."""
        return len(self.levels) > (2 if words_of(self.header) & LOT_WORDS else 4)

    @property
    def cells(self) -> Array:
        """Its values as a table would hold them."""
        names = ["" if level == BLANK else level for level in self.levels]
        return np.array(names, dtype=object)[self.values] if names else self.values

    def take(self, rows: Array) -> Covariate:
        return replace(self, values=self.values[rows])


def words_of(header: str) -> set[str]:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", header[:200])
    return set(re.findall(r"[^\W\d_]+", spaced.casefold()))


def level_key(text: str) -> str:
    """`LOT-01`, `lot 1` and `1` are one level, but `A+` and `A-` are two."""
    text = re.sub(r"^(\d+)\.0+$", r"\1", unicodedata.normalize("NFKC", text).strip().casefold())
    text = re.sub(r"^(?:lot|batch)[\s_#:-]*(?:no\b\.?\s*)?(?=\d)", "", text)
    text = re.sub(r"(?<![\d.,])0+(?=\d)", "", text)
    return " ".join(re.findall(r"[^\W\d_]+|\d+(?:\.\d+)?|[^\w\s./-]|^-|-$", text)) or text


def natural(text: str) -> list[tuple[int, str]]:
    """A sort key that puts lot 2 before lot 10."""
    parts = re.findall(r"\d+|\D+", text.casefold())
    return [(len(part.lstrip("0")) if part.isdigit() else 99, part.lstrip("0")) for part in parts]


def header_in(table: Table, header: str) -> str | None:
    """The table's own spelling of a header, whatever its case, punctuation or unit."""
    if header in table.headers:
        return header
    for spelled in (key, lambda text: key(split_header(text)[0])):
        alike = [each for each in table.headers if spelled(each) == spelled(header)]
        if len(alike) == 1:
            return alike[0]
    return None


def levels_of(cells: pd.Series) -> tuple[Array, tuple[str, ...]]:
    """Each cell's place among the levels, which are sorted and take their commonest spelling."""
    codes, texts = pd.factorize(cells, sort=True)
    texts = [BLANK if not text or is_missing(text) else text for text in texts]
    names: dict[str, str] = {}
    keys = list(map(level_key, texts))
    for at in np.argsort(-np.bincount(codes), kind="stable").tolist():
        names.setdefault(keys[at], texts[at])
    order = {each: at for at, each in enumerate(sorted(names, key=natural))}
    return np.array([order[each] for each in keys])[codes], tuple(names[each] for each in order)


def amounts_of(cells: pd.Series, header: str) -> tuple[Array, Array, set[str]]:
    """The numbers, with NaN for any other cell, which cells are blank, and the units stated."""
    found = read_numbers(
        Cells(pa.concat_arrays(pa.chunked_array(pa.array(cells, TEXT)).chunks)), None
    )
    stated = {split_header(header)[1], *found.units}
    return found.values, found.missing, {unit for unit in stated if unit}


def kind_of(cells: pd.Series, header: str) -> Kind:
    """Whole numbers are names unless something says otherwise: that mistake only widens ranges."""
    values, blank, units = amounts_of(cells.drop_duplicates(), header)
    numbers, words = values[~np.isnan(values)], words_of(header)
    if len(numbers) <= (~blank).sum() / 2:
        return "category"
    if any(map(is_known, units)) or words & AMOUNT_WORDS:
        return "number"
    if words & (NAMING_WORDS | PLACE_WORDS | KIND_WORDS):
        return "category"
    return "number" if (numbers % 1).any() or len(numbers) > FEW_VALUES else "category"


def numbers_in(table: Table, header: str, like: tuple[Table, str]) -> Array:
    """A column of numbers, which must be in the unit of the column that it is `like`."""
    values, _, units = amounts_of(table.others[header], header)
    table.refuse(np.isnan(values), "the cell is empty, or holds no number", header)
    theirs = header_in(*like) or like[1]
    units |= amounts_of(like[0].others[theirs].drop_duplicates(), theirs)[2]
    if any(not agree(one, other) for one in units for other in units):
        where = listing(dict.fromkeys([like[0].source, table.source]))
        raise table.error(
            f"{where}: {quoted(header)} is given in {listing(sorted(units))}. Use one unit.", header
        )
    return values


def read_covariate(tables: Sequence[Table], header: str, kinds: Mapping[str, Kind]) -> Covariate:
    """The column of all the tables of tests together. The first table has it."""
    first = tables[0]
    if header_in(first, header) not in first.others:
        use = [name for name, each in first.mapping.items() if header in (name, each)]
        fault = (
            f"that column is already in use, as the {(first.labels.get(use[0]) or use[0]).lower()}"
            if use
            else f"{first.source} has no such column. Its others are "
            + (listing(map(quoted, first.others), 20) or "none")
        )
        raise setting_error(
            StockpileSettings, "covariates", f" names {header}, but {fault}.", table=first.name
        )
    if kinds.get(header) == "result":
        fault = (
            f" names {header}, but {StockpileSettings.named('covariate_kinds')} calls it a result."
        )
        raise setting_error(StockpileSettings, "covariates", fault)
    own = [header_in(table, header) for table in tables]
    columns = []
    for table, found in zip(tables, own, strict=True):
        if found is None or found not in table.others:
            raise table.error(
                f"{table.source} has no column {quoted(header)}, which the fit uses. Add it there."
            )
        columns.append((table, found))
    cells = pd.concat([table.others[found] for table, found in columns], ignore_index=True)
    if (kinds.get(header) or kind_of(cells, header)) == "number":
        values = [numbers_in(table, found, (first, header)) for table, found in columns]
        return Covariate(header, np.concatenate(values))
    return Covariate(header, *levels_of(cells))


def check_size(covariates: Sequence[Covariate], table: Table) -> None:
    if (levels := sum(len(each.levels) for each in covariates)) > MAX_LEVELS:
        most = max(covariates, key=lambda each: len(each.levels))
        raise setting_error(
            StockpileSettings,
            "covariates",
            f" has {levels:,} different values in all, and the limit is {MAX_LEVELS:,}. "
            f"{quoted(most.header)} has {len(most.levels):,}: leave it out if it is only an id.",
            table=table.name,
        )


def reading_notes(covariate: Covariate, table: Table, kinds: Mapping[str, Kind]) -> Iterator[str]:
    """Whatever was guessed about a column, or put together in it."""
    header, cells = (
        covariate.header,
        table.others[header_in(table, covariate.header)].drop_duplicates(),
    )
    where = f"{table.source}: {quoted(header)}"
    if len(covariate.levels) == 1 or not np.ptp(covariate.values):
        yield f"{where} is the same in every test, so the tests cannot show what it does."
    if not covariate.levels:
        return
    names = {level_key(level): level for level in covariate.levels}
    if others := [
        f"{quoted(text)} as {quoted(names[level_key(text)])}"
        for text in cells
        if names.get(level_key(text), text) != text
    ]:
        yield f"{where} has several spellings, so it reads {listing(others, 4)}."
    if BLANK in covariate.levels:
        rows = int((covariate.values == covariate.levels.index(BLANK)).sum())
        yield f"{where} is blank in {count(rows, 'row')}, which are fitted as a group of their own."
    values, blank, _ = amounts_of(cells, header)
    plain = not np.isnan(values[~blank]).any() and len(covariate.levels) > 2
    if plain and header not in kinds and not words_of(header) & NAMING_WORDS:
        yield (
            f"{where} holds whole numbers, which are taken as the names of groups. If they are "
            f"amounts, say so in {StockpileSettings.named('covariate_kinds')}."
        )
