"""The tables of sales, claims and usage. Either of the first two may hold both."""

from __future__ import annotations

from dataclasses import replace

import pandas as pd

from ....core.base.words import listing
from ....core.life.events import FAILURE, read_events
from ....core.tables.diagnostics import quoted
from ....core.tables.spec import Column, ReadOptions, Table, TableSpec, optional
from ....core.tables.values.numbers import mostly_numbers
from ..tables import USAGE
from .nevada import from_chart, periods_across
from .readings import INTERPRETER
from .settings import ClaimsSettings


def _names(text: str) -> tuple[str, ...]:
    return tuple(text.split(", "))


def _columns(currency: str, *, sales: bool) -> tuple[Column, ...]:
    sold = "sale date, date sold, sold on, date of sale, month sold, sales month, sale month, "
    sold += "registration date, delivery date, delivered, in service date, purchase date, "
    sold += "ship date, ship month, month shipped, warranty start"
    return (
        optional(
            "id",
            "text",
            "Unit",
            "Its serial number.",
            synonyms=_names("vin, serial, serial number, serial no, unit id, asset"),
        ),
        optional(
            "sold",
            "date",
            "Date sold",
            "The day or the month.",
            synonyms=_names(sold),
            aliases=_names("month, shipped") if sales else (),
        ),
        optional(
            "quantity",
            "integer",
            "How many",
            "Units that the row stands for. Empty means 1.",
            synonyms=_names(
                "qty, count, units, units sold, volume, sales, units shipped, quantity sold"
            ),
            aliases=_names("sold, shipped"),
            minimum=0,
            measure="count",
        ),
        optional(
            "date",
            "date",
            "Date of the claim",
            synonyms=_names(
                "claim date, repair date, failure date, return date, month returned, date of claim"
            ),
        ),
        optional(
            "reported",
            "date",
            "Date reported",
            "When the claim reached you. It shows how many are still on their way.",
            synonyms=_names(
                "report date, reported on, date received, received date, date submitted"
            ),
        ),
        optional(
            "usage",
            "number",
            "Usage at the claim",
            "The kilometres, miles, hours or cycles so far.",
            synonyms=_names(
                "mileage, odometer, odometer reading, km, kilometres, miles, hours, cycles, hour meter, distance"
            ),
            minimum=0,
            maximum=1e12,
        ),
        optional(
            "cost",
            "number",
            "Cost of the claim",
            synonyms=_names(
                "claim cost, repair cost, amount, claim amount, total cost, paid, amount paid"
            ),
            minimum=0,
            currency=currency,
        ),
        optional(
            "age",
            "number",
            "Days in service",
            "In a table of all units: until its claim, or else until the records close.",
            synonyms=_names("dis, time in service"),
            minimum=0,
            unit="days",
        ),
        optional(
            "status",
            "text",
            "Claimed or not",
            "For such a table, if it has no dates of claims.",
            synonyms=_names("failed, claimed, event"),
        ),
    )


def _recognised(table: Table, options: ReadOptions) -> Table:
    """With its `form` among the units: `sales`, `claims`, `both` or `units`."""
    frame, notes = table.frame, list[str]()
    if across := periods_across(table.headers, dated="date" in frame):
        return from_chart(table, across, options)
    dated = frame["date"].notna() if "date" in frame else pd.Series(False, frame.index)
    if table.name == "sales" and "date" in frame and not {"sold", "age"} & {*frame}:
        frame, form = frame.rename(columns={"date": "sold"}), "sales"
    elif {"sold", "age"} & {*frame} and "date" in frame and not dated.all():
        form = "units"
    elif "age" in frame and "status" in frame:
        frame, form = frame.assign(claimed=read_events(table, options, notes) == FAILURE), "units"
    else:
        form = table.name
    needs: dict[str, list[tuple[str, ...]]] = {
        "sales": [("sold",)],
        # Any other column may turn out to be the one that both tables have.
        "claims": [("date",), *[("id", "sold")] * table.others.columns.empty],
    }
    if absent := [names for names in needs.get(form, []) if not {*names} & {*frame}]:
        raise table.error(
            f"{table.source} has no column {listing(map(table.named, absent[0]), last='or')}. Its "
            f"headers are {listing(map(quoted, table.headers), 30)}.",
            absent[0][0],
        )
    figures = (h for h, cells in table.others.items() if mostly_numbers(cells.head(30).tolist()))
    if form != "sales" and (unread := listing(map(quoted, map(str, figures)), last="or")):
        notes.append(f"nothing was read from column {unread}.")
    said = (*table.notes, *(f"{table.source}: {note}" for note in notes))
    return replace(table, frame=frame, units={**table.units, "form": form}, notes=said)


def _as_released(table: Table, options: ReadOptions) -> Table:
    """Format 2 read no dates of reports, and moved every period of a chart to its month."""
    table = _recognised(table, options)
    frame = table.frame.drop(columns="reported", errors="ignore")
    if table.facts:
        frame = frame.assign(date=frame["date"] - pd.to_timedelta(frame["date"].dt.day - 1, "D"))
    return replace(table, frame=frame, facts={})


_INTERPRETER = replace(INTERPRETER, released=_as_released)


def table_specs(settings: ClaimsSettings, *, required: bool = True) -> tuple[TableSpec, ...]:
    about = {
        "sales": "Each unit and the date it was sold, or each month and its quantity. A Nevada "
        "chart, or one table of all units with their claims, can go here alone.",
        "claims": "Each claim: its unit or month of sale, its date, and if known the usage and the cost.",
    }
    records = (
        TableSpec(
            name,
            name.title(),
            text,
            _columns(settings.currency, sales=name == "sales"),
            required=required,
            keep_others=True,
            implied=(("claim_rate", "search"), ("usage_rate", "search")),
            derive=_recognised,
            interpreter=_INTERPRETER,
            offered=True,
        )
        for name, text in about.items()
    )
    rate, customers = USAGE.columns
    words = (*rate.synonyms, "annual usage", "hours per year", "cycles per year", "hours", "cycles")
    rate = replace(rate, label="Usage in a year", synonyms=words, unit="", measure="")
    usage = "How much a sample of all customers use it in a year, and not only those who claimed."
    return (*records, replace(USAGE, description=usage, columns=(rate, customers)))
