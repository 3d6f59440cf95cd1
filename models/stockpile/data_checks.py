"""Whether the tests bear out the fit, in words that come before any answer."""

from __future__ import annotations

import contextlib
from collections.abc import Iterator, Mapping, Sequence
from functools import lru_cache
from typing import Any

from ...core.base.errors import InputError
from ...core.base.words import count, listing, number
from ...core.front.results import Evidence
from ...core.model import DataCheck
from ...core.tables.diagnostics import quoted
from ...core.tables.spec import Table
from .covariates.candidates import candidates
from .covariates.prediction import Prediction, added_tests
from .covariates.profiles import column_in, may_be_result
from .covariates.screening import screened
from .reliability.records import test_tables
from .settings import StockpileSettings
from .stock import Stock

MISFITS = {
    "age": "At some ages, more of them failed than it allows, and at others fewer.",
    "oldest": "The oldest units did not fail at the rate that it gives, as when wear-out sets in.",
    "row": "The share that failed differs from row to row by more than age and chance explain.",
    "manufactured": "Results differ by date of manufacture, as they do when lots differ.",
    "test_date": "Results differ by the year of the test, as they do when the test has changed.",
}


@lru_cache(maxsize=4)
def screening_of(stock: Stock, evidence: Evidence) -> Mapping[str, Any]:
    """A fit that an earlier release saved was not screened, so that is done now."""
    if "unmodelled" in evidence.details:
        return evidence.details
    return screened(stock.test_tables, stock.tests, stock.settings)


def data_checks(stock: Stock, evidence: Evidence, earlier: Mapping[str, Table]) -> list[DataCheck]:
    screening = screening_of(stock, evidence)
    shared = _in_both_tables(stock) if screening["unmodelled"] else []
    found = list(fit_checks(screening, stock.settings.covariates, shared))
    if headers := stock.settings.covariates:
        said = f"The fit allows for {listing(map(quoted, headers))}, as well as age."
        found.append(DataCheck(said, passed=True))
    for before in (test_tables(earlier), stock.test_tables[:-1]):
        with contextlib.suppress(InputError):  # such as earlier tests that lack a covariate
            if before and (added := added_tests(before, stock.test_tables, stock.settings)):
                found.insert(sum(bool(each.settings) for each in found), _in_words(added))
                break
    return found


def _in_both_tables(stock: Stock) -> list[str]:
    possible = candidates(stock.test_tables, stock.tests, stock.settings.covariate_kinds)
    return [each.header for each in possible if each.levels and column_in(stock.units, each)]


def fit_checks(
    screening: Mapping[str, Any], covariates: Sequence[str], shared: Sequence[str] = ()
) -> Iterator[DataCheck]:
    """The `shared` columns are added too: a few failures cannot show that lots are alike."""
    if headers := screening["unmodelled"]:
        them = "them" if len(headers) > 1 else "it"
        more = [each for each in shared if each not in headers]
        doubtful = [quoted(each) for each in headers if may_be_result(each) and each not in shared]
        unless = (
            f" But if the test itself measures {listing(doubtful, last='or')}, do not fit that: "
            f"call it a result in {StockpileSettings.named('covariate_kinds')}."
        )
        yield DataCheck(
            f"The test results differ by {listing(map(quoted, headers), 20)}, beyond what age "
            f"explains, and the fit ignores {them}. So its figures may be far off, and its ranges "
            f"are too narrow.{unless if doubtful else ''}",
            action=f"allow for {listing([them, *map(quoted, more)])}",
            settings={"covariates": [*covariates, *headers, *more]},
        )
    elif screening["misfit"]:
        yield DataCheck(
            f"The curve fits the tests badly. {MISFITS[screening['misfit']]} So its figures may be "
            "off, and its ranges are too narrow. If you know each test's lot, site or kind, add "
            "that as a column. Otherwise try another shape of curve."
        )


def _in_words(added: Prediction) -> DataCheck:
    low, high = added.likely
    likely = f"{low:,} to {high:,}" if low < high else f"{low:,}"
    said = (
        f"The {count(added.tests, 'new test')} had {count(added.failures, 'failure')}, where the "
        f"earlier tests predicted {number(added.expected, 0.1)} (likely {likely})."
    )
    if not added.surprising:
        return DataCheck(f"{said} Chance can explain that.", passed=True)
    return DataCheck(
        f"{said} Chance is very unlikely to explain that. Either the units or the test have "
        "changed, or the fit misses something, so find the cause before you rely on these figures."
    )
