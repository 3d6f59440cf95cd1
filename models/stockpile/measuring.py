"""The fit of a study's tests or of one table, with or without covariates, and its screening."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from ...core.base.validation import validate
from ...core.front.results import Evidence
from ...core.jobs.run import Run
from ...core.model import DataCheck
from ...core.tables.spec import Table
from .columns import dated_in_years, filled, stated_unit
from .covariates.fit import fit_covariates
from .covariates.reading import reading_notes
from .covariates.screening import screened
from .data_checks import fit_checks
from .reliability.checks import check_fittable
from .reliability.curve import LinkFunction
from .reliability.fit import fit
from .reliability.records import Observations, Records, read_tests
from .settings import StockpileSettings
from .stock import Stock


def measure(stock: Stock, run: Run) -> Evidence:
    evidence = _fitted(stock.test_tables, stock.tests, stock.records, stock.settings, run)
    return replace(evidence, warnings=(*stock.test_warnings, *evidence.warnings))


@dataclass(frozen=True, eq=False)
class FitOfTests:
    tests: Observations
    records: Records
    link_function: LinkFunction
    evidence: Evidence
    aged: bool

    def as_json(self) -> dict[str, Any]:
        return {**self.evidence.details, "warnings": list(self.evidence.warnings)}


def fit_tests(table: Table, run: Run, **chosen: Any) -> dict[str, Any]:
    return fit_of_tests(table, run, **chosen).as_json()


def fit_of_tests(table: Table, run: Run, **chosen: Any) -> FitOfTests:
    """The fit of one table of tests under these settings. Ages keep their unit, and full
    dates give `age_unit`. With covariates, a table that has no ages only compares its groups."""
    settings = validate(StockpileSettings, chosen)
    unit: str = "years" if dated_in_years(table) else settings.age_unit
    unit = stated_unit(table) if filled(table, "age") else unit
    aged = not settings.covariates or filled(table, "age") or filled(table, "manufactured")
    tests = read_tests([table], settings, unit if aged else None)
    records = tests.records(table.source, unit if aged else "")
    if aged:
        evidence = _fitted([table], tests, records, settings, run)
        return FitOfTests(
            tests, records, LinkFunction(settings.link, settings.log_age), evidence, True
        )
    unaged = settings.model_copy(update={"prior": "weak", "log_age": False})
    evidence = _fitted([table], tests, records, unaged, run)
    said = (
        f"{table.source} has no ages, so this fit only compares its groups, with the weakly "
        "informative prior. Its slopes mean nothing."
    )
    rest = (each for each in evidence.warnings if "every test is at one age" not in each)
    evidence = replace(evidence, warnings=(said, *rest))
    return FitOfTests(tests, records, LinkFunction(settings.link), evidence, False)


def checks_of_fit(details: Mapping[str, Any]) -> list[DataCheck]:
    return list(fit_checks(details, [each["column"] for each in details.get("covariates", ())]))


def _fitted(
    tables: Sequence[Table],
    tests: Observations,
    records: Records,
    settings: StockpileSettings,
    run: Run,
) -> Evidence:
    link_function = LinkFunction(settings.link, settings.log_age)
    check_fittable(records, link_function, settings.prior)
    if tests.covariates:
        evidence = fit_covariates(tests, records, link_function, settings.prior, run)
    else:
        evidence = fit(records, link_function, settings.prior, run)
    run.report(1.0, "Checking the fit against the tests")
    kinds = settings.covariate_kinds
    notes = [note for each in tests.covariates for note in reading_notes(each, tables[0], kinds)]
    details = {**evidence.details, **screened(tables, tests, settings)}
    return Evidence(details, evidence.arrays, (*evidence.warnings, *notes))
