"""A downloaded purchase list, perhaps edited, read back as a decision."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import pandas as pd

from ...core.base.arrays import Array
from ...core.base.words import listing, places, titled
from ...core.tables.diagnostics import rows_named
from ...core.tables.spec import Table
from .fleet import Fleet
from .plan import TEAMS
from .stock import by_part_and_store
from .tables import DEPOT


def read_plan(fleet: Fleet, table: Table) -> Array:
    """A store with no line for a part holds none of it."""
    frame, names = table.frame, fleet.parts.names
    team_lines = frame.index[frame["part"].str.casefold() == TEAMS.casefold()]
    if not len(team_lines) and fleet.fewest_teams:
        raise table.error(f"{table.source} needs a line whose item is {TEAMS}.", "part")
    # A part may bear the same name, so the teams are the last such line, as in the download.
    spares = replace(table, frame=frame.drop(index=team_lines[-1:]))
    if len(team_lines) and TEAMS.casefold() not in map(str.casefold, names):
        again = frame.index.isin(team_lines[1:])
        table.refuse(again, f"the teams are already in row {team_lines[0]}", "part")
    row = fleet.row(0, int(frame["hold"][team_lines[-1:]].sum()))
    for place, cells in by_part_and_store(spares, names, fleet.stores):
        fleet.stock(row)[place] = cells["hold"]
    choices = [_interval_choice(fleet, spares, part) for part in range(len(names))]
    row[fleet.teams_column + 1 :] = [choices[part] for part in fleet.parts.interval_choices]
    return row


def notes(fleet: Fleet, table: Table) -> list[str]:
    """A quantity to buy that no longer gives the sum beside it was edited, to no effect."""
    headers = ["Buy", *(titled(each, fleet.settings.currency) for each in ("Price", "To spend"))]
    buy, price, spend = (
        pd.to_numeric(each, errors="coerce")
        for _, each in table.others.reindex(columns=headers).items()
    )
    rows = table.others.index[((buy * price - spend).abs() > 0.01 * price).to_numpy()]
    if not len(rows):
        return []
    return [
        f"{table.source}: in {rows_named(rows.to_numpy(), 5)}, 'Buy' seems to have been "
        f"edited, but only {table.named('hold')} is read. What to buy follows from that."
    ]


def remaining(fleet: Fleet, table: Table) -> tuple[Table, dict[str, bool]]:
    """The lines whose part and store are still in the fleet."""
    frame, kept = table.frame, np.ones(len(table.frame), bool)
    gone: dict[str, bool] = {}
    for column, known in (("part", [*fleet.parts.names, TEAMS]), ("site", [*fleet.stores, DEPOT])):
        lost = places(known, frame[column]) < 0
        held = frame[lost].groupby(column, sort=False)["hold"].sum()
        gone |= {str(name): bool(spares) for name, spares in held.items()}
        kept &= ~lost
    return replace(table, frame=frame[kept]), gone


def _interval_choice(fleet: Fleet, table: Table, part: int) -> int:
    """Where the part's interval is among those on offer. If none is stated, it is the first."""
    parts, hours = fleet.parts, table.numbers("interval")
    name, options = parts.names[part], parts.interval_choices.get(part, parts.interval[[part]])
    stated = (table.frame["part"] == name).to_numpy() & ~np.isnan(hours)
    if not stated.any():
        return 0
    matches = np.isclose(hours[:, None], options, rtol=1e-9, atol=0)
    offered = ["never" if np.isinf(each) else f"{each:,.10g}" for each in options]
    table.refuse(
        stated & ~matches.any(axis=1),
        f"the age at which {name} is replaced can only be {listing(offered, len(offered), 'or')}. "
        "To try another, make it the part's preventive interval in the table of parts",
        "interval",
    )
    choice = int(matches[stated][0].argmax())
    table.refuse(
        stated & ~matches[:, choice],
        f"{name} has another age in row {table.frame.index[stated][0]}, and needs the same in "
        "every store",
        "interval",
    )
    return choice
