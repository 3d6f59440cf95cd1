"""Whether lives differ by a column that the fit leaves out, as when two sites are pooled.

Each value of the column has O failures, where the fit expects E = Σ [H(age) − H(entry)]. If lives do
not differ, the deviance 2 Σ O ln(O / E) is about chi-squared, or smaller, as in a log-rank test.
"""

from __future__ import annotations

import re
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..base.arrays import Array
from ..base.words import plain_words
from ..tables.diagnostics import quoted
from ..tables.values.dates import mostly_dates
from ..tables.values.numbers import is_missing, mostly_numbers
from .distributions import Life
from .records import Records, numbered

FALSE_ALARMS = 0.02
"""The chance that any column is named when none matters. It is shared between those tried."""
LEAST_RATIO = 1.5
"""Of two failure rates. Among many records, a smaller difference is certain and yet harmless."""
MOST_LEVELS, FEW_NUMBERS = 200, 12
MEASURED_AT_THE_END = (
    r"hour|hrs|cycle|km|mile|odo|meter|day|month|year|age|time|cost|price|wear|durat"
)


@dataclass(frozen=True, eq=False)
class Difference:
    header: str
    levels: tuple[str, ...]
    """From the shortest-lived to the longest-lived. They are bands if the column is `continuous`."""
    continuous: bool
    groups: Array
    """By group of the fit: whether it shows there."""
    chance: float

    def __str__(self) -> str:
        first, last = (each if self.continuous else quoted(each, 30) for each in self.ends)
        return (
            f"Lives differ by {quoted(self.header)}, which the fit leaves out: units with {first} "
            f"fail sooner than those with {last}. Pooled, they can hide wear-out, and the one life "
            "fits neither."
        )

    @property
    def ends(self) -> tuple[str, str]:
        return self.levels[0], self.levels[-1]


def differences(records: Records, life: Life) -> list[Difference]:
    """The surest first."""
    if records.traits.columns.empty or records.failures.sum() < 6:
        return []
    at = records.traits.index.get_indexer(records.row)
    tried = {
        str(header): found
        for header, cells in records.traits.items()
        if (found := _levels(str(header), cells, at, records))
    }
    if not tried:
        return []
    expected = records.count * _exposure(records, life[records.group])
    each = (_tested(header, *found, records, expected) for header, found in tried.items())
    sure = (one for one in each if one and one.chance < FALSE_ALARMS / len(tried))
    return sorted(sure, key=lambda one: one.chance)


def _exposure(records: Records, life: Life) -> Array:
    """H from entry to the end. A failure between two ages adds its mean, 1 − d / (eᵈ − 1)."""
    entered, seen, end = (
        life.cumulative_hazard(np.maximum(ages, 1e-300))
        for ages in (records.entry, records.after, np.fmax(records.after, records.before))
    )
    gap = np.clip(end - seen, 1e-12, 50)
    return np.asarray(seen - entered + 1 - gap / np.expm1(gap))


def _levels(
    header: str, cells: pd.Series, at: Array, records: Records
) -> tuple[Array, tuple[str, ...], bool] | None:
    """Each life's level, their names, and whether they are bands. None if it describes no units."""
    sample = cells.iloc[:: 1 + len(cells) // 300].tolist()
    numeric, distinct = mostly_numbers(sample), len({*sample})
    if mostly_dates(sample[:30]) or distinct < 2 - (len(cells) > 300):
        return None
    if continuous := numeric and distinct > min(FEW_NUMBERS, len(sample) / 3):
        values = pd.to_numeric(cells, errors="coerce").to_numpy(float)[at]
        counter = (
            np.ptp(values) < 2 * len(cells) and distinct == len(sample) and not (values % 1).any()
        )
        late = re.search(rf"\b({MEASURED_AT_THE_END})", plain_words(header))
        if np.isnan(values).any() or counter or late:
            return None
        codes = np.searchsorted(np.quantile(values, [1 / 3, 2 / 3]), values)
        names: tuple[str, ...] = ("low values", "middling values", "high values")
    elif distinct > min(MOST_LEVELS, len(sample) / 2):
        return None
    else:
        codes, names = numbered(cells)
        codes = codes[at]
    # What was written down after a failure, such as its cause, sorts failures from survivors.
    failed, alive = (
        np.bincount(codes[r], minlength=len(names)) for r in (records.failed, ~records.failed)
    )
    unnamed = np.array([is_missing(name) for name in names])
    if alive.any() and (not (failed * alive).any() or alive[unnamed].sum() > 0.9 * alive.sum()):
        return None
    return codes, names, continuous


def _tested(
    header: str,
    codes: Array,
    names: tuple[str, ...],
    continuous: bool,
    records: Records,
    expected: Array,
) -> Difference | None:
    from scipy.special import chdtrc, xlogy

    shape = len(records.names), len(names)
    seen, due = (
        np.bincount(records.group * shape[1] + codes, each, shape[0] * shape[1]).reshape(shape)
        for each in (records.count * records.failed, expected)
    )
    due *= seen.sum(axis=1, keepdims=True) / np.maximum(due.sum(axis=1, keepdims=True), 1e-300)
    deviance = 2 * xlogy(seen, seen / np.maximum(due, 1e-300)).sum(axis=1)
    freedom = np.maximum((due > 0).sum(axis=1) - 1, 0)
    rates = (seen.sum(axis=0) + 1) / (due.sum(axis=0) + 1)
    order = [at for at in np.argsort(-rates, kind="stable") if due[:, at].any()]
    if not freedom.any() or rates[order[0]] < LEAST_RATIO * rates[order[-1]]:
        return None
    shows = (freedom > 0) & (chdtrc(np.maximum(freedom, 1), deviance) < 0.1)
    chance = float(chdtrc(freedom.sum(), deviance.sum()))
    return Difference(header, tuple(names[at] for at in order), continuous, shows, chance)
