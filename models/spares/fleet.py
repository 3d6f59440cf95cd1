"""A fleet as checked arrays, and how a decision about it is written as one row of integers.

A row holds the stock of each part in each store (part by part, the depot last), then the number
of repair teams, then a choice of preventive interval for each part where that is a decision.
"""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from ...core.base.arrays import Array
from ...core.base.errors import InputError
from ...core.base.messages import Message
from ...core.base.settings import mention
from ...core.base.words import count, exact_money, listing, money
from ...core.tables.carried import carried
from ...core.tables.spec import Column, Table
from ...core.tables.values.units import HOURS_IN_A_SERVICE_YEAR
from .diagram import Block, Layout, flatten, read_diagram, series_of
from .orders import Orders
from .parts import Parts, read_parts, with_lives_from_usage
from .settings import SparesSettings
from .stock import by_part_and_store, read_stock
from .tables import DEPOT

ONE_SITE = "Site"
MAX_FITTED_PARTS = 2_000_000
MAX_REMOVALS = 50_000_000


@dataclass(frozen=True, eq=False)
class Fleet:
    settings: SparesSettings
    parts: Parts
    system: Block
    layout: Layout
    sites: tuple[str, ...]
    systems: Array
    """How many run at each site."""
    duty: Array
    """By site: the share of the year for which a system runs."""
    to_depot: Array
    """Hours, by part and site."""
    from_depot: Array
    current_stock: Array | None
    """By part and store."""
    notes: tuple[str, ...] = ()
    others: Mapping[str, pd.DataFrame] = field(default_factory=dict)
    """The unread columns of `parts`, `sites` and `stock`. Those of the last are by part and store."""

    def __getstate__(self) -> dict[str, Any]:
        """Other processes only simulate."""
        return {**vars(self), "others": {}}

    @property
    def hours(self) -> float:
        return self.settings.service_life * HOURS_IN_A_SERVICE_YEAR

    @property
    def stores(self) -> tuple[str, ...]:
        return (*self.sites, DEPOT)

    @property
    def team_price(self) -> float:
        return self.settings.team_cost * self.settings.service_life

    @cached_property
    def prices_in_search(self) -> Array:
        """Of each part, and then a team. Searches divide by them, so what is free is very cheap."""
        prices = np.append(self.parts.price, self.team_price)
        least = prices[:-1].min(where=prices[:-1] > 0, initial=1e12)
        return np.where(prices > 0, prices, 1e-6 * least)

    @cached_property
    def paid_for(self) -> Array:
        """By part, the spares that cost nothing more."""
        if self.settings.owned_is_paid and self.current_stock is not None:
            return np.asarray(self.current_stock.sum(axis=1))
        return np.zeros(len(self.parts.names), int)

    @cached_property
    def orders(self) -> Orders:
        parts, stock = self.parts, self.current_stock
        owned = np.zeros(len(parts.names), int) if stock is None else stock.sum(axis=1)
        budget = self.settings.purchase_budget
        return Orders.of(parts.price, owned, parts.min_order, parts.pack, budget)

    def held(self, row: Array) -> Array:
        """By part, in all stores together."""
        return np.asarray(self.stock(row).sum(axis=1))

    def orderable(self, rows: Array, rng: np.random.Generator) -> Array:
        """The rows, each mended if it breaks a rule of ordering."""
        if not self.orders.restricted:
            return rows
        rows = rows.copy()
        for row in rows:
            self.stock(row)[:] = self.orders.mended(self.stock(row), rng)
        return rows

    def price_of(self, row: Array) -> float:
        """The spares and the teams, without the bills that come later."""
        used = np.minimum(self.held(row), self.paid_for) if self.paid_for.any() else 0
        return max(float((row * self.prices).sum() - (used * self.parts.price).sum()), 0.0)

    @property
    def fewest_teams(self) -> int:
        return int(((self.parts.to_depot_share > 0) & ~self.parts.by_contract).any())

    @property
    def teams_column(self) -> int:
        return len(self.parts.names) * len(self.stores)

    @cached_property
    def fitted(self) -> Array:
        """Parts in service, by part and site."""
        return np.outer(
            np.bincount(self.layout.part, minlength=len(self.parts.names)), self.systems
        )

    @cached_property
    def removals(self) -> float:
        """Roughly how many parts come out in a service life: the measure of a simulation's work."""
        life = np.minimum(self.parts.mttf, self.parts.interval)
        return float(((self.fitted * self.duty).sum(axis=1) / life).sum() * self.hours)

    @property
    def large(self) -> bool:
        """Whether the number of its parts makes a simulation slow."""
        return bool(self.fitted.sum() > 10_000)

    @property
    def prices(self) -> Array:
        """What one more costs, for each column of a row."""
        spares = np.repeat(self.parts.price, len(self.stores))
        return np.concatenate(
            [spares, [self.team_price], np.zeros(len(self.parts.interval_choices))]
        )

    def money(self, amount: float) -> str:
        return money(amount, self.settings.currency)

    def exact_money(self, amount: float) -> str:
        return exact_money(amount, self.settings.currency)

    def with_carried(
        self,
        table: pd.DataFrame,
        parts: Array,
        stores: Array | None = None,
        *,
        sites: bool = True,
        read_back: Sequence[Column] = (),
    ) -> pd.DataFrame:
        """With the user's own columns for these parts, and stores. A part of −1 has none."""
        rows = {"parts": parts}
        if stores is not None:
            rows["stock"] = np.where(parts < 0, -1, parts * len(self.stores) + stores)
            rows |= {"sites": np.where(stores < len(self.sites), stores, -1)} if sites else {}
        for name in (name for name in rows if name in self.others):
            table = carried(table, self.others[name], rows[name], name.capitalize(), read_back)
        return table

    def row(self, stock: Array | int, teams: int) -> Array:
        """The row for this stock and these teams, with the preventive intervals of the table."""
        parts = self.parts
        choices = [
            np.flatnonzero(options == parts.interval[part])[0]
            for part, options in parts.interval_choices.items()
        ]
        spares = np.broadcast_to(stock, (len(parts.names), len(self.stores)))
        return np.array([*spares.ravel(), teams, *choices], dtype=np.int32)

    def stock(self, row: Array) -> Array:
        """By part and store."""
        return row[: self.teams_column].reshape(-1, len(self.stores))

    def teams(self, row: Array) -> int:
        return int(row[self.teams_column])

    def intervals(self, row: Array) -> Array:
        hours = self.parts.interval.copy()
        chosen = row[self.teams_column + 1 :]
        for (part, options), choice in zip(
            self.parts.interval_choices.items(), chosen, strict=True
        ):
            hours[part] = options[int(choice)]
        return hours


