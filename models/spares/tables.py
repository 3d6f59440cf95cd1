"""The tables that describe a fleet."""

from __future__ import annotations

from typing import Any

from ...core.life.lives import records_for, type_column
from ...core.tables.spec import PART_NAMES, Column, TableSpec, optional, priced
from .readings import INTERPRETER
from .settings import SparesSettings

DEPOT = "Depot"
_OPTIONAL: dict[str, Any] = {"required": False, "blank_ok": True}
_ORDER: dict[str, Any] = {
    "minimum": 0,
    "maximum": 1_000_000,
    "measure": "count",
    "needs_digits": True,
}


def _hours(name: str, label: str, help: str, **options: Any) -> Column:
    floor: dict[str, Any] = {} if "above" in options else {"minimum": 0}
    return Column(name, "number", f"{label} (hours)", help, unit="hours", **floor, **options)


_PART = Column(
    "part",
    "text",
    "Part",
    "A name from the table of parts.",
    synonyms=("type",),
    aliases=PART_NAMES,
)
_SITE_WORDS = ("field", "base", "location", "store")

PARTS = TableSpec(
    "parts",
    "Parts",
    "Each type of spare: its price, MTBF or failure rate, quantity per system and turnaround. Times are in hours.",
    (
        Column(
            "part",
            "id",
            "Part",
            synonyms=("type", "name", "item", "part number"),
            aliases=PART_NAMES,
        ),
        Column(
            "price",
            "number",
            "Price",
            "Of one spare.",
            synonyms=("cost", "unit cost"),
            aliases=("unit price",),
            minimum=0,
            measure="price",
        ),
        _hours(
            "mttf",
            "Average life",
            "Mean time to failure. Empty means that it is fitted to the records.",
            synonyms=("mtbf",),
            above=0,
            rates=("failure rate", "failures", "FIT rate", "lambda", "λ", "hazard rate"),
            **_OPTIONAL,
        ),
        _hours(
            "replace_time",
            "Time to fit",
            "Once a spare is at hand. Empty means none.",
            synonyms=("mttr",),
            **_OPTIONAL,
        ),
        _hours(
            "repair_time",
            "Depot repair",
            "Work for one of your own teams.",
            **_OPTIONAL,
        ),
        _hours(
            "turnaround",
            "Turnaround",
            "For a repair by contract, which needs no team: from the depot and back to it.",
            synonyms=(
                "tat",
                "rtat",
                "turnaround time",
                "repair turnaround",
                "repair tat",
                "repair turnaround time",
            ),
            **_OPTIONAL,
        ),
        optional(
            "quantity",
            "integer",
            "Quantity per system",
            "Without a block diagram, a system needs all of them. Empty means 1.",
            synonyms=(
                "qty",
                "qpa",
                "qps",
                "qty per system",
                "qty/system",
                "quantity per assembly",
                "number fitted",
            ),
            minimum=1,
        ),
        optional("consumable", "text", "Consumable", "Yes for a part that is never repaired."),
        optional(
            "essential",
            "text",
            "Needed to run",
            "No for a part whose failure does not stop the system.",
            synonyms=("critical", "mission critical", "mission essential"),
        ),
        optional(
            "site_repair_share",
            "number",
            "Share repaired at the site",
            "From 0 to 1. These repairs need no depot team.",
            synonyms=("base repair share", "local repair share"),
            aliases=("site repair %", "% repaired at site"),
            minimum=0,
            maximum=1,
            measure="share",
        ),
        _hours(
            "site_repair_time",
            "Repair at the site",
            "",
            synonyms=("base repair time",),
            **_OPTIONAL,
        ),
        optional(
            "shape",
            "number",
            "Weibull shape",
            "Above 1 for a part that wears out. Empty or 1 means an exponential life.",
            synonyms=("beta",),
            minimum=0.3,
            maximum=50,
            measure="plain",
        ),
        optional(
            "repair_cost",
            "number",
            "Repair bill",
            "For one repair.",
            minimum=0,
            measure="price",
            share_of="price",
        ),
        optional(
            "scrap_share",
            "number",
            "Share scrapped",
            "From 0 to 1: the share of removed parts that are thrown away and bought again.",
            minimum=0,
            maximum=1,
            measure="share",
            aliases=("scrap rate", "scrap %", "% scrapped"),
        ),
        _hours("lead_time", "Lead time", "Until a new part reaches the depot.", **_OPTIONAL),
        _hours(
            "preventive_interval",
            "Preventive interval",
            "A working part is replaced at this age. Empty means never.",
            above=0,
            **_OPTIONAL,
        ),
        _hours(
            "preventive_time",
            "Time for a preventive swap",
            "Empty means the time to fit.",
            **_OPTIONAL,
        ),
        _hours(
            "interval_min",
            "Shortest interval to try",
            "Give the shortest and the longest, and the search chooses the preventive interval.",
            above=0,
            **_OPTIONAL,
        ),
        _hours("interval_max", "Longest interval to try", "", above=0, **_OPTIONAL),
        optional(
            "min_order",
            "integer",
            "Minimum order",
            "The part is bought in at least this quantity, or not at all.",
            synonyms=("moq", "minimum order quantity", "min order qty", "min order quantity"),
            **_ORDER,
        ),
        optional(
            "pack",
            "integer",
            "Pack size",
            "The part is bought in multiples of this.",
            synonyms=("pack quantity", "pack qty", "order multiple", "units per pack"),
            **_ORDER,
        ),
        type_column("part"),
        optional(
            "demand",
            "number",
            "Usage",
            "In place of a life: how many the whole fleet uses in a year.",
            minimum=0,
            unit="per year",
            by_header=False,
        ),
    ),
    interpreter=INTERPRETER,
    carried=True,
)

