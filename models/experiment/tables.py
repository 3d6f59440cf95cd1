"""The table of runs, and how to tell such a file from any other."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import replace
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ...core.base.arrays import Array
from ...core.base.words import count, listing, name_key, plain_words
from ...core.front.alternatives import Criterion
from ...core.tables.criteria import criterion_columns
from ...core.tables.reader import column_kinds
from ...core.tables.spec import Column, Table, TableSpec
from ...core.tables.values.notations import typed_value
from ...core.tables.values.numbers import mostly_numbers
from .factors import APART, as_planned, stray
from .settings import ExperimentSettings

MOST_RUNS, MOST_FACTORS, MOST_LEVELS = 2_000, 12, 12
RUN = r"((std|standard|run|trial|exp|experiment) ?(order|no|nr|number|id)?|order|versuch|essai)"
BLOCK = r"(blocks?|blk|blöcke|bloc|day|batch)( (no|nr|number|id))?"
BOOKKEEPING = rf"{RUN}|{BLOCK}|(pt|point|space) ?type|cent(er|re) ?pt|pattern|rep(licate)?s?"


def column_of(settings: ExperimentSettings, header: str) -> str:
    """A column goes by one name, however each setting spells it."""
    known = [*(each.column for each in settings.criteria), *settings.factors]
    return next((each for each in known if name_key(each) == name_key(header)), header)


def _check_size(table: Table) -> None:
    if len(table.frame) > MOST_RUNS:
        raise table.error(
            f"{table.source} has {len(table.frame):,} runs, and the limit is {MOST_RUNS:,}."
        )


def specs(settings: ExperimentSettings) -> tuple[TableSpec]:
    columns = {each.name: each for each in criterion_columns(settings.criteria)}
    named = {*map(name_key, settings.categories)}
    for name in (column_of(settings, each) for each in settings.factors):
        own = Column(name, "number", blank_ok=True, or_words=True)
        own = replace(own, kind="text") if name_key(name) in named else own
        columns[name] = columns[name] if name in columns and columns[name].kind == "text" else own
    if settings.block:
        # Confirmation runs often come without it.
        name = column_of(settings, settings.block)
        columns.setdefault(name, Column(name, "text", required=False, blank_ok=True))
    description = "One row for each run, with what was set and what was measured."
    return (
        TableSpec(
            "runs",
            "Runs",
            description,
            tuple(columns.values()),
            keep_others=True,
            own_units=True,
            check=_check_size,
        ),
    )


def headed(pattern: str, header: str) -> bool:
    return bool(re.fullmatch(pattern, plain_words(header)))


class Design(NamedTuple):
    factors: list[str]
    block: str | None
    responses: list[str]


def _levels(cells: pd.Series) -> Array | None:
    """A column of numbers as its levels were meant, in spite of a slip or of errors in setting."""
    numbers = {text: typed_value(text, Criterion("", "max", "")) for text in cells.unique()}
    values = cells.map(numbers).to_numpy(float, na_value=np.nan, copy=True)
    if not np.isfinite(values).all() or np.abs(values).max() > 1e30:
        return None
    usual = np.where(stray(values), np.median(values), values)
    planned = as_planned(usual)
    off = np.abs(planned - usual).max()
    repeats = np.unique(planned, return_counts=True)[1]
    tidy = len(repeats) <= min(5, len(values) / 3) and off <= APART * np.ptp(planned)
    return planned if tidy and len(np.unique(values)) > len(repeats) else values


def _balanced(cells: pd.Series) -> Array | None:
    """The column, centred and of length 1, if it takes a few values evenly, as a factor does."""
    if len(distinct := cells.unique()) > 200 or (cells == "").any():
        return None
    numeric = mostly_numbers(distinct)
    if (read := _levels(cells) if numeric else cells.to_numpy()) is None:
        return None
    # By rank, so that levels such as 1, 10 and 100 count as evenly spread.
    values = pd.factorize(read, sort=numeric)[0]
    counts = np.bincount(values)
    if not 2 <= len(counts) <= min(7, (len(cells) + 1) * 0.6):
        return None
    middle = abs(values.mean() - values.max() / 2) <= 0.07 * values.max()
    centred = values - values.mean()
    even = middle if numeric else counts.max() <= 1.35 * counts.min()
    return centred / np.linalg.norm(centred) if even else None


@lru_cache(maxsize=4)
def design_of(table: Table) -> Design:
    """The factors are the columns that are balanced and unrelated to each other."""
    kinds, found = column_kinds(table), dict[str, Array]()
    free = [each for each in kinds if not headed(BOOKKEEPING, each)]
    for header in free[:60]:
        own = _balanced(table.others[header])
        if own is not None and all(abs(own @ other) < 0.2 for other in found.values()):
            found[header] = own
    blocks = (
        h
        for h in kinds
        if headed(BLOCK, h) and 1 < table.others[h].nunique() <= len(table.others) / 3
    )
    responses = [each for each in free if kinds[each] == "number" and each not in found]
    return Design([*found], next(blocks, None), responses)


def recognises(table: Table) -> tuple[float, str] | None:
    if not 5 <= len(table.others) <= MOST_RUNS:
        return None
    factors, block, responses = design_of(table)
    called = any(headed(RUN, each) for each in table.headers)
    called |= bool(re.search(r"\b(doe|experiments?|runs|ccd|rsm)\b", plain_words(table.source)))
    said, kinds = (
        f"It reads as {count(len(table.others), 'run')} of an experiment",
        column_kinds(table),
    )
    if len(factors) >= 2 - called and responses:
        named = kinds[table.headers[0]] == "text" and table.others.iloc[:, 0].is_unique
        fit = 0.95 if called or block else 0.5 if named else 0.75
        return fit, f"{said}, in which {listing(factors, 5)} varied."
    return (0.65, f"{said}.") if called and len(responses) >= 2 else None


def proposals(settings: ExperimentSettings, tables: Mapping[str, Table]) -> dict[str, Any]:
    """Define shows these picks, to be changed. Which way a response should go is the user's to say."""
    factors, block, _ = design_of(tables["runs"])
    found = {} if settings.factors else {"factors": factors[:MOST_FACTORS], "block": block}
    return {key: value for key, value in found.items() if value}
