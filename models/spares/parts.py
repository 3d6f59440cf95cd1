"""The table of parts as checked arrays."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from ...core.base.arrays import Array
from ...core.base.errors import InputError, message_of
from ...core.base.words import listing
from ...core.life.distributions import Weibull
from ...core.life.lives import Lives, lives_for
from ...core.tables.spec import Table
from .readings import REPAIRS, life_choices

INTERVAL_STEPS = 8
NEVER_USED = 1e9
"""The life in hours of a part with no usage."""
_ANSWERS = dict.fromkeys(("yes", "y", "true", "1", "x"), True)
_ANSWERS |= dict.fromkeys(("no", "n", "false", "0"), False)


@dataclass(frozen=True, eq=False)
class Parts:
    """One entry for each type of part. Times are in hours, and an interval of inf means never."""

    names: tuple[str, ...]
    price: Array
    mttf: Array
    lives: Lives
    replace_time: Array
    repair_time: Array
    by_contract: Array
    """The depot's repair takes `repair_time`, and no team."""
    site_share: Array
    """Of the parts that are not scrapped."""
    site_time: Array
    repair_cost: Array
    scrap_share: Array
    lead_time: Array
    preventive_time: Array
    interval: Array
    interval_choices: Mapping[int, Array]
    """For each part whose interval is a decision: never, then from the longest to the shortest."""
    essential: Array
    min_order: Array
    pack: Array

    @property
    def to_depot_share(self) -> Array:
        """The share of removals that the depot repairs."""
        return (1 - self.scrap_share) * (1 - self.site_share)


def with_lives_from_usage(table: Table, records: Table | None, hours: Array | float) -> Table:
    """A part's life is the `hours` that all of its kind run in a year, over the number used."""
    if records or "mttf" in table.frame:
        return table
    if "demand" not in table.frame:
        raise InputError(
            f"{table.source} has no column {table.named('mttf')}. Add one, or one of how many are "
            "used in a year, or add the table of failure records, and the lives will be fitted to those.",
            table=table.name,
            column="mttf",
            offered=life_choices(table),
        )
    table.refuse(table.frame["demand"].isna().to_numpy(), "there is no usage", "demand")
    lives = np.minimum(hours / np.maximum(table.numbers("demand"), 1e-300), NEVER_USED)
    return replace(table, frame=table.frame.assign(mttf=np.where(lives > 0, lives, NEVER_USED)))


def read_parts(table: Table, records: Table | None, notes: list[str]) -> Parts:
    names = tuple(table.frame["part"])

    def refuse(faulty: Array, column: str, what: str) -> None:
        named = [name for name, fault in zip(names, faulty, strict=True) if fault]
        try:
            table.refuse(faulty, f"{'each of ' * (len(named) > 1)}{listing(named)} {what}")
        except InputError as error:
            # The message names its columns itself, and the file may lack the one at fault.
            raise table.error(message_of(error), column, error.row) from None

    consumable, turnaround = _yes(table, "consumable", blank=False), table.numbers("turnaround")
    if "lead_time" in table.frame and not {*REPAIRS} & {*table.frame}:
        notes.append(f"{table.source} gives no repairs, so each failed part is bought again.")
        consumable = np.ones(len(names), bool)
    scrap, interval = table.numbers("scrap_share", 0), table.numbers("preventive_interval", np.inf)
    scrap, site_share = np.where(consumable, 1, scrap), table.numbers("site_repair_share", 0)
    lead_time = table.numbers("lead_time", np.where(scrap == 1, turnaround, np.nan))
    repair_time = table.numbers("repair_time", turnaround)
    low, high = table.numbers("interval_min"), table.numbers("interval_max")
    refuse(
        (scrap > 0) & np.isnan(lead_time),
        "lead_time",
        f"is scrapped and bought again, so it needs a time under {table.named('lead_time')}",
    )
    refuse(
        (scrap < 1) & (site_share < 1) & np.isnan(repair_time),
        "repair_time",
        f"needs a time under {table.named('repair_time')} or {table.named('turnaround')}, or 1 "
        f"under {table.named('scrap_share')} if it is never repaired",
    )
    refuse(
        (site_share > 0) & np.isnan(table.numbers("site_repair_time")),
        "site_repair_time",
        f"is repaired at the site, so it needs a time under {table.named('site_repair_time')}",
    )
    shortest, longest = table.named("interval_min"), table.named("interval_max")
    refuse(
        np.isnan(low) != np.isnan(high),
        "interval_min",
        f"needs both {shortest} and {longest}, or neither",
    )
    refuse(low > high, "interval_min", f"has {shortest} above {longest}")
    choices = {}
    for part in np.flatnonzero(~np.isnan(low)).tolist():
        between = np.geomspace(low[part], high[part], INTERVAL_STEPS)
        tidy = np.clip([float(f"{hours:.2g}") for hours in between[1:-1]], low[part], high[part])
        choices[part] = np.unique([low[part], *tidy, high[part], interval[part], np.inf])[::-1]
    typed = Weibull.with_mean(table.numbers("mttf"), table.numbers("shape", 1))
    lives = lives_for(table, names, typed, ("mttf", "shape"), records, "hours")
    replace_time = table.numbers("replace_time", 0)
    return Parts(
        names=names,
        price=table.numbers("price"),
        mttf=table.numbers("mttf", lives.estimate.mean),
        lives=lives,
        replace_time=replace_time,
        repair_time=np.nan_to_num(repair_time),
        by_contract=np.isnan(table.numbers("repair_time")),
        site_share=site_share,
        site_time=table.numbers("site_repair_time", 0),
        repair_cost=table.numbers("repair_cost", 0),
        scrap_share=scrap,
        lead_time=np.nan_to_num(lead_time),
        preventive_time=table.numbers("preventive_time", replace_time),
        interval=interval,
        interval_choices=choices,
        essential=_yes(table, "essential", blank=True),
        min_order=table.numbers("min_order", 1),
        pack=table.numbers("pack", 1),
    )


def _yes(table: Table, column: str, *, blank: bool) -> Array:
    if column not in table.frame:
        return np.full(len(table.frame), blank)
    words = table.frame[column].str.casefold()
    answers = words.map({**_ANSWERS, "": blank})
    table.refuse(answers.isna().to_numpy(), "write yes or no", column)
    return answers.to_numpy(dtype=bool)
