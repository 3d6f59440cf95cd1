"""What a model asks of a table, how the user says to read it, and what was read."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from typing import Annotated, Any, Literal

import numpy as np
import pandas as pd
from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, model_validator

from ..base.errors import InputError, UnusableRows
from ..base.messages import Message
from ..base.questions import Choice
from ..base.stages import Stage
from ..base.words import listing
from ..front.notation import Notation
from ..front.spreads import Spreads
from .diagnostics import quoted

Kind = Literal["id", "text", "number", "integer", "date", "outcome"]
Measure = Literal["", "count", "plain", "share", "chance", "price", "time", "labour", "distance"]
Event = Literal["failure", "planned", "running", "installed", "retired", "other", "found", "void"]
EVENTS: dict[str, str] = {
    "failure": "A failure",
    "planned": "A planned replacement",
    "running": "Still running",
    "installed": "An installation",
    "retired": "Taken out of use",
    "other": "Work that renews nothing",
    "found": "A failure at some earlier time",
    "void": "Something that did not happen",
}
PART_NAMES = (
    "part no",
    "part nr",
    "p/n",
    "part id",
    "part name",
    "part code",
    "item no",
    "item number",
    "item code",
    "sku",
    "nsn",
    "lru",
)
"""Aliases for the column that names a part."""
TIMES = {
    "lives": "The length of each life",
    "clock": "The asset's running total",
    "roll": "The unit's age at each roll call",
}
FAILED = {
    "at": "At that age",
    "by": "At some time before that age",
    "since": "Since the inspection before",
}


@dataclass(frozen=True)
class Column:
    """One column of a table.

    Kinds, and what the frame holds for each: `id` and `text`, strings as typed ("" if blank);
    `number` and `integer`, finite float64 (NaN if blank); `date`, datetime64 (NaT if blank);
    `outcome`, bool with True for a pass. An `id` is unique within the table.
    """

    name: str
    """Its name in `Table.frame`, and its header in a template."""
    kind: Kind
    """What it holds."""
    label: str = ""
    """A few words for people. It is accepted as a header too."""
    help: str = ""
    """One sentence on what belongs in it."""
    required: bool = True
    """An optional column that the file lacks is absent from the frame."""
    blank_ok: bool = False
    """Its cells may be empty."""
    synonyms: tuple[str, ...] = ()
    """Other headers that mean this column."""
    minimum: float | None = None
    """The least that a number may be."""
    above: float | None = None
    """What a number must exceed."""
    maximum: float | None = None
    """The most that a number may be."""
    unit: str = ""
    """The unit that the model needs, such as `hours` or `per year`. Others are converted."""
    needs: str = ""
    """An optional column is only looked for when the column of this name was found."""
    could_be: str = ""
    """What this column is instead, if the outcome that it `needs` turns out to be a count."""
    currency: str | None = None
    """The study's currency, if this is money. Amounts stated in thousands are then multiplied out."""
    measure: Measure = ""
    """What the numbers are, where `unit` and `currency` do not say it all: a `count` of things, a
    `plain` number, a `share` from 0 to 1, a `chance` in each period of the `unit`, the `price` of
    one thing, a `distance`, hours of `labour`, or a `time`, which without a `unit` keeps the one
    that it has."""
    share_of: str = ""
    """An earlier column, of which this one may be given as a percentage."""
    rates: tuple[str, ...] = ()
    """For a mean time between events: the names of the rate that may be given in its place."""
    aliases: tuple[str, ...] = ()
    """Names weaker than `synonyms`: they count only above cells of the right kind."""
    complement: str = ""
    """The count that adds up with this one to the column it `needs`, and so can stand in for it."""
    open_ended: bool = False
    """A date far in the future, such as 9999-12-31, means that there is none. So does `Inf`."""
    censorable: bool = False
    """`>410` or `410+` is more than 410, and `<410` less. The frame then has `<name>_side`: 1 or −1."""
    by_header: bool = True
    """If not, only the user or a weighed reading of the whole file can pick this column."""
    needs_digits: bool = False
    """Its header above nothing but words, such as `Yes` under `In stock`, is some other column."""
    or_words: bool = False
    """For a `number`: if most of its cells are words, it is read as `text`."""


def optional(name: str, kind: Kind, label: str, help: str = "", **options: Any) -> Column:
    """A column that may be missing, or have empty cells."""
    return Column(name, kind, label, help, required=False, blank_ok=True, **options)


