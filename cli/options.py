"""The arguments and options that several commands share."""

from pathlib import Path
from typing import Annotated, Any, Literal

from typer import Argument, Option

StudyPath = Annotated[Path, Argument(metavar="STUDY", help="A study.toml or a saved .dmrcs file.")]
Set = Annotated[list[str] | None, Option("--set", metavar="KEY=VALUE", help="Override a setting.")]
Seed = Annotated[int | None, Option(min=0, max=2**32 - 1, help="Seed for all random numbers.")]
Workers = Annotated[int | None, Option(min=1, help="Local processes; one per core by default.")]
Scheduler = Annotated[
    str | None, Option(envvar="DMRCS_SCHEDULER", metavar="ADDRESS", help="A Dask scheduler.")
]
NoCache = Annotated[bool, Option("--no-cache", help="Compute everything afresh.")]
Json = Annotated[bool, Option("--json", help="Print JSON.")]
Weight = Annotated[list[str] | None, Option(metavar="NAME=W", help="Weight of a criterion.")]
Worth = Annotated[
    list[str] | None,
    Option(metavar="NAME=V", help="The value of one unit of a criterion, in place of weights."),
]
Prefer = Annotated[
    list[str] | None,
    Option(metavar="KEY=VALUE", help="Any preference, such as answers or curves, as TOML."),
]
Limit = Annotated[list[str] | None, Option(metavar="NAME<=V", help="A hard limit: <= or >=.")]
Form = Annotated[Literal["additive", "multiplicative"] | None, Option(help="How scores combine.")]
Scale = Annotated[Literal["front", "all"] | None, Option(help="What sets each 0-to-1 scale.")]
Save = Annotated[Path | None, Option(metavar="FILE.dmrcs", help="Save the study.")]
FitReport = Annotated[
    Path | None, Option(metavar="FILE.html", help="Write the fit, its plots and its cautions.")
]
Report = Annotated[Path | None, Option(metavar="FILE.html", help="Write the decision report.")]
Plan = Annotated[Path | None, Option(metavar="FILE.csv|xlsx", help="Write the action plan.")]
OwnPlan = Annotated[Path | None, Option(metavar="FILE", help="An edited plan, to score too.")]
All = Annotated[bool, Option("--all", help="List those off the front too, with the reason.")]
Brief = Annotated[bool, Option("--brief", help="Keep `decision` for the recommended one alone.")]
Top = Annotated[int | None, Option(min=1, metavar="N", help="List the N highest scores.")]
Evaluations = Annotated[int | None, Option(min=1, help="Evaluations in each run.")]
Sheet = Annotated[str | None, Option(help="The workbook's sheet.")]
Encoding = Annotated[str | None, Option(help="The file's text encoding.")]
Delimiter = Annotated[str | None, Option(help="The character between cells.")]
HeaderRow = Annotated[int | None, Option(min=0, help="The row of the headers; 0 if there is none.")]
Quotes = Annotated[
    Literal["text", "cell"] | None, Option(help="What quotation marks around whole rows are.")
]
Unit = Annotated[list[str] | None, Option(metavar="COL=UNIT", help="The unit of a column.")]
Columns = Annotated[list[str] | None, Option(metavar="NAME=COL", help="Any other column.")]
Aside = Annotated[
    list[str] | None, Option(metavar="COL=WORD", help="Set aside the rows that have this word.")
]
Decimal = Annotated[Literal[".", ","] | None, Option(help="The decimal mark.")]
DateOrder = Annotated[Literal["dmy", "mdy"] | None, Option(help="Day first, or month first.")]


def column_flag(flag: str, meaning: str) -> Any:
    return Option(flag, metavar="COL", help=meaning)
