"""The ways to read a list of parts whose headers are a stores system's own."""

from __future__ import annotations

import itertools
import re
from collections.abc import Iterator

from ...core.base.questions import Choice
from ...core.base.words import count, listing, plain_words
from ...core.tables.diagnostics import quoted
from ...core.tables.readings.survey import Profile, Survey
from ...core.tables.readings.weighing import WRONG, Guess, Interpreter, Layout
from ...core.tables.spec import Table
from ...core.tables.values.numbers import mostly_numbers
from ...core.tables.values.unit_parser import in_header

REPAIRS = ("repair_time", "turnaround", "scrap_share", "consumable", "site_repair_share")
HINTS = {
    "part": "part|item|name|descr|material|article|component|code",
    "price": "price|cost|value|preis",
    "lead_time": "lead|deliver|procure|replenish|supply|order|lt\\b|liefer",
    "demand": "usage|used|use\\b|demand|consum|issu|withdraw|burn|verbrauch|bedarf",
}
WORDS = {"part": "name", "price": "price", "lead_time": "lead time", "demand": "usage"}


def layouts(survey: Survey) -> Iterator[Layout]:
    """Only what the headers leave lacking is looked for, so that a full list is read as it stands."""
    headed = survey.headed
    if len(headed) < len(survey.named):
        return
    numbers = survey.free("number", beside=headed.values())
    usages = [each for each in numbers if each.says(HINTS["demand"])]
    pools: dict[str, list[Profile]] = {
        "part": [c for c in survey.free("text", "number", beside=headed.values()) if c.is_unique],
        "price": [
            c for c in numbers if c.unit.dimensions in (("", ""), ("money", "")) and c not in usages
        ],
    }
    if not {*REPAIRS} & headed.keys():
        pools["lead_time"] = [
            c
            for c in numbers
            if c not in usages and (c.unit.dimensions == ("time", "") or c.says(HINTS["lead_time"]))
        ]
    if "mttf" not in headed:
        rates = (c for c in usages if c.unit.dimensions == ("", "time") or _over_a_period(c.header))
        pools["demand"] = [each for each in rates if not each.says(HINTS["price"])]
    lacking = [r for r in pools if r not in headed and not survey.is_answered(r) and pools[r]]
    yield Layout(headed, Guess(cost=WRONG * bool(lacking)), as_headed=True)
    tried = [survey.for_role(role, pools[role], HINTS[role])[:3] for role in lacking]
    for picks in itertools.product(*tried) if lacking else ():
        columns = {role: each for role, (each, _) in zip(lacking, picks, strict=True)}
        if len({*columns.values()}) == len(columns):
            period = _over_a_period(columns["demand"].header) if "demand" in columns else {}
            words = listing(f"{each} is the {WORDS[role]}" for role, each in columns.items())
            yield Layout(headed | columns, Guess(words, sum(cost for _, cost in picks), period))


def _over_a_period(header: str) -> dict[str, str]:
    """The unit of a usage such as `Issues last 24 months`, as an answer."""
    found = re.search(r"(\d+) ?(day|week|month|year)", plain_words(header))
    return {"units.demand": f"per {found[1]} {found[2]}s"} if found else {}


def _figures(table: Table) -> tuple[list[int], list[float]]:
    """Any other choice of columns is another answer."""
    return [table.headers.index(table.mapping.get(role, table.headers[0])) for role in HINTS] + [
        len(table.mapping),
        len(table.frame),
    ], []


def life_choices(table: Table) -> list[Choice]:
    """For a list that gives neither lives nor usage: the columns that could."""
    found = []
    for header, cells in table.others.items():
        if mostly_numbers(cells.head(30).tolist()):
            lasts = in_header(str(header)).unit.dimensions == ("time", "")
            used = Choice(
                f"{quoted(str(header))} is how many are used",
                {"columns.demand": header} | _over_a_period(str(header)),
            )
            life = Choice(f"{quoted(str(header))} is the average life", {"columns.mttf": header})
            found.append([life, used] if lasts else [used, life])
    return [pair[at] for at in range(2) for pair in found]


INTERPRETER = Interpreter(layouts, _figures, lambda table: count(len(table.frame), "part"))
