"""The currency of a column of money. Amounts are never exchanged."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from ..diagnostics import Field
from .native_units import reject_strays
from .units import agree, standard


def currency_of(field: Field, header: str, cells: Mapping[str, np.ndarray], study: str) -> str:
    """The one currency of the header and the cells, with a note if it is not the study's."""
    currency = header or max(cells, key=lambda each: len(cells[each]), default="")
    reject_strays(field, dict(cells), currency)
    if foreign := [
        each for each in (currency, *cells) if each and not agree(each, standard(study))
    ]:
        field.note(
            f"the amounts are in {foreign[0]}, but the study's currency is {study or 'not set'}. "
            "They were not exchanged, so check the currency setting"
        )
    return currency