def prepare(settings: SparesSettings, tables: Mapping[str, Table]) -> Fleet:
    records, notes = tables.get("records"), list[str]()
    parts = read_parts(with_lives_from_usage(tables["parts"], records, 1.0), records, notes)
    system, layout = _read_system(tables, parts, notes)
    site_table = tables.get("sites") or _one_site(settings)
    sites = tuple(site_table.frame["site"])
    for site_row, site in zip(site_table.frame.index, sites, strict=True):
        if site.casefold() == DEPOT.casefold():
            raise site_table.error(
                f"{site_table.source}, row {site_row}: the name {site} is kept for the depot's own "
                "store. Give a site at the depot another name and a shipping time of 0.",
                "site",
                site_row,
            )
    systems = site_table.frame["systems"].to_numpy()
    if not systems.any():
        raise site_table.error(f"{site_table.source}: no site has any systems.", "systems")
    if systems.sum() * len(layout.part) > MAX_FITTED_PARTS:
        raise site_table.error(
            f"{site_table.source}: {systems.sum():,.0f} systems of {len(layout.part):,} parts "
            f"each are more than the {MAX_FITTED_PARTS:,} fitted parts that can be simulated.",
            "systems",
        )
    if "sites" in tables and settings.systems not in (None, systems.sum()):
        notes.append(f"The table of sites replaces the setting {settings.named('systems')}.")
    year = HOURS_IN_A_SERVICE_YEAR
    duty = np.minimum(
        site_table.numbers("hours_per_year", settings.hours_per_year or year) / year, 1
    )
    if not (records or "mttf" in tables["parts"].frame):
        hours = np.bincount(layout.part, minlength=len(parts.names)) * (systems @ duty) * year
        parts = read_parts(with_lives_from_usage(tables["parts"], None, hours), None, [])
        notes.append(
            f"Lives were worked out from {tables['parts'].named('demand')}, as the usage of the "
            f"whole fleet of {count(int(systems.sum()), 'system')}."
        )
    if parts.lives.fit and "date" in tables["records"].units and (duty < 1).any():
        raise tables["records"].error(
            f"{tables['records'].source} holds dates, so its lives already allow for idle time. "
            "Give its ages in running hours, or leave the running hours a year empty."
        )
    to_depot, from_depot = _read_shipping(site_table, tables.get("shipping"), parts.names, sites)
    current, others = None, {"parts": tables["parts"].others, "sites": site_table.others}
    if stock := tables.get("stock"):
        current, unread = read_stock(stock, parts.names, (*sites, DEPOT), notes)
        # One stores list may serve as both tables.
        if stock.headers != tables["parts"].headers:
            others["stock"] = unread
        else:
            others["parts"] = others["parts"].drop(
                columns=[*stock.mapping.values()], errors="ignore"
            )
    elif settings.owned_is_paid:
        notes.append("No table of current stock was given, so nothing counts as paid for.")
    shipping = (to_depot, from_depot)
    fleet = Fleet(
        settings,
        parts,
        system,
        layout,
        sites,
        systems.astype(int),
        duty,
        *shipping,
        current,
        tuple(notes),
        others,
    )
    _check_workload(fleet, tables["parts"])
    return fleet


