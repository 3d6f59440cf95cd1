"""Figures too large or too small to compute with, which are refused before a model sees them.

This is apart from reading a table or a setting, since a saved result opens whatever its inputs.
"""

from __future__ import annotations

from datetime import date

import numpy as np

from ..base.settings import Settings, setting_error
from ..tables.spec import Table, TableSpec

SMALLEST, LARGEST = 1e-30, 1e30
"""A product of ten such numbers is still within floating point."""
FIRST_YEAR, LAST_YEAR = 1678, 2261
"""The years that pandas can count in at any resolution."""
RANGE = f"Apart from 0, a number's size must be from {SMALLEST:g} to {LARGEST:g}"


def _extreme(values: np.ndarray) -> np.ndarray:
    return np.asarray((np.abs(values) > LARGEST) | ((values != 0) & (np.abs(values) < SMALLEST)))


def check_table(table: Table, spec: TableSpec) -> None:
    if spec.check:
        spec.check(table)
    if spec.trade_study:  # its numbers are only compared, unless its own `check` says more
        return
    for quantity, factor in table.factors.items():
        if _extreme(np.array(factor)):
            raise table.error(
                f"{table.name}.{quantity} cannot be multiplied by {factor:g}. {RANGE}."
            )
    check_cells(table)


def check_cells(table: Table) -> None:
    for name, cells in table.frame.select_dtypes(float).items():
        if (extreme := _extreme(cells.to_numpy())).any():
            # A column that was derived has no header, and may have several entries for one row.
            column = str(name) if name in table.mapping else ""
            first = np.arange(len(cells)) == extreme.argmax()
            fault = f"{cells[first].iloc[0]:g} cannot be computed with. {RANGE}"
            table.refuse(first, fault, column)


def check_settings(settings: Settings) -> None:
    for key, value in settings:
        for each in value if isinstance(value, list) else [value]:
            if isinstance(each, float) and _extreme(np.array(each)):
                fault = f"{each:g} cannot be computed with. {RANGE}"
            elif isinstance(each, date) and not FIRST_YEAR <= each.year <= LAST_YEAR:
                fault = f"{each} is too far off. The year must be from {FIRST_YEAR} to {LAST_YEAR}"
            else:
                continue
            raise setting_error(settings, key, f": {fault}.")
