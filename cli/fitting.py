"""`fit` and `life`, which fit test results and failure records, and `plan-tests`."""

from __future__ import annotations

import json
from pathlib import Path
from typing import Annotated, Any, Literal

from typer import Option

from .options import (
    Aside,
    Columns,
    DateOrder,
    Decimal,
    Delimiter,
    Encoding,
    FitReport,
    HeaderRow,
    Json,
    NoCache,
    Quotes,
    Seed,
    Set,
    Sheet,
    StudyPath,
    Unit,
    column_flag,
)
from .steps import given, load, running


def fit(
    tests: Path,
    age: Annotated[str | None, column_flag("--age", "The age at the test.")] = None,
    result: Annotated[str | None, column_flag("--result", "Pass or fail.")] = None,
    pass_value: Annotated[str | None, Option(help="The value that means a pass.")] = None,
    tested: Annotated[str | None, column_flag("--tested", "Units tested, in grouped data.")] = None,
    failed: Annotated[str | None, column_flag("--failed", "Units failed, in grouped data.")] = None,
    column: Columns = None,
    covariate: Annotated[
        list[str] | None, Option(metavar="COLUMN", help="A column to allow for, such as the lot.")
    ] = None,
    covariate_kind: Annotated[
        list[str] | None, Option(metavar="COLUMN=KIND", help="category, number or result.")
    ] = None,
    link: Annotated[Literal["probit", "logit"], Option(help="The curve's shape.")] = "probit",
    log_age: Annotated[bool, Option("--log-age", help="Fit on the natural log of age.")] = False,
    prior: Annotated[Literal["flat", "weak"], Option(help="Weak rescues thin data.")] = "flat",
    seed: Seed = 1,
    no_cache: NoCache = False,
    as_json: Json = False,
    sheet: Sheet = None,
    encoding: Encoding = None,
    delimiter: Delimiter = None,
    header_row: HeaderRow = None,
    decimal: Decimal = None,
    date_order: DateOrder = None,
    quotes: Quotes = None,
    unit: Unit = None,
    report: FitReport = None,
) -> None:
    """Fit the probability of a pass against age."""
    from .. import api
    from ..core.explain.exports import fit_report
    from . import flags, output

    columns = flags.pairs("--column", column or []) | given(
        age=age, result=result, tested=tested, failed=failed
    )
    reading = given(
        pass_value=pass_value,
        sheet=sheet,
        encoding=encoding,
        delimiter=delimiter,
        header_row=header_row,
        decimal=decimal,
        date_order=date_order,
        quotes=quotes,
        columns=columns,
        units=flags.pairs("--unit", unit or [], last_sign=True),
    )
    kinds: Any = flags.pairs("--covariate-kind", covariate_kind or [], last_sign=True)
    chosen: dict[str, Any] = {"link": link, "log_age": log_age, "prior": prior}
    chosen |= {"covariates": covariate or [], "covariate_kinds": kinds}
    if report:
        fit_report.check_report_path(report, tests)
    fitted, found = api.fitted_tests(tests, chosen, seed or 0, not no_cache, reading)
    if report:
        from ..models.stockpile.panels.report import findings_and_panels

        said, panels = findings_and_panels(fitted)
        title = "How reliable are they" + ", by age" * fitted.aged
        source = f"The tests are those of {fitted.records.source}."
        fit_report.FitReport(f"{title}?", source, said, found["warnings"], panels).save(report)
    output.warn(found["warnings"])
    if as_json:
        print(json.dumps(found))
        return
    output.say(
        f"{found['tests']:,} tests, of which {found['failures']:,} failed.",
        f"{link}(chance of a pass) = intercept + slope × {'ln(age)' if log_age else 'age'}"
        + (f", with age in {found['age_unit']}" if found["age_unit"] else ""),
        *(
            f"{name}: {found[name]['mean']:.4g} (sd {found[name]['sd']:.3g})"
            for name in ("intercept", "slope")
        ),
        found["verdict"],
    )
    if covariate:
        from ..models.stockpile.panels.fit import effects_table

        output.say("What each column adds to those two, as mean ± standard deviation:")
        output.show_table(effects_table(found))


