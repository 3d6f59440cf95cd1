"""Values that a file or a DataFrame holds with their types, as text that reads back the same.

The unpacking process runs this too, so it imports nothing from the package.
"""

from __future__ import annotations

import datetime as dt
import re
from typing import Any

UNCALCULATED = "(formula)"
"""Stands in for a formula without a result, which would otherwise look like an empty cell or 0."""
UNREADABLE = "(unreadable \ufffd)"
"""Stands in for a value that has no text, so that only a table which needs it is refused."""


def as_text(value: Any) -> str:
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, float):
        return repr(value + 0.0).removesuffix(".0")
    if isinstance(value, dt.datetime):
        return value.isoformat(" ").removesuffix(" 00:00:00")
    if isinstance(value, dt.timedelta):
        return as_duration(value / dt.timedelta(hours=1))
    return str(value)


def as_duration(hours: float) -> str:
    # With a fourth decimal, nothing can take 1.125 for a thousand and more.
    return re.sub(r"^(-?[1-9]\d{0,2}\.\d{3})$", r"\g<1>0", as_text(hours)) + " hours"


def period_text(period: Any) -> str:
    """A pandas period as its first day. A month or a year keeps its name, which reads as that."""
    if period.freqstr in ("M", "Y-DEC"):
        return str(period)
    return period.asfreq("s", "start").strftime("%Y-%m-%d %H:%M:%S").removesuffix(" 00:00:00")
