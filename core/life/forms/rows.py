"""What every form of records needs of its rows."""

from __future__ import annotations

import numpy as np
import pandas as pd

from ...base.arrays import Array
from ...tables.spec import Table
from ..events import INSTALLED, OTHER, RUNNING
from ..records import numbered

EVENT = "event"
"""The column of the frame that holds each row's code from `events`."""


def events_of(table: Table) -> Array:
    return table.frame[EVENT].to_numpy()


def series_of(table: Table) -> Array:
    """A number for each part of each asset."""
    asset, part = (numbered(table.frame[name])[0] for name in ("asset", "part"))
    return pd.factorize(asset.astype(np.int64) * (part.max() + 1) + part)[0]


def lives_of(
    table: Table, after: Array, before: Array, events: Array, entry: Array
) -> pd.DataFrame:
    return table.frame[["part", "asset"]].assign(
        entry=entry,
        after=after,
        before=before,
        count=table.numbers("count", 1),
        running=np.isin(events, (RUNNING, INSTALLED, OTHER)),
    )
