"""The components' names, lives and ages, from their table and any failure records."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import replace

import numpy as np

from ...core.base.arrays import Array
from ...core.base.words import listing, name_key
from ...core.life.distributions import Weibull
from ...core.life.lives import Lives, lives_for
from ...core.tables.layout.matching import key
from ...core.tables.spec import Table

ASSET_WORDS = ("asset", "equipment", "machine", "vehicle", "assetid", "equipmentid", "assetname")


def read_components(table: Table, records: Table | None, unit: str) -> tuple[Table, Lives, Array]:
    """The table with a row for each component, their lives, and their ages.

    It gains the columns `part`, which is what a service uses, and `asset`, which may be empty.
    """
    names = table.frame["component"]
    kinds = table.frame.get("type", names)
    assets = next((cells for h, cells in table.others.items() if key(str(h)) in ASSET_WORDS), "")
    table = replace(
        table, frame=table.frame.assign(part=kinds.where(kinds != "", names), asset=assets)
    )
    typed = Weibull(table.numbers("shape"), table.numbers("life"))
    lives = lives_for(
        table, tuple(table.frame["component"]), typed, ("life", "shape"), records, unit
    )
    if lives.fit:
        table, lives = _with_running_units(table, lives)
    return table, lives, _ages(table, lives)


def _with_running_units(table: Table, lives: Lives) -> tuple[Table, Lives]:
    """A row with no age takes it from the records. One that names a whole type becomes its units."""
    assert lives.fit
    now = lives.fit.records.take(lives.fit.records.running)
    ageless = (
        lives.fitted & np.isnan(table.numbers("age")) & np.isnan(table.numbers("remaining_life"))
    )
    by_group: dict[int, list[int]] = defaultdict(list)
    for at in np.flatnonzero(np.isin(now.group, lives.group[ageless])).tolist():
        by_group[now.group[at]].append(at)
    found: list[tuple[int, str, float, str]] = []
    for row, (name, age) in enumerate(
        zip(table.frame["component"], table.numbers("age"), strict=True)
    ):
        units = by_group[lives.group[row]] if ageless[row] else []
        part = now.names[lives.group[row]]
        own = [
            at
            for at in units
            if key(name) in map(key, (now.asset[at], now.asset[at] + part, part + now.asset[at]))
            and now.asset[at]
        ]
        if units and name_key(name) == name_key(part) and now.count[units].sum() > 1:
            table.refuse(
                (np.arange(len(ageless)) == row) & (now.count[units].sum() > 5000),
                f"the records show over 5,000 of {name} running, too many to schedule one by one",
            )
            each = np.repeat(units, now.count[units].astype(int))
            assets = [now.asset[at] for at in each]
            if "" in assets or len({*assets}) < len(assets):
                assets = [f"No. {number + 1}" for number in range(len(each))]
            found += [
                (row, f"{a}: {name}", now.after[at], a) for a, at in zip(assets, each, strict=True)
            ]
        elif len(own) == 1 or (units and name_key(name) == name_key(part)):
            at = (own or units)[0]
            found.append((row, name, now.after[at], now.asset[at]))
        else:
            found.append((row, name, age, ""))
    rows, names, ages, owners = map(list, zip(*found, strict=True))
    notes = []
    if len(rows) > len(ageless):
        types = table.frame["component"].iloc[np.flatnonzero(np.bincount(rows) > 1)]
        notes.append(
            f"The costs of {listing(types, 5)} apply to every unit that the records show as "
            f"running, which makes {len(rows):,} components to schedule."
        )
    frame = table.frame.iloc[rows].assign(component=names, age=ages)
    frame["asset"] = np.where(frame["asset"] != "", frame["asset"], owners)
    lives = replace(
        lives, estimate=lives.estimate[rows], group=lives.group[rows], notes=(*lives.notes, *notes)
    )
    return replace(table, frame=frame, others=table.others.reindex(frame.index)), lives


def _ages(table: Table, lives: Lives) -> Array:
    life, age, remaining = (
        lives.estimate.scale,
        table.numbers("age"),
        table.numbers("remaining_life"),
    )
    whole, used, left = map(table.named, ("life", "age", "remaining_life"))
    faults = {
        f"fill in {used}, since the records show no running unit of this name": (
            np.isnan(age) & lives.fitted
        ),
        f"fill in {used} or {left} (a new component has an age of 0)": (
            np.isnan(age) & np.isnan(remaining)
        ),
        f"{left} is more than {whole}, the whole life": ~lives.fitted
        & (remaining > life * (1 + 1e-12)),
        f"{used} and {left} do not add up to {whole}. Give only one of them": (
            ~lives.fitted & (np.abs(np.maximum(life - age, 0) - remaining) > 1e-6 * life)
        ),
    }
    for fault, rows in faults.items():
        table.refuse(rows, fault)
    return np.where(np.isnan(age), np.maximum(life - remaining, 0), age)
