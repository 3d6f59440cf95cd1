"""The covariates that a study in the dashboard starts with."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from ....core.tables.spec import Table
from ..reliability.checks import check_fittable
from ..reliability.curve import LinkFunction
from ..reliability.records import read_tests, sources, test_tables
from ..settings import StockpileSettings
from .candidates import candidates
from .profiles import MOST_OFFERED, column_in
from .reading import KIND_WORDS, MAX_LEVELS, words_of
from .screening import screened


def proposed(settings: StockpileSettings, tables: Mapping[str, Table]) -> dict[str, Any]:
    """The categories that the stock has too and the kind of test, which cost little if they make
    no difference, and any other column that does."""
    given, units = test_tables(tables), tables["units"]
    tests = read_tests(given, settings, settings.age_unit)
    records = tests.records(sources(given), settings.age_unit)
    check_fittable(records, LinkFunction(settings.link, settings.log_age), "weak")
    possible = {each.header: each for each in candidates(given, tests, settings.covariate_kinds)}
    usual = [
        each
        for each in possible.values()
        if each.levels
        and (
            column_in(units, each)
            or (words_of(each.header) & KIND_WORDS and len(each.levels) <= MOST_OFFERED)
        )
    ]
    tests = tests.plus(*usual)
    found = screened(given, tests, settings.model_copy(update={"prior": "weak"}))["unmodelled"]
    tests = tests.plus(*(possible[header] for header in found))
    if sum(len(each.levels) for each in tests.covariates) > MAX_LEVELS:
        return {}
    return {"covariates": [each.header for each in tests.covariates]}
