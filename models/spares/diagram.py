"""A reliability block diagram: read from its table, checked, and flattened for the simulator."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...core.base.arrays import Array
from ...core.base.errors import InputError
from ...core.base.words import count, finder, listing
from ...core.tables.spec import Table

MAX_DEPTH = 50
MAX_POSITIONS = 100_000
_KINDS = {
    "part": "part",
    "series": "series",
    "parallel": "parallel",
    "koutofn": "k-out-of-n",
    "kofn": "k-out-of-n",
    "koon": "k-out-of-n",
}


@dataclass(frozen=True)
class Block:
    """A part, or a group that works while `need` of its members do. Each copy is a member."""

    name: str
    copies: int = 1
    part: int = -1
    need: int = 0
    inside: tuple[Block, ...] = ()

    @property
    def members(self) -> int:
        return sum(block.copies for block in self.inside)

    @property
    def positions(self) -> int:
        """How many parts one copy holds."""
        return sum(block.copies * block.positions for block in self.inside) or 1


@dataclass(frozen=True, eq=False)
class Layout:
    """One system with every copy spelled out. Group 0 is the whole system."""

    part: Array
    """For each position, the type of part in it."""
    group: Array
    """For each position, the group that holds it."""
    parent: Array
    """For each group, the group that holds it, or -1."""
    need: Array


def read_diagram(table: Table, parts: Sequence[str]) -> Block:
    rows = {row["block"]: {**row, "row": at} for at, row in table.frame.to_dict("index").items()}

    def fault(name: str, what: str, column: str = "") -> InputError:
        at = rows[name]["row"]
        return table.error(f"{table.source}, row {at}: block {name} {what}.", column, at)

    held: dict[str, list[str]] = {name: [] for name in ("", *rows)}
    for name, row in rows.items():
        if row["parent"] not in held:
            raise fault(name, f"is inside {row['parent']}, but no block has that name", "parent")
        held[row["parent"]].append(name)
    for name in rows:
        chain = [name]
        while above := rows[chain[-1]]["parent"]:
            if above in chain:
                circle = " is inside ".join([*chain[chain.index(above) :], above])
                raise fault(above, f"is part of a cycle: {circle}", "parent")
            chain.append(above)
            if len(chain) > MAX_DEPTH:
                raise fault(name, f"is nested more than {MAX_DEPTH} groups deep", "parent")
    if len(held[""]) != 1:
        raise table.error(
            f"{table.source}: exactly one block, the whole system, must have an empty parent, "
            f"but {listing(held['']) or 'none'} do.",
            "parent",
        )

    find = finder(parts)

    def build(name: str) -> Block:
        row = rows[name]
        copies = _whole(row.get("count")) or 1
        inside = tuple(build(member) for member in held[name])
        try:
            return _block(name, row, copies, inside, parts, find(row["part"]))
        except InputError as error:
            raise fault(name, str(error), error.column) from None

    system = build(held[""][0])
    if system.copies != 1:
        raise fault(system.name, "is the whole system, so its count must be 1 or empty", "count")
    if system.positions > MAX_POSITIONS:
        raise fault(system.name, f"holds {system.positions:,} parts; the most is {MAX_POSITIONS:,}")
    return system if system.inside else Block(system.name, need=1, inside=(system,))


def series_of(table: Table, names: Sequence[str], quantity: Array, essential: Array) -> Block:
    """The system that needs every one of its essential parts."""
    if not essential.any():
        raise table.error(
            f"{table.source}: no part is needed to run, so there is nothing to decide.", "essential"
        )
    if quantity.sum() > MAX_POSITIONS:
        raise table.error(
            f"{table.source}: a system holds {quantity.sum():,} parts; the most is {MAX_POSITIONS:,}.",
            "quantity",
        )
    inside = tuple(
        Block(names[at], int(quantity[at]), at) for at in np.flatnonzero(essential).tolist()
    )
    return Block("System", need=int(quantity[essential].sum()), inside=inside)


def _whole(cell: Any) -> int | None:
    return None if cell is None or math.isnan(cell) else int(cell)


def _block(
    name: str,
    row: dict[Any, Any],
    copies: int,
    inside: tuple[Block, ...],
    parts: Sequence[str],
    place: int | None,
) -> Block:
    typed, part, k = row["kind"], row["part"], _whole(row.get("k"))
    kind = _KINDS.get(re.sub(r"[\s_-]", "", typed.lower()) or ("part" if part else ""))
    if kind is None:
        stated = f"is of kind {typed}" if typed else "has no kind"
        raise InputError(f"{stated}. Use part, series, parallel or k-out-of-n", column="kind")
    if k is not None and kind != "k-out-of-n":
        raise InputError(f"has a k, so its kind must be k-out-of-n and not {kind}", column="k")
    if kind == "part":
        if inside:
            raise InputError(
                f"is a part, so it cannot hold {listing(b.name for b in inside)}", column="kind"
            )
        if place is None:
            stated = f"uses the unknown part {part}" if part else "names no part"
            raise InputError(f"{stated}. The table of parts has {listing(parts)}", column="part")
        return Block(name, copies, place)
    if part:
        raise InputError(
            f"is a group and also names the part {part}. Give the part its own row", column="part"
        )
    members = sum(block.copies for block in inside)
    if not members:
        raise InputError("is a group with nothing inside it", column="kind")
    need = {"series": members, "parallel": 1}.get(kind, k)
    if need is None:
        raise InputError("is a k-out-of-n group, so it needs a k", column="k")
    if need > members:
        raise InputError(
            f"needs k = {need} working, but holds only {count(members, 'block')}", column="k"
        )
    return Block(name, copies, need=need, inside=inside)


def flatten(system: Block, extra: Iterable[int] = ()) -> Layout:
    """`extra` parts go in a group that needs none of them, so they never stop the system."""
    positions: list[tuple[int, int]] = []
    groups: list[tuple[int, int]] = []

    def place(block: Block, parent: int) -> None:
        if not block.inside:
            positions.append((block.part, parent))
            return
        number = len(groups)
        groups.append((parent, block.need))
        for member in block.inside:
            for _ in range(member.copies):
                place(member, number)

    place(system, -1)
    positions += [(part, len(groups)) for part in extra]
    groups += [(0, 0)] * (positions[-1][1] == len(groups))
    part, group = np.array(positions, dtype=np.int32).T.copy()
    parent, need = np.array(groups, dtype=np.int32).T.copy()
    return Layout(part, group, parent, need)