@dataclass(frozen=True)
class TableSpec:
    """A table that a model reads. Its file in a new study is `<name>.csv`."""

    name: str
    """Its key in `tables` and in `study.toml`."""
    title: str
    """A few words for its card."""
    description: str
    """One sentence on what its rows are."""
    columns: tuple[Column, ...]
    """The columns to look for."""
    required: bool = True
    """The study cannot be solved without it."""
    keep_others: bool = False
    """Keep the columns that the spec does not name, as text, in `Table.others`."""
    trade_study: bool = False
    """Its rows are named options. It may then be laid out in the ways that trade studies are, and
    its numbers may be durations, dates or ratings."""
    affects: Stage = "fit"
    """The first stage that a change to it makes stale: the `fit`, the `search` or the `display`."""
    offered: bool = False
    """Its card is in plain view even if it is not required."""
    implied: tuple[tuple[str, Stage], ...] = ()
    """Quantities that its rows imply, such as a life. A scenario may multiply them as it does a
    column, and the model finds the factor in `Table.factors`. Each has the stage it affects."""
    derive: Callable[[Table, ReadOptions], Table] | None = None
    """Turns what was read into the table that the model gets. It may ask questions too."""
    check: Callable[[Table], None] | None = None
    """Refuses a table that is too much to solve. A saved result opens without it."""
    covariates: tuple[str, ...] | None = None
    """If its other columns may be covariates: those that are in use. All are kept in `others`."""
    interpreter: Any = None
    """An `Interpreter` of `readings`, for a file whose headers alone may mislead."""
    carried: bool = False
    """Its other columns go through to the plan, and so are kept in `others`."""
    sheet: str = ""
    """The sheet that holds it in our own workbooks, whose other sheets may look like it."""
    own_units: bool = False
    """Like a trade study's, its numbers keep the user's units, so a newer file must keep them too."""

    @property
    def template(self) -> list[Column]:
        """The columns that a header can name."""
        return [column for column in self.columns if column.by_header]


def priced(spec: TableSpec, currency: str, *names: str) -> TableSpec:
    """`spec` with these columns as amounts of money."""
    columns = (replace(c, currency=currency) if c.name in names else c for c in spec.columns)
    return replace(spec, columns=tuple(columns))


def _iso_date(value: object) -> str:
    try:
        return date.fromisoformat(str(value)).isoformat()
    except ValueError:
        raise ValueError(f"{value} is not a day of the calendar, written like 2026-12-31") from None


Day = Annotated[str, BeforeValidator(_iso_date)]
Words = Annotated[list[str], BeforeValidator(lambda v: v if isinstance(v, list | tuple) else [v])]


class ReadOptions(BaseModel):
    """The user's answers about one file. Anything left unset is worked out, or asked."""

    model_config = ConfigDict(frozen=True, extra="forbid", coerce_numbers_to_str=True)

    sheet: str | None = None
    encoding: str | None = None
    delimiter: str | None = None
    quotes: Literal["text", "cell"] | None = None
    """Whether quotation marks that span whole rows are mere text, or hold one cell."""
    header_row: int | None = Field(default=None, ge=0)
    """0 if there is no header."""
    options_in: Literal["rows", "columns"] | None = None
    blocks: Literal["first", "all"] | None = None
    """Whether what looks like a second table under a trade study is part of it."""
    decimal: Literal[".", ","] | None = None
    date_order: Literal["dmy", "mdy"] | None = None
    pass_value: str | None = None
    columns: dict[str, str] = Field(default_factory=dict)
    """Column name in the spec -> header in the file; "" leaves an optional column out."""
    units: dict[str, str] = Field(default_factory=dict)
    """Column name in the spec -> the unit of its numbers, where the file leaves that open."""
    rows: dict[str, Literal["option", "aside"]] = Field(default_factory=dict)
    """The name of a trade study's row, such as `Best` -> whether it is a real option."""
    hyphens: Literal["range", "minus", "date"] | None = None
    """What the hyphen is in a trade study's cell such as -3-5 or 03-05."""
    beside: Literal["estimates", "notes"] | None = None
    """Whether columns such as `Price low` and `Price high` are estimates of `Price`."""
    names: str | None = None
    """The header that named a trade study's options in the file that this one replaced."""
    aside: dict[str, Words] = Field(default_factory=dict)
    """A header -> the words under it whose rows are set aside. With none, every row counts."""
    set_aside: bool = False
    """Go on without the rows that cannot be used."""
    cumulative: bool | None = None
    """Whether the cells of a Nevada chart are running totals."""
    failed_value: str | None = None
    """This and the rest are for failure records. The status that means a failure."""
    events: dict[str, Event] = Field(default_factory=dict)
    """A status -> what it means. `empty` stands for an empty cell, and `*` for any unknown word."""
    times: Literal["lives", "clock", "roll"] | None = None
    failed: Literal["at", "by", "since"] | None = None
    """When a failure happened, against the age in its row."""
    groups: Literal["parts", "modes"] | None = None
    """Whether each group has units of its own, or is one way in which any of them can fail."""
    later: Literal["ended", "running"] | None = None
    """What a unit is whose end is announced for after the as-of date."""
    follow_up_days: float | None = Field(default=None, ge=0, le=1e6)
    """In a log, an order that comes this soon after a breakdown is the same failure."""
    as_of: Day | None = None
    records_began: Day | None = None
    population: int | None = Field(default=None, ge=1)
    """How many units were inspected, if each row counts the new failures at one inspection."""

    @model_validator(mode="before")
    @classmethod
    def _nested(cls, given: Any) -> Any:
        """`columns.time` is the entry `time` of `columns`, and None removes an entry."""
        if not isinstance(given, Mapping):
            return given
        found = dict(given)
        for key in map(str, given):
            option, dot, name = key.partition(".")
            known = cls.model_fields.get(option)
            if dot and known and known.default_factory is dict:
                entries = {**found.get(option, {}), name: found.pop(key)}
                found[option] = {name: each for name, each in entries.items() if each is not None}
        return found

    def answering(self, answers: Mapping[str, Any]) -> ReadOptions:
        return ReadOptions.model_validate({**self.model_dump(), **answers})


