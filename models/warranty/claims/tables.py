"""The tables of sales, claims and usage. Either of the first two may hold both."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import pandas as pd

from ....core.base.words import listing
from ....core.life.events import FAILURE, read_events
from ....core.tables.diagnostics import quoted
from ....core.tables.spec import Column, ReadOptions, Table, TableSpec, optional
from ....core.tables.values.dates import written_dates
from ..tables import USAGE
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


def _months_across(table: Table) -> dict[str, pd.Timestamp]:
    headers = [*map(str, table.others)]
    written = dict(zip(headers, written_dates(headers), strict=True))
    return {header: pd.Timestamp(day.dmy or day.mdy or 0) for header, day in written.items() if day}


def _from_nevada(table: Table, months: dict[str, pd.Timestamp]) -> Table:
    """A row for each month's sales, and one for each cell's returns, marked by `date`."""
    frame = table.frame
    if "sold" not in frame:
        days = written_dates(table.others.iloc[:, 0].tolist())
        table.refuse(np.array([day is None for day in days]), "its first cell is not a month")
        frame = frame.assign(sold=pd.to_datetime([day and (day.dmy or day.mdy) for day in days]))
    rows = [frame[["sold", "quantity"]]] if "quantity" in frame else []
    for header, month in months.items():
        text = table.others[header].str.replace(r"[,\s']|\.0+$|^[-–]$", "", regex=True)
        table.refuse(
            (~text.str.fullmatch(r"\d{0,9}")).to_numpy(),
            f"the cell under {quoted(header)} is not a count",
        )
        counts = text.replace("", "0").astype(float)
        rows.append(frame[["sold"]].assign(date=month.replace(day=1), quantity=counts)[counts > 0])
    note = f"{table.source}: this was read as a Nevada chart, with months of sale down the side and of return across."
    units = {"form": "both" if "quantity" in frame else "claims"}
    return replace(
        table,
        frame=pd.concat(rows).reindex(columns=["sold", "quantity", "date"]),
        notes=(*table.notes, note),
        units=units,
    )


def _recognised(table: Table, options: ReadOptions) -> Table:
    """With its `form` among the units: `sales`, `claims`, `both` or `units`."""
    frame, notes = table.frame, list[str]()
    if len(months := _months_across(table)) > 1:
        return _from_nevada(table, months)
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
        "claims": [("date",), ("id", "sold")],
    }
    if absent := [names for names in needs.get(form, []) if not {*names} & {*frame}]:
        raise table.error(
            f"{table.source} has no column {listing(map(table.named, absent[0]), last='or')}. Its "
            f"headers are {listing(map(quoted, table.headers), 30)}.",
            absent[0][0],
        )
    said = (*table.notes, *(f"{table.source}: {note}" for note in notes))
    return replace(table, frame=frame, units={**table.units, "form": form}, notes=said)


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
            offered=True,
        )
        for name, text in about.items()
    )
    rate, customers = USAGE.columns
    words = (*rate.synonyms, "annual usage", "hours per year", "cycles per year", "hours", "cycles")
    rate = replace(rate, label="Usage in a year", synonyms=words, unit="", measure="")
    usage = "How much a sample of all customers use it in a year, and not only those who claimed."
    return (*records, replace(USAGE, description=usage, columns=(rate, customers)))
