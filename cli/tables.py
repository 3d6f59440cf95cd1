"""`decide`, which works on any table of options."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated, Literal

from typer import Option

from .options import (
    All,
    Aside,
    Brief,
    Columns,
    DateOrder,
    Decimal,
    Delimiter,
    Encoding,
    Form,
    HeaderRow,
    Json,
    Limit,
    OwnPlan,
    Plan,
    Prefer,
    Quotes,
    Report,
    Save,
    Scale,
    Set,
    Sheet,
    Top,
    Unit,
    Weight,
    Worth,
    column_flag,
)
from .outcome import Outcome
from .steps import computed, given


def decide(
    table: Path,
    id_column: Annotated[str | None, column_flag("--id", "The column of names.")] = None,
    maximise: Annotated[list[str] | None, column_flag("--max", "More is better.")] = None,
    minimise: Annotated[list[str] | None, column_flag("--min", "Less is better.")] = None,
    target: Annotated[list[str] | None, Option(metavar="COL=V", help="Closer is better.")] = None,
    order: Annotated[
        list[str] | None, Option(metavar="COL=A,B,C", help="A column's words, lowest first.")
    ] = None,
    skip_incomplete: Annotated[
        bool, Option("--skip-incomplete", help="Set aside rows with an empty cell.")
    ] = False,
    use_priorities: Annotated[
        bool, Option("--use-priorities", help="Use the table's own weights and directions.")
    ] = False,
    weight: Weight = None,
    worth: Worth = None,
    prefer: Prefer = None,
    limit: Limit = None,
    form: Form = None,
    scale: Scale = None,
    save: Save = None,
    report: Report = None,
    plan: Plan = None,
    as_json: Json = False,
    others: All = False,
    brief: Brief = False,
    top: Top = None,
    own_plan: OwnPlan = None,
    sheet: Sheet = None,
    encoding: Encoding = None,
    delimiter: Delimiter = None,
    header_row: HeaderRow = None,
    decimal: Decimal = None,
    date_order: DateOrder = None,
    quotes: Quotes = None,
    unit: Unit = None,
    options_in: Annotated[
        Literal["rows", "columns"] | None, Option(help="Which way round the table lies.")
    ] = None,
    blocks: Annotated[
        Literal["first", "all"] | None, Option(help="Whether to read a second table underneath.")
    ] = None,
    row: Annotated[
        list[str] | None, Option(metavar="NAME=option|aside", help="Whether a row is an option.")
    ] = None,
    spread: Annotated[
        list[str] | None, Option(metavar="COL=10%", help="How far a column's figures may be out.")
    ] = None,
    hyphens: Annotated[
        Literal["range", "minus", "date"] | None, Option(help="What -3-5 or 03-05 means.")
    ] = None,
    beside: Annotated[
        Literal["estimates", "notes"] | None, Option(help="What low and high columns are.")
    ] = None,
    aside: Aside = None,
    column: Columns = None,
    settings: Set = None,
) -> None:
    """Choose among the rows of any table."""
    from ..core.study.stated_priorities import unused_priorities
    from ..models.sources import table_inputs, with_own_plan
    from . import flags, output

    inputs = table_inputs(
        table,
        maximise or [],
        minimise or [],
        flags.pairs("--target", target or [], last_sign=True),
        {
            name: [word.strip() for word in words.split(",")]
            for name, words in flags.pairs("--order", order or []).items()
        },
        {"id_column": id_column, "skip_incomplete": skip_incomplete}
        | given(
            sheet=sheet,
            encoding=encoding,
            delimiter=delimiter,
            header_row=header_row,
            decimal=decimal,
            date_order=date_order,
            quotes=quotes,
            units=flags.pairs("--unit", unit or [], last_sign=True),
            options_in=options_in,
            blocks=blocks,
            hyphens=hyphens,
            beside=beside,
            spreads=flags.shares("--spread", spread or []) or None,
            rows=flags.pairs("--row", row or [], last_sign=True),
            aside=flags.lists("--aside", aside or []),
            columns=flags.pairs("--column", column or []),
        )
        | flags.settings(settings or []),
        use_priorities,
    )
    inputs = with_own_plan(inputs, own_plan) if own_plan else inputs
    outcome = Outcome(
        weight, worth, prefer, limit, form, scale, save, report, plan, as_json, others, brief, top
    )
    outcome.check_paths(inputs)
    if not (use_priorities or weight or worth) and (unused := unused_priorities(inputs)):
        output.warn([f"The table gives {unused} of its own. Add --use-priorities to use them."])
    outcome.deliver(outcome.preferring(computed("solve", inputs, 1, None, False)))
