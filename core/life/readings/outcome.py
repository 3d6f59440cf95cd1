"""What a reading of the records comes to, in figures and in words."""

from __future__ import annotations

import numpy as np

from ...base.errors import InputError
from ...base.words import count, listing
from ...tables.readings.weighing import Guess
from ...tables.spec import Table
from ..fit import fit
from ..fit_summary import age_text
from ..records import Records


def _totals(table: Table) -> tuple[int, int, int]:
    """The units that failed, that are still running, and that were taken out while working."""
    frame = table.frame
    units, failed = frame["count"].to_numpy(), frame["before"].notna().to_numpy()
    running = frame["running"].to_numpy(bool)
    return int(units @ failed), int(units @ running), int(units @ (~failed & ~running))


def figures(table: Table) -> tuple[list[float], list[float]]:
    frame = table.frame
    counts = [*_totals(table), frame["events"].sum(), frame["part"].nunique()]
    ages = [frame[name].fillna(0) @ frame["count"] for name in ("entry", "after", "before")]
    return [*counts, bool(table.facts.get("modes"))], ages


def contents(table: Table, ended: tuple[str, ...] = ("failure",), alive: str = "running") -> str:
    failed, running, removed = _totals(table)
    parts = [count(failed, *ended), f"{running:,} still {alive}"]
    return listing([*parts, *[f"{removed:,} taken out while working"] * bool(removed)])


def meaning(table: Table) -> str:
    failed, running, removed = _totals(table)
    said = count(failed, "failure") + f" of {failed + running + removed:,}" * bool(
        running + removed
    )
    if not failed:
        return "no failures"
    try:
        records = Records.of(table, by_mode=False).pooled()
        median = float(fit(records).estimate.quantile(0.5)[0])
    except InputError:
        return said
    life = age_text(float(f"{median:.2g}"), records.unit) if np.isfinite(median) else "unknown"
    return f"{said}, typical life {life}"


def sense(table: Table) -> Guess:
    if table.frame["before"].isna().all():
        return Guess(cost=1.0, doubt="as it is headed, nothing in it has failed.")
    return Guess()
