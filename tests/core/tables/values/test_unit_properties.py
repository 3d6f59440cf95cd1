"""Known tables, restated in random units and spellings, come back the same."""

import csv
import io
import random

import pytest

from dmrcs.core.base.errors import AmbiguousInput
from dmrcs.core.tables.reader import read_table
from dmrcs.core.tables.spec import ReadOptions
from dmrcs.models import get_model
from dmrcs.models.stockpile import TESTS

DAYS = {"hours": 1 / 24, "days": 1, "weeks": 7, "months": 30.4375, "years": 365.25}
SHORT = {"hours": "hrs", "days": "d", "weeks": "wks", "months": "mo", "years": "yrs"}
PER = {
    "days": ["per day", "daily", "/day"],
    "weeks": ["per week", "weekly", "/wk"],
    "months": ["per month", "monthly", "a month"],
    "years": ["per year", "annual", "/yr", "p.a."],
}


# Each form gives a unit as it is written, and what turns a true value into that unit.
def time(needed):
    def form(rng):
        unit = rng.choice(list(DAYS))
        return rng.choice([unit, SHORT[unit]]), lambda value: value * DAYS[needed] / DAYS[unit]

    return form


def money(rng):
    unit, size = rng.choice(
        [
            ("USD", 1),
            ("cents", 0.01),
            ("thousands", 1e3),
            ("per 100", 0.01),
            ("per pack of 8", 1 / 8),
        ]
    )
    return unit, lambda value: value / size


def yearly(rng):
    period = rng.choice(list(PER))
    return rng.choice(PER[period]), lambda value: value * DAYS[period] / 365.25


def distance(rng):
    (unit, km), (per, restate) = rng.choice([("km", 1), ("miles", 1.609344)]), yearly(rng)
    return f"{unit} {per}", lambda value: restate(value) / km


def share(rng):
    unit, whole = rng.choice([("%", 100), ("percent", 100), ("ppm", 1e6), ("fraction", 1)])
    return unit, lambda value: value * whole


def weekly_chance(rng):
    period, (unit, restate) = rng.choice(list(PER)), share(rng)
    weeks = DAYS[period] / 7
    return f"{unit} {rng.choice(PER[period])}", lambda value: restate(1 - (1 - value) ** weeks)


def life_or_rate(rng):
    unit, hours = rng.choice([("FIT", 1e9), ("FPMH", 1e6), ("per hour", 1), ("per year", 8766)])
    return rng.choice([time("hours")(rng), (unit, lambda value: hours / value)])


TABLES = {
    ("maintenance", "components", "component"): {
        "life": (time("weeks"), 20, 90),
        "age": (time("weeks"), 1, 19),
        "planned_cost": (money, 10, 500),
        "failure_cost": (money, 500, 9000),
        "shock_probability": (weekly_chance, 0.001, 0.05),
    },
    ("refresh", "parts", "part"): {
        "life": (time("months"), 10, 200),
        "demand": (yearly, 5, 5000),
        "price": (money, 1, 80),
        "demand_sd": (yearly, 1, 4),
    },
    ("spares", "parts", "part"): {
        "price": (money, 100, 9000),
        "mttf": (life_or_rate, 500, 90_000),
        "replace_time": (time("hours"), 1, 9),
        "repair_time": (time("hours"), 10, 200),
        "scrap_share": (share, 0.01, 0.9),
    },
    ("warranty", "usage", "name"): {"usage": (distance, 2000, 90_000)},
}


def restated(seed):
    """A spec, a file, the true values by header, and the unit of any column that omits its own."""
    rng = random.Random(seed)
    (name, table, label), columns = rng.choice(list(TABLES.items()))
    model = get_model(name)
    spec = next(each for each in model.tables(model.settings()) if each.name == table)
    size, units_row = rng.randint(2, 6), rng.random() < 0.25
    written, truth, omitted = [[label, "", *(f"Row {row}" for row in range(size))]], {}, {}
    for column, (form, low, high) in columns.items():
        unit, restate = form(rng)
        values = [rng.uniform(low, high) for _ in range(size)]
        cells, header = [repr(restate(value)) for value in values], column
        place = "row" if units_row else rng.choice(["brackets", "name", "cells"])
        if place == "cells":
            cells = [f"{cell} {unit}" for cell in cells]
        elif place == "brackets":
            header = rng.choice([f"{column} ({unit})", f"{column.upper()} [{unit}]"])
        elif place == "name":
            header = f"{column}_{unit}"
        if column == "age" and not units_row and rng.random() < 0.5:
            header, cells = column, [repr(restate(value)) for value in values]
            omitted[column] = unit
        written.append([header, f"[{unit}]", *cells])
        truth[f"{header} ({unit})" if units_row else header] = values
    rng.shuffle(written)
    lines = [line for at, line in enumerate(zip(*written, strict=True)) if at != 1 or units_row]
    text = io.StringIO()
    csv.writer(text, delimiter=rng.choice(",;\t")).writerows(lines)
    return spec, text.getvalue().encode(), truth, omitted


@pytest.mark.parametrize("seed", range(400))
def test_restated_tables(seed):
    spec, content, truth, omitted = restated(seed)
    table = read_table(content, "upload", spec, ReadOptions(units=omitted))
    found = {header: table.frame[name].tolist() for name, header in table.mapping.items()}
    for header, values in truth.items():
        assert found[header] == pytest.approx(values, rel=1e-9), header
    if omitted and any("converted" in note and "life" in note.lower() for note in table.notes):
        with pytest.raises(AmbiguousInput) as asked:
            read_table(content, "upload", spec)
        assert asked.value.key == "units.age"


@pytest.mark.parametrize("seed", range(100))
def test_rounded_percentages_give_back_their_counts(seed):
    rng = random.Random(seed)
    tested = [rng.randint(1, 400) for _ in range(6)]
    failed = [rng.randint(0, total) for total in tested]
    header, sign = rng.choice([("% failed", ""), ("pct_failed", ""), ("failure rate", "%")])
    digits = rng.randint(1, 4)
    rows = [f"1,{n},{100 * k / n:.{digits}f}{sign}" for n, k in zip(tested, failed, strict=True)]
    content = "\n".join([f"age,tested,{header}", *rows]).encode()
    table = read_table(content, "upload", TESTS)
    assert table.frame["failed"].tolist() == failed