DIAGRAM = TableSpec(
    "diagram",
    "Block diagram",
    "What a system needs in order to work. Each row is a part or a group, inside its parent group. "
    "Without it, a system needs every part.",
    (
        Column("block", "id", "Block", "Any name.", synonyms=("name", "node", "id")),
        Column(
            "parent",
            "text",
            "Inside",
            "The group that holds it. Empty for the whole system.",
            blank_ok=True,
            synonyms=("group",),
        ),
        Column("kind", "text", "Kind", "part, series, parallel or k-out-of-n.", blank_ok=True),
        optional(
            "k", "integer", "Needed (k)", "For a k-out-of-n group.", minimum=1, measure="count"
        ),
        Column("part", "text", "Part", "For a part: its name in the parts table.", blank_ok=True),
        optional(
            "count",
            "integer",
            "Copies",
            "How many of this block its parent holds. Empty means 1.",
            synonyms=("quantity",),
            aliases=("qty",),
            minimum=1,
            measure="count",
        ),
    ),
    required=False,
)

SITES = TableSpec(
    "sites",
    "Sites",
    "Where the systems run, and the hours that shipping to the one depot takes. Each site has "
    "its own store.",
    (
        Column("site", "id", "Site", synonyms=("name", *_SITE_WORDS)),
        Column(
            "systems", "integer", "Systems", synonyms=("fleet", "units"), minimum=0, measure="count"
        ),
        _hours(
            "to_depot",
            "Shipping to the depot",
            "For every part that the shipping table does not list.",
            synonyms=("shipping time",),
            **_OPTIONAL,
        ),
        _hours("from_depot", "Shipping back", "Empty means the same both ways.", **_OPTIONAL),
        optional(
            "hours_per_year",
            "number",
            "Running hours a year",
            "For one system. Empty means the setting.",
            synonyms=(
                "operating hours",
                "annual hours",
                "running hours",
                "flying hours",
                "utilisation",
            ),
            above=0,
            maximum=8784,
            unit="hours per year",
        ),
    ),
    required=False,
    carried=True,
)

SHIPPING = TableSpec(
    "shipping",
    "Shipping times by part",
    "Hours in transit, where parts differ. This overrides the table of sites.",
    (
        _PART,
        Column("site", "text", "Site", synonyms=_SITE_WORDS),
        _hours("to_depot", "Shipping to the depot", "", synonyms=("shipping time",)),
        _hours("from_depot", "Shipping back", "Empty means the same both ways.", **_OPTIONAL),
    ),
    required=False,
)

STOCK = TableSpec(
    "stock",
    "Current stock",
    "The spares you own now, to compare with the best plans and to work out what to buy.",
    (
        _PART,
        Column(
            "site",
            "text",
            "Store",
            f"A site, or {DEPOT}. With one site, it may be left out.",
            required=False,
            synonyms=_SITE_WORDS,
        ),
        Column(
            "quantity",
            "integer",
            "Spares",
            synonyms=("stock", "qty", "count"),
            aliases=("on hand", "stock on hand", "owned"),
            minimum=0,
            maximum=1_000_000,
            measure="count",
        ),
        optional(
            "on_order",
            "integer",
            "On order",
            "They count as owned.",
            by_header=False,
            **_ORDER,
        ),
    ),
    required=False,
    carried=True,
)

TABLES = (PARTS, DIAGRAM, SITES, SHIPPING, STOCK)


def table_specs(settings: SparesSettings) -> tuple[TableSpec, ...]:
    return priced(PARTS, settings.currency, "price", "repair_cost"), *TABLES[1:], records_for()
