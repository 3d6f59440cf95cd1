"""Which of the tests' other columns could be covariates. Ids, dates, free text and results cannot."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence

import numpy as np
import pandas as pd

from ....core.base.arrays import Array
from ....core.tables.spec import Table
from ....core.tables.values.dates import mostly_dates
from ..reliability.records import Observations
from ..settings import Kind
from .reading import (
    AMOUNT_WORDS,
    LOT_WORDS,
    MAX_LEVELS,
    PLACE_WORDS,
    Covariate,
    amounts_of,
    header_in,
    kind_of,
    levels_of,
    words_of,
)

NEVER = frozenset(
    {"date", "timestamp", "year", "month", "serial", "sn", "comment", "comments", "remark"}
    | {"remarks", "note", "notes", "description", "narrative", "result", "outcome", "verdict"}
    | {"pass", "passed", "passes", "fail", "failed", "fails", "failure", "failures", "fault"}
    | {"defect", "defects", "reliability", "disposition", "damage", "finding", "anomaly"}
    | {"post", "after", "measured", "observed", "output", "burn", "thrust", "delay"}
)
MOST_WORDS = 4


def candidates(
    tables: Sequence[Table], tests: Observations, kinds: Mapping[str, Kind]
) -> Iterator[Covariate]:
    """Those that `tests` does not have yet, and that do not merely repeat another."""
    known = list(tests.covariates)
    for header in map(str, tables[0].others):
        ruled_out = kinds[header] == "result" if header in kinds else words_of(header) & NEVER
        if ruled_out or header in (each.header for each in known):
            continue
        cells = pd.concat([_cells(table, header) for table in tables], ignore_index=True)
        if mostly_dates(cells.iloc[:: 1 + len(cells) // 200]):
            continue
        read = _number if (kinds.get(header) or kind_of(cells, header)) == "number" else _category
        found = read(header, cells, tests)
        if found and not any(_repeats(found, each) for each in known):
            known.append(found)
            yield found


def _cells(table: Table, header: str) -> pd.Series:
    own = header_in(table, header)
    return table.others[own] if own in table.others else pd.Series("", table.frame.index)


def _category(header: str, cells: pd.Series, tests: Observations) -> Covariate | None:
    if not 1 < cells.nunique() <= 2 * MAX_LEVELS:
        return None
    found = Covariate(header, *levels_of(cells))
    if not 1 < len(found.levels) <= min(MAX_LEVELS, tests.tested.sum() / 1.5):
        return None
    if words_of(header) & (LOT_WORDS | PLACE_WORDS):
        return found
    wordy = np.median([len(level.split()) for level in found.levels]) > MOST_WORDS
    if wordy or len(found.levels) > max(len(cells) / 3, 12) or len(found.levels) == len(cells):
        return None
    # A column such as the cause is filled in after the test, and keeps failures to themselves.
    passed, failed = (np.bincount(found.values, each) for each in (tests.passed, tests.failed))
    return found if failed[passed == 0].sum() < failed.sum() / 2 else None


def _number(header: str, cells: pd.Series, tests: Observations) -> Covariate | None:
    values, _, units = amounts_of(cells, header)
    given = ~np.isnan(values)
    distinct = np.unique(values[given])
    counter = len(distinct) == given.sum() and not (distinct % 1).any()
    if len(distinct) < 2 or (counter and not (units or words_of(header) & AMOUNT_WORDS)):
        return None
    found = Covariate(header, np.where(given, values, values[given].mean()))
    # A reading that was taken in the test, such as an output, sorts the failures from the passes.
    ranks = pd.Series(found.values).rank(pct=True).to_numpy()
    both = tests.passed.any() and tests.failed.any()
    apart = both and abs(
        np.subtract(*(np.average(ranks, weights=w) for w in (tests.passed, tests.failed)))
    )
    if apart > 0.48 or _in_step(found.values, tests.ages):
        return None
    return found


def _in_step(one: Array, other: Array) -> bool:
    return bool(np.ptp(other) and abs(np.corrcoef(one, other)[0, 1]) > 0.99)


def _repeats(one: Covariate, other: Covariate) -> bool:
    if not (one.levels and other.levels):
        return not (one.levels or other.levels) and _in_step(one.values, other.values)
    pairs = pd.unique(one.values * len(other.levels) + other.values)
    return len(one.levels) == len(other.levels) == len(pairs)