def plan_tests(
    study: StudyPath,
    tests: Annotated[int, Option(min=1, metavar="N", help="How many tests you can afford.")],
    settings: Set = None,
    seed: Seed = None,
    no_cache: NoCache = False,
    as_json: Json = False,
) -> None:
    """Say which units of a stockpile to test next, and how much that should narrow its range."""
    from ..api import planned_tests
    from . import output

    inputs = load(study, settings, seed)
    with running(1, None, no_cache) as how:
        found, document = planned_tests(inputs, tests, how)
    output.warn(document["warnings"])
    if as_json:
        print(json.dumps(document))
        return
    output.say(found.summary)
    output.show_table(found.picks)
    output.show_table(found.panel.table)


def life(
    records: Path,
    time: Annotated[str | None, column_flag("--time", "The age at failure, or now.")] = None,
    status: Annotated[str | None, column_flag("--status", "What happened.")] = None,
    failed_value: Annotated[str | None, Option(help="The status that means a failure.")] = None,
    entry: Annotated[str | None, column_flag("--entry", "The age when records began.")] = None,
    count: Annotated[str | None, column_flag("--count", "Units that a row stands for.")] = None,
    after: Annotated[str | None, column_flag("--after", "The age when last seen working.")] = None,
    before: Annotated[str | None, column_flag("--before", "The age when found failed.")] = None,
    group: Annotated[str | None, column_flag("--group", "Each value gets its own fit.")] = None,
    as_of: Annotated[str | None, Option(metavar="DATE", help="When the records end.")] = None,
    records_began: Annotated[str | None, Option(metavar="DATE", help="When they begin.")] = None,
    event: Annotated[
        list[str] | None, Option(metavar="STATUS=MEANING", help="Such as swap=planned.")
    ] = None,
    times: Annotated[
        Literal["lives", "clock", "roll"] | None, Option(help="What an asset's several times are.")
    ] = None,
    failed: Annotated[
        Literal["at", "by", "since"] | None,
        Option(help="When a unit failed, against its row's age."),
    ] = None,
    groups: Annotated[
        Literal["parts", "modes"] | None, Option(help="Whether the groups are failure modes.")
    ] = None,
    later: Annotated[
        Literal["ended", "running"] | None, Option(help="How to count an end after the as-of date.")
    ] = None,
    follow_up_days: Annotated[
        float | None, Option(help="An order this soon after a breakdown is the same failure.")
    ] = None,
    aside: Aside = None,
    set_aside: Annotated[
        bool, Option("--set-aside", help="Go on without the rows that cannot be used.")
    ] = False,
    population: Annotated[
        int | None, Option(min=1, help="Units inspected, if each row is one inspection.")
    ] = None,
    column: Columns = None,
    distribution: Annotated[
        Literal["weibull", "lognormal", "exponential", "gompertz"],
        Option(case_sensitive=False, help="The one to fit."),
    ] = "weibull",
    shape: Annotated[float | None, Option(help="A Weibull shape that you know.")] = None,
    forecast: Annotated[
        float | None, Option(metavar="TIME", help="Count the failures to expect in this time.")
    ] = None,
    as_json: Json = False,
    sheet: Sheet = None,
    encoding: Encoding = None,
    delimiter: Delimiter = None,
    header_row: HeaderRow = None,
    decimal: Decimal = None,
    date_order: DateOrder = None,
    quotes: Quotes = None,
    unit: Unit = None,
    report: FitReport = None,
) -> None:
    """Fit lives to failure records."""
    from .. import api
    from ..core.explain.exports import fit_report
    from . import flags, output

    named = given(
        time=time, status=status, entry=entry, count=count, after=after, before=before, part=group
    )
    reading = given(
        failed_value=failed_value,
        as_of=as_of,
        records_began=records_began,
        events=flags.pairs("--event", event or [], last_sign=True),
        times=times,
        failed=failed,
        groups=groups,
        later=later,
        follow_up_days=follow_up_days,
        aside=flags.lists("--aside", aside or []),
        set_aside=set_aside,
        population=population,
        sheet=sheet,
        encoding=encoding,
        delimiter=delimiter,
        header_row=header_row,
        decimal=decimal,
        date_order=date_order,
        quotes=quotes,
        columns=flags.pairs("--column", column or []) | named,
        units=flags.pairs("--unit", unit or [], last_sign=True),
    )
    if report:
        fit_report.check_report_path(report, records)
    fitted = api.fitted_lives(records, distribution, shape, forecast, reading)
    if report:
        fit_report.life_report(*fitted, forecast).save(report)
    if as_json:
        found = api.lives_json(*fitted, forecast)
        output.warn(found["warnings"])
        print(json.dumps(found))
    else:
        output.show_lives(*fitted, forecast)
