"""Simulated service lives: one at a time, and in batches spread over the workers."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np

from ....core.base.arrays import Array
from ....core.jobs.run import Run
from ..fleet import Fleet
from .state import SimulationState, initial_state, with_more_room

UNLIMITED = 1_000_000_000
# Separate random numbers for finding good stocks, for reporting on them and for the bounds.
SEARCH, FRESH, BOUNDS = range(3)
# About 30 ms of work: enough to be worth sending to another process.
REMOVALS_PER_TASK = 100_000


@dataclass(frozen=True)
class RandomStreams:
    """Which random numbers to use. Stocks simulated with the same streams meet the same failures."""

    seed: int
    purpose: int
    lives: int


def search_streams(fleet: Fleet, seed: int) -> RandomStreams:
    enough = min(max(round(15_000 / fleet.removals), 8 if fleet.parts.lives.fit else 1), 25)
    return RandomStreams(seed, SEARCH, fleet.settings.search_replications or enough)


def fresh_streams(fleet: Fleet, seed: int) -> RandomStreams:
    enough = min(max(round(300_000 / fleet.removals), 55 if fleet.parts.lives.fit else 20), 200)
    return RandomStreams(seed, FRESH, fleet.settings.replications or enough)


class Tally(NamedTuple):
    """What happened in one service life. `simulate` puts two axes in front: row and life."""

    cost: Array
    unavailability: Array
    by_site: Array
    by_period: Array
    blame: Array
    """Hours of downtime laid at each part's door. One outage may count for several parts."""
    demands: Array
    """This and the next three are by part and store."""
    prompt: Array
    """Demands met with no wait."""
    waited: Array
    """Hours, over all demands."""
    most_drawn: Array
    """The furthest that the shelf fell below its starting level."""
    team_hours: Array
    team_wait: Array
    """Hours that parts queued for a team, for each repair."""
    most_busy: Array
    events: Array


def seeded_state(fleet: Fleet, row: Array, streams: RandomStreams, life: int) -> SimulationState:
    state = initial_state(fleet, row)
    if (lives := fleet.parts.lives).fit:
        # Each service life has its own draw of every fitted life.
        drawn = lives.group_draws(streams.lives, streams.purpose)[lives.group[lives.fitted], life]
        state.parts["shape"][lives.fitted], state.parts["scale"][lives.fitted] = (
            drawn.shape,
            drawn.scale,
        )
    stream = np.random.SeedSequence([streams.seed % 2**64, streams.purpose, life])
    state.slots["key"] = np.random.PCG64(stream).random_raw(len(state.slots))
    return state


def compile_loop(fleet: Fleet) -> None:
    """Fill Numba's cache here, or else every local worker would compile the loop for itself."""
    from .events import advance

    advance(initial_state(fleet, fleet.row(0, 0)), 0.0, 0)


