"""Each row of the stock's values of the covariates. Rows with the same values share a *profile*."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from ....core.base.arrays import Array
from ....core.base.errors import OpenSetting
from ....core.base.settings import mention
from ....core.base.words import listing, number
from ....core.tables.diagnostics import quoted
from ....core.tables.spec import Table
from ..settings import StockpileSettings
from .reading import (
    BLANK,
    CONDITION_WORDS,
    KIND_WORDS,
    LOT_WORDS,
    PLACE_WORDS,
    Covariate,
    amounts_of,
    header_in,
    level_key,
    levels_of,
    numbers_in,
    words_of,
)

MAX_PROFILES = 5000
UNKNOWN = "unknown"
"""In `predict_for`, it stands for a level that has not been tested."""
MOST_OFFERED = 6


@dataclass(frozen=True, eq=False)
class Profiles:
    of_row: Array
    covariates: tuple[Covariate, ...] = ()
    """Their values are by profile, and their levels are those that the stock has."""
    in_units: Mapping[str, str] = field(default_factory=dict)
    """By the header of each covariate that the units have: their header for it."""
    warnings: tuple[str, ...] = ()

    @property
    def lot(self) -> Covariate | None:
        """The category that is headed like lots, or else the one with many levels."""
        return self._category(LOT_WORDS, lambda each: len(each.levels) > MOST_OFFERED)

    @property
    def site(self) -> Covariate | None:
        others = tuple(each for each in self.covariates if each is not self.lot)
        return replace(self, covariates=others)._category(PLACE_WORDS, lambda each: True)

    @property
    def real_use(self) -> str:
        """The values that are the same for the whole stock, in brackets, if there are any."""
        given = [
            f"{each.header}: {each.levels[0] if each.levels else number(each.values[0])}"
            for each in self.covariates
            if each.header not in self.in_units
        ]
        return f" ({'; '.join(given)})" if given else ""

    def _category(
        self, words: frozenset[str], otherwise: Callable[[Covariate], bool]
    ) -> Covariate | None:
        own = [each for each in self.covariates if each.levels and each.header in self.in_units]
        named = [each for each in own if words_of(each.header) & words]
        return max(named or filter(otherwise, own), key=lambda c: len(c.levels), default=None)


def profiles_of(
    fitted: tuple[Covariate, ...], tests: Table, units: Table, settings: StockpileSettings
) -> Profiles:
    warnings = [
        f"{settings.named('predict_for')} gives {quoted(header)}, which the fit does not use, so "
        f"it changes nothing. Add that column to {settings.named('covariates')}, or remove it."
        for header in settings.predict_for
        if header not in settings.covariates
    ]
    if not fitted:
        return Profiles(np.zeros(len(units.frame), dtype=np.intp), warnings=tuple(warnings))
    by_row, in_units = [], {}
    for each in fitted:
        if (header := column_in(units, each)) is None:
            by_row.append(
                _predicted_for(each, units, settings).take(np.zeros(len(units.frame), int))
            )
        else:
            in_units[each.header] = header
            by_row.append(_from_units(each, tests, units, header))
        warnings += _warnings(each, by_row[-1], units, header, settings)
    keys = np.column_stack([each.values for each in by_row])
    _, first, of_row = np.unique(keys, axis=0, return_index=True, return_inverse=True)
    if len(first) > MAX_PROFILES:
        raise units.error(
            f"{units.source} holds {len(first):,} different combinations of "
            f"{listing(map(quoted, in_units.values()))}, and the limit is {MAX_PROFILES:,}. "
            "Round any numbers among them."
        )
    return Profiles(of_row, tuple(each.take(first) for each in by_row), in_units, tuple(warnings))


def _text_columns(units: Table) -> dict[str, pd.Series]:
    return {str(h): cells for h, cells in units.others.items()} | {
        units.mapping.get("id", "id"): units.frame["id"]
    }


def column_in(units: Table, covariate: Covariate) -> str | None:
    """The units' header for it: the same one, that of the column which holds its levels, or for
    lots any other that is headed like lots."""
    columns, own = _text_columns(units), words_of(covariate.header)
    if (header := header_in(units, covariate.header)) in columns:
        return header
    known = set(map(level_key, covariate.levels)) - {level_key(BLANK)}
    # Numbers, letters and words such as yes may agree by chance, so the headers must be akin too.
    plain = sum((len(each) <= 3 and each.isalpha()) or each.isdigit() for each in covariate.levels)
    shared = {}
    for header, cells in columns.items() if known else ():
        theirs, words = set(map(level_key, cells.unique()[:20_000])), words_of(header)
        lots, places = (own & each and words & each for each in (LOT_WORDS, PLACE_WORDS))
        holds = 2 * len(known & theirs) > min(len(known), len(theirs))
        if lots or (holds and (places or plain < len(covariate.levels) / 2)):
            shared[header] = len(known & theirs), header in units.others
    return max(shared, key=lambda header: shared[header], default=None)


def _from_units(covariate: Covariate, tests: Table, units: Table, header: str) -> Covariate:
    if covariate.levels:
        return Covariate(covariate.header, *levels_of(_text_columns(units)[header]))
    table = replace(units, others=pd.DataFrame(_text_columns(units)))
    return Covariate(covariate.header, numbers_in(table, header, (tests, covariate.header)))


def _predicted_for(covariate: Covariate, units: Table, settings: StockpileSettings) -> Covariate:
    header, given = covariate.header, settings.predict_for.get(covariate.header)
    names = {level_key(level): level for level in (UNKNOWN, *covariate.levels)}
    if given is None and len(covariate.levels) != 1:
        raise _question(covariate, units, settings)
    if not covariate.levels:
        value = amounts_of(pd.Series([given]), header)[0]
        if np.isfinite(value).all():
            return Covariate(header, value)
    elif level := names.get(level_key(covariate.levels[0] if given is None else given)):
        return Covariate(header, np.zeros(1, dtype=np.intp), (level,))
    known = listing([*covariate.levels[:12], UNKNOWN], 14, "or")
    slip = f"{quoted(header)} cannot be {given}: it should be {known if covariate.levels else 'a number'}. "
    raise _question(covariate, units, settings, slip)


def may_be_result(header: str) -> bool:
    """Whether its header leaves open that it is something which a test finds."""
    return not words_of(header) & (LOT_WORDS | PLACE_WORDS | KIND_WORDS | CONDITION_WORDS)


def _question(
    covariate: Covariate, units: Table, settings: StockpileSettings, slip: str = ""
) -> OpenSetting:
    header, levels = covariate.header, [each for each in covariate.levels if each != BLANK]
    offered = {level: level for level in levels if len(levels) <= MOST_OFFERED}
    if levels:
        offered["Not known, or a mix"] = UNKNOWN
    else:
        typical = number(float(np.median(covariate.values))).replace(",", "")
        offered[f"{typical}, as in a typical test"] = typical
    choices: dict[str, dict[str, Any]] = {
        words: {"predict_for": {**settings.predict_for, header: value}}
        for words, value in offered.items()
    }
    rest = [each for each in settings.covariates if each != header]
    if may_be_result(header):
        kinds = {**settings.covariate_kinds, header: "result"}
        choices = {
            "The test itself measures it": {"covariates": rest, "covariate_kinds": kinds}
        } | choices
    choices["Leave this column out"] = {"covariates": rest}
    return OpenSetting(
        f"{slip}Which {quoted(header)} is like real use? The fit allows for that column, and "
        f"{units.source} does not have it. If it differs between units, add it to that file, under "
        "that header."
        + " If the test itself measures it, any value here would make the stock look wrong."
        * may_be_result(header),
        mention(settings, "predict_for", "the setting "),
        choices,
    )


def _warnings(
    fitted: Covariate,
    held: Covariate,
    units: Table,
    header: str | None,
    settings: StockpileSettings,
) -> Iterator[str]:
    name = quoted(fitted.header)
    if header and header_in(units, fitted.header) != header:
        yield f"{units.source}: {name} is taken from the column {quoted(header)}."
    if header and fitted.header in settings.predict_for:
        yield f"{units.source} has {name}, so its value in {settings.named('predict_for')} is not used."
    if not fitted.levels:
        low, high = fitted.values.min(), fitted.values.max()
        if held.values.min() < low or held.values.max() > high:
            farthest = max(held.values, key=lambda value: max(low - value, value - high))
            yield (
                f"The stock's {name} reaches {number(farthest)}, but the tests cover only "
                f"{number(low)} to {number(high)}. Reliability outside that range is extrapolated."
            )
        return
    known = set(map(level_key, fitted.levels))
    if not header and words_of(fitted.header) & (LOT_WORDS | PLACE_WORDS):
        yield (
            f"{units.source} has no {name}, so all its units are planned alike, and no plan can "
            "avoid the bad ones. Add that column to it if you can."
        )
    if header and (untested := [each for each in held.levels if level_key(each) not in known]):
        yield (
            f"No test has the {name} {listing(untested, 6, 'or')}. Those units are taken to vary "
            "as the tested ones do, so their ranges are wide. If they have been tested, check that "
            f"both files spell them alike: the tests have {listing(fitted.levels, 4)}."
        )