@dataclass(frozen=True)
class Priorities:
    """What a trade study says about its own columns. The keys are headers."""

    weights: Mapping[str, float] = field(default_factory=dict)
    goals: Mapping[str, Literal["min", "max"]] = field(default_factory=dict)
    scales: Mapping[str, tuple[str, str]] = field(default_factory=dict)
    """The worst and the best value of a criterion's scale, as they are written."""


@dataclass(frozen=True, eq=False)
class Table:
    """A table as read. Both frames are indexed by the row numbers the user sees in the file."""

    frame: pd.DataFrame
    """The spec's columns that the file has, under the spec's names."""
    source: str
    """The file's name, and its sheet if it has several, for messages."""
    headers: tuple[str, ...] = ()
    """Every header in the file, in order, made unique and never empty."""
    mapping: Mapping[str, str] = field(default_factory=dict)
    """Column name in the spec -> the header it was read from."""
    units: Mapping[str, str] = field(default_factory=dict)
    """Column name -> the unit its header or cells state. Units of time are spelled `hours`,
    `days`, `weeks`, `months` or `years`. A converted column has the unit that it was converted
    to, and a column of dates that gives only years has `years`."""
    others: pd.DataFrame = field(default_factory=pd.DataFrame)
    """The file's other columns as text, if the spec keeps them."""
    notes: tuple[str, ...] = ()
    """Whatever was skipped, converted or guessed, in sentences that name the file."""
    sheets: tuple[str, ...] = ()
    """The names of a workbook's sheets."""
    sheet: str = ""
    """The one that was read."""
    encoding: str = ""
    """The encoding of a text file."""
    labels: Mapping[str, str] = field(default_factory=dict)
    """Column name in the spec -> its label, which the reader also accepts as a header."""
    notations: Mapping[str, Notation] = field(default_factory=dict)
    """Column name -> how it was written, for a trade study's columns that are not plain numbers."""
    priorities: Priorities = field(default_factory=Priorities)
    """The weights and directions that a trade study gives itself."""
    names: str | None = None
    """The header of the column that names a trade study's options, unless the user says another."""
    turned: bool = False
    """The file has a column for each of these rows, so the index numbers its columns."""

    spreads: Mapping[str, Spreads] = field(default_factory=dict)
    """Column name -> its uncertain cells, of which `frame` holds the means."""
    factors: Mapping[str, float] = field(default_factory=dict)
    """What a scenario multiplies each of the spec's `implied` quantities by."""

    name: str = ""
    """The name of its `TableSpec`."""
    aside: Mapping[str, int] = field(default_factory=dict)
    """What was set aside, such as "cancelled", with the number of rows."""
    understood: str = ""
    """One sentence on what a weighed reading took the file to hold."""
    facts: Mapping[str, Any] = field(default_factory=dict)
    """What `derive` found out about the table as a whole, as JSON."""

    def error(self, message: str, column: str = "", row: int | None = None) -> InputError:
        """An error that knows where it is. `message` should say so too, starting with `source`."""
        return InputError(message, table=self.name, column=column, row=row)

    def named(self, column: str) -> str:
        """A column as a message names it: by the user's own header, or else by its label."""
        return quoted(self.mapping.get(column) or self.labels.get(column) or column)

    def numbers(self, column: str, blank: np.ndarray | float = np.nan) -> np.ndarray:
        """A column of numbers, with `blank` in its empty cells, or throughout if it is absent."""
        if column not in self.frame:
            return np.full(len(self.frame), blank, float)
        values = self.frame[column].to_numpy(float)
        return np.where(np.isnan(values), blank, values)

    def refuse(
        self,
        faulty: np.ndarray | np.bool_,
        fault: str,
        column: str = "",
        offered: Sequence[Choice] = (),
    ) -> None:
        """Raise an error that names the rows which `faulty` marks, if there are any."""
        rows = self.frame.index[np.asarray(faulty)]
        if len(rows):
            where = f"row{'s' * (len(rows) > 1)} {listing(rows)}"
            where += f", column {self.named(column)}" if column else ""
            message = Message(f"{self.source}, {where}: ", fault, ".")
            error = UnusableRows(
                message, table=self.name, column=column, row=rows[0], offered=offered
            )
            error.rows = rows.tolist()
            raise error