def one_life(
    fleet: Fleet, row: Array, streams: RandomStreams, life: int, periods: int = 1
) -> Tally:
    from .events import advance

    state = seeded_state(fleet, row, streams, life)
    systems, lost_so_far = state.systems, [0.0]
    for until in np.linspace(0, fleet.hours, periods + 1)[1:]:
        while not advance(state, until, 2**62):
            state = with_more_room(state)
        open_outage = systems["down"] * (until - systems["down_since"])
        lost = systems["lost"] + open_outage
        lost_so_far.append(lost.sum())

    totals, parts = state.totals[0], state.parts
    stores = state.stores.reshape(len(parts), -1)
    # Outages and waits that the end of the service life cut short count up to that end.
    blamed = state.blamed[np.arange(len(parts)) < systems["blamed"][:, None]]
    open_blame = np.bincount(blamed, np.repeat(open_outage, systems["blamed"]), len(parts))
    links = state.links[: totals["links"]]
    links = links[links["queue"] >= 0]
    open_wait = np.bincount(links["queue"], fleet.hours - links["since"], len(state.queues))
    repairs = parts["repairs"].sum() + (links["queue"] == len(state.queues) - 1).sum()
    bills = (
        parts["purchases"] * fleet.parts.price
        + (parts["repairs"] + parts["outside"]) * fleet.parts.repair_cost
    )
    site_of = np.repeat(np.arange(len(fleet.sites)), fleet.systems)
    return Tally(
        cost=fleet.price_of(row) + bills.sum(),
        unavailability=lost.mean() / fleet.hours,
        by_site=np.bincount(site_of, lost, len(fleet.sites))
        / (np.maximum(fleet.systems, 1) * fleet.hours),
        by_period=np.diff(lost_so_far) * periods / (len(systems) * fleet.hours),
        blame=parts["blame"] + open_blame,
        demands=stores["demands"],
        prompt=stores["prompt"],
        waited=stores["waited"] + open_wait[: stores.size].reshape(stores.shape),
        most_drawn=fleet.stock(row) - stores["lowest"],
        team_hours=totals["team_hours"],
        team_wait=(totals["team_wait"] + open_wait[-1]) / max(repairs, 1),
        most_busy=totals["most_busy"],
        events=totals["events"],
    )


def simulate(
    fleet: Fleet, rows: Array, streams: RandomStreams, run: Run, message: str = "", periods: int = 1
) -> Tally:
    """Every row through the same `streams.lives` service lives, wherever `run` says."""
    lives = [(row, life) for row in rows for life in range(streams.lives)]
    size = lives_per_task(fleet)
    tasks = [lives[start : start + size] for start in range(0, len(lives), size)]
    done = run.map(partial(_some_lives, fleet, streams, periods), tasks, message)
    joined = _merged(done, np.concatenate)
    return Tally(*(field.reshape(len(rows), streams.lives, *field.shape[1:]) for field in joined))


def lives_per_task(fleet: Fleet) -> int:
    # Setting up a life costs about as much as 500 removals.
    return math.ceil(REMOVALS_PER_TASK / (fleet.removals + 500))


def quiet(run: Run) -> Run:
    """The same workers, for one of many small batches whose caller reports the progress."""
    return Run(run.seed, run.workers, run.scheduler)


def in_blocks(
    fleet: Fleet, rows: Array, streams: RandomStreams, run: Run, message: str = "", periods: int = 1
) -> Iterator[Tally]:
    """`simulate` for so many rows at a time that their tallies take about 50 MB."""
    size = max(1, 2_000_000 // (streams.lives * (fleet.teams_column + 20)))
    for start in range(0, len(rows), size):
        part = run.part(start / len(rows), min((start + size) / len(rows), 1))
        yield simulate(fleet, rows[start : start + size], streams, part, message, periods)


def score(fleet: Fleet, rows: Array, streams: RandomStreams, run: Run, message: str = "") -> Array:
    """Cost and unavailability of each row."""
    return np.concatenate(list(map(mean_values, in_blocks(fleet, rows, streams, run, message))))


def mean_values(tally: Tally) -> Array:
    # A sure cost must not pick up rounding noise from being averaged.
    first = tally.cost[:, :1]
    cost = first[:, 0] + (tally.cost - first).mean(axis=1)
    return np.column_stack([cost, tally.unavailability.mean(axis=1)])


def downtime_shares(tally: Tally) -> Array:
    """Each part's share of each row's downtime: the paper's unavailability sensitivity."""
    blame = tally.blame.sum(axis=1)
    total = blame.sum(axis=1, keepdims=True)
    return blame / np.where(total > 0, total, 1)


def _some_lives(
    fleet: Fleet, streams: RandomStreams, periods: int, lives: list[tuple[Array, int]]
) -> Tally:
    return _merged([one_life(fleet, row, streams, life, periods) for row, life in lives], np.stack)


def _merged(tallies: Sequence[Tally], join: Callable[[Sequence[Array]], Array]) -> Tally:
    return Tally(*map(join, zip(*tallies, strict=True)))
