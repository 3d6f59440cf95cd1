"""What is reported about a stock, kept as arrays so that no page has to simulate."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, fields
from typing import Any

import numpy as np

from ....core.base.arrays import Array
from ....core.jobs.run import Run
from ..fleet import Fleet
from .simulate import RandomStreams, Tally, downtime_shares, in_blocks, mean_values

PERIODS = 10


@dataclass(frozen=True, eq=False)
class Performance:
    """Means over service lives, with one entry for each stock. A margin is half a 95% interval."""

    rows: Array
    values: Array
    draws: Array
    """Both criteria in each service life."""
    margin: Array
    by_site: Array
    site_margin: Array
    by_period: Array
    period_margin: Array
    share: Array
    """Of the downtime, by part."""
    demands: Array
    """This and the next two are by part and store."""
    fill_rate: Array
    wait: Array
    team_load: Array
    team_wait: Array

    @classmethod
    def stored(cls, arrays: Mapping[str, Array]) -> Performance:
        return cls(**{field.name: arrays[field.name] for field in fields(cls)})

    def plus(self, more: Performance) -> Performance:
        pairs = ((name, [array, getattr(more, name)]) for name, array in vars(self).items())
        return Performance(**{name: np.concatenate(both) for name, both in pairs})

    def __getitem__(self, index: int | Array) -> Performance:
        return Performance(**{name: array[index] for name, array in vars(self).items()})

    def of(self, row: Array) -> Performance:
        return self[int(np.flatnonzero((self.rows == row).all(axis=1))[0])]

    def of_each(self, rows: Array) -> Performance:
        place = {row.tobytes(): at for at, row in enumerate(self.rows)}
        return self[np.array([place[row.tobytes()] for row in rows.astype(self.rows.dtype)])]

    @property
    def interval(self) -> list[Any]:
        """The 95% confidence interval of the unavailability."""
        mean = self.values[..., 1]
        ends = np.stack([mean - self.margin, mean + self.margin], axis=-1)
        return list(np.clip(ends, 0, 1).tolist())

    def over_sites(self, by_store: Array) -> Array:
        """By part: the mean over all demands that the systems make, so leaving out the depot."""
        demands = self.demands[:, :-1] + 1e-12
        return (by_store[:, :-1] * demands).sum(axis=1) / demands.sum(axis=1)

    def as_json(self, fleet: Fleet) -> dict[str, Any]:
        def by_part(values: Array) -> dict[str, float]:
            return dict(zip(fleet.parts.names, values.tolist(), strict=True))

        return {
            "interval": self.interval,
            "by_site": dict(zip(fleet.sites, self.by_site.tolist(), strict=True)),
            "over_time": self.by_period.tolist(),
            "downtime_share": by_part(self.share),
            "fill_rate": by_part(self.over_sites(self.fill_rate)),
            "wait": by_part(self.over_sites(self.wait)),
            "team_load": float(self.team_load),
            "team_wait": float(self.team_wait),
        }


def assess(
    fleet: Fleet, rows: Array, streams: RandomStreams, run: Run, message: str = ""
) -> Performance:
    blocks = [_summary(tally) for tally in in_blocks(fleet, rows, streams, run, message, PERIODS)]
    arrays = {name: np.concatenate([block[name] for block in blocks]) for name in blocks[0]}
    paid_hours = np.maximum(rows[:, fleet.teams_column], 1) * fleet.hours
    team_load = arrays.pop("team_hours") / paid_hours
    return Performance(rows=rows, team_load=team_load, **arrays)


def _summary(tally: Tally) -> dict[str, Array]:
    from scipy.special import stdtrit

    lives = tally.cost.shape[1]

    def margin(values: Array) -> Array:
        return stdtrit(lives - 1, 0.975) * values.std(axis=1, ddof=1) / np.sqrt(lives)

    demands = tally.demands.sum(axis=1)
    delayed = demands - tally.prompt.sum(axis=1)
    return {
        "values": mean_values(tally),
        "draws": np.stack([tally.cost, tally.unavailability], axis=-1),
        "margin": margin(tally.unavailability),
        "by_site": tally.by_site.mean(axis=1),
        "site_margin": margin(tally.by_site),
        "by_period": tally.by_period.mean(axis=1),
        "period_margin": margin(tally.by_period),
        "share": downtime_shares(tally),
        "demands": (demands / lives).astype(np.float32),
        "fill_rate": (1 - delayed / np.maximum(demands, 1)).astype(np.float32),
        "wait": (tally.waited.sum(axis=1) / np.maximum(demands, 1)).astype(np.float32),
        "team_hours": tally.team_hours.mean(axis=1),
        "team_wait": tally.team_wait.mean(axis=1),
    }