def _read_system(
    tables: Mapping[str, Table], parts: Parts, notes: list[str]
) -> tuple[Block, Layout]:
    table, diagram = tables["parts"], tables.get("diagram")
    quantity = table.numbers("quantity", 1).astype(int)
    system = (
        read_diagram(diagram, parts.names)
        if diagram
        else series_of(table, parts.names, quantity, parts.essential)
    )
    drawn = np.bincount(flatten(system).part, minlength=len(quantity))
    if diagram and (unused := np.array(parts.names)[parts.essential & (drawn == 0)].tolist()):
        raise diagram.error(
            f"{diagram.source} has no block for {listing(unused)}. Add each to the "
            f"diagram, or take it out of {table.source}.",
            "part",
        )
    if (
        diagram
        and ((drawn > 0) & ((table.numbers("quantity", drawn) != drawn) | ~parts.essential)).any()
    ):
        notes.append(
            f"Where {table.source} and {diagram.source} differ on what a system needs, the diagram counts."
        )
    if (
        "repair_time" in table.frame
        and (~parts.by_contract & (table.numbers("turnaround") >= 0)).any()
    ):
        notes.append(
            f"A part with a time under {table.named('repair_time')} needs a team, so its turnaround is not used."
        )
    extra = np.where(drawn == 0, quantity, 0)
    if extra.any():
        notes.append(
            "Spares of a part that is not needed to run buy no availability, so the best plans hold none."
        )
    return system, flatten(system, np.repeat(np.arange(len(extra)), extra))


def _one_site(settings: SparesSettings) -> Table:
    if settings.systems is None:
        raise InputError(
            Message(
                "How many systems are there? Set ",
                mention(settings, "systems"),
                ", or add a table of sites.",
            ),
            setting="systems",
        )
    frame = pd.DataFrame({"site": [ONE_SITE], "systems": settings.systems, "to_depot": 0.0})
    return Table(frame, "The fleet")


def _read_shipping(
    site_table: Table, by_part: Table | None, parts: tuple[str, ...], sites: tuple[str, ...]
) -> tuple[Array, Array]:
    to_depot = np.tile(site_table.numbers("to_depot"), (len(parts), 1))
    from_depot = np.tile(site_table.numbers("from_depot"), (len(parts), 1))
    if by_part is not None:
        for place, cells in by_part_and_store(by_part, parts, sites):
            to_depot[place] = cells["to_depot"]
            from_depot[place] = cells.get("from_depot", math.nan)
    to_depot[np.isnan(to_depot) & (site_table.numbers("systems") == 0)] = 0
    for part, site in np.argwhere(np.isnan(to_depot)):
        raise site_table.error(
            f"{site_table.source}, row {site_table.frame.index[site]}: {sites[site]} has no "
            f"shipping time for {parts[part]}. Fill in {site_table.named('to_depot')} there, or "
            "add a row to the table of shipping times by part.",
            "to_depot",
            site_table.frame.index[site],
        )
    return to_depot, np.where(np.isnan(from_depot), to_depot, from_depot)


def _check_workload(fleet: Fleet, table: Table) -> None:
    life = np.minimum(fleet.parts.mttf, fleet.parts.interval)
    for part, options in fleet.parts.interval_choices.items():
        life[part] = min(life[part], options[-1])
    removals = (fleet.fitted * fleet.duty).sum(axis=1) * fleet.hours / life
    if removals.sum() > MAX_REMOVALS:
        worst = int(removals.argmax())
        raise table.error(
            f"{table.source}, row {table.frame.index[worst]}: {fleet.parts.names[worst]} would be "
            f"replaced about {removals[worst]:.2g} times in the service life, and at most "
            f"{MAX_REMOVALS:,} replacements can be simulated. Check that its times are in hours.",
            row=table.frame.index[worst],
        )
