"""Numbers that are given as a share of another column, such as `% failed` beside `tested`."""

from __future__ import annotations

import numpy as np

from ..diagnostics import Field
from ..spec import Column
from .units import Unit, scaled


def fraction_or_percent(
    field: Field, column: Column, values: np.ndarray, whole: np.ndarray
) -> Unit:
    """The unit of a bare `rate`: the only one that gives whole counts, or else a question."""
    units = [Unit("fraction"), Unit("%")]
    if column.kind == "integer":
        fitting = [unit for unit in units if not _misfits(scaled(values, unit.size), whole).any()]
        if len(fitting) == 1 or (fitting and not np.nan_to_num(values).any()):
            return fitting[0]
    raise field.unit_question(
        column.name,
        f"these look like shares of the {column.share_of} column. Are they fractions or percentages?",
        {"fraction": "Fractions: 0.5 is half", "%": "Percentages: 50 is half"},
    )


def part_of(
    field: Field, column: Column, shares: np.ndarray, whole: np.ndarray, rows: np.ndarray
) -> np.ndarray:
    """The `shares` of `whole`. Only the `rows` that are marked hold shares."""
    field.reject(
        rows & ~np.isnan(shares) & np.isnan(whole), f"is a share of an empty {column.share_of} cell"
    )
    if column.kind != "integer":
        return shares * whole
    field.reject(
        rows & _misfits(shares, whole),
        lambda at: f"is not a whole number out of {whole[at]:,.15g}. Give the count itself",
    )
    return np.rint(shares * whole)


def _misfits(shares: np.ndarray, whole: np.ndarray) -> np.ndarray:
    """Shares that no count out of `whole` rounds to. 33.3% of 3 is 1, but 50% of 3 is none."""
    slack = np.zeros(len(shares))
    with np.errstate(over="ignore", invalid="ignore"):
        for digits in range(12, 1, -1):
            slack[np.abs(np.round(shares, digits) - shares) < 1e-14] = 0.5 * 10.0**-digits
        counts = shares * whole
        return (np.abs(counts - np.rint(counts)) > (slack + 1e-12) * whole) | (shares > 1 + 1e-9)
