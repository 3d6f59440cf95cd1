"""One policy as JSON, as a phrase, as a yearly budget and as a list of assets."""

from __future__ import annotations

import math
from functools import lru_cache

import numpy as np
import pandas as pd

from ...core.base.arrays import Array
from ...core.base.words import count, listing, rough, titled
from ...core.front.results import Solution
from ...core.life.fit_summary import interval
from ...core.model import Download, Handover, Sheet
from ...core.tables.carried import carried
from ...core.tables.spec import Column, Table, optional
from ...core.tables.writer import to_csv
from .fleet import Fleet
from .projection import Projection, grid_of, project
from .scoring import DRAWS

FUTURES = 377
ASSETS = "Assets in order"
AGE, MOST = "Replace at age", "Most a year"
OWN_COLUMNS = (
    Column("age", "number", AGE, "Empty means never.", blank_ok=True, above=0),
    optional("most", "integer", MOST, "Empty means no limit.", minimum=0),
)


def decision(fleet: Fleet, policy: Array) -> dict[str, float | None]:
    age, most = policy.tolist()
    return {
        "age": age if math.isfinite(age) else None,
        "most_per_year": int(most) if math.isfinite(most) else None,
    }


def describe(fleet: Fleet, policy: Array) -> str:
    age, most = policy.tolist()
    if math.isinf(age):
        return "replace only what fails"
    pace = f"at most {most:,.0f} a year" if math.isfinite(most) else "as many as fall due"
    return f"replace at {fleet.age(age)}, {pace}"


def outlook(fleet: Fleet, policy: Array) -> tuple[Projection, Projection]:
    """Expected numbers under each draw of the life, and random futures, which add luck to that."""
    return _outlook(fleet, *policy.tolist())


@lru_cache(maxsize=16)
def _outlook(fleet: Fleet, age: float, most: float) -> tuple[Projection, Projection]:
    policy, draws = np.array([[age, most]]), fleet.fit.posterior.draws
    grid = grid_of(fleet)
    futures = FUTURES if grid.steps * len(grid.ages) * fleet.settings.horizon < 30_000 else 144
    return (
        project(fleet, policy, draws(DRAWS)[0]),
        project(fleet, policy, draws(futures)[0], np.random.default_rng(0)),
    )


def queue(fleet: Fleet, policy: Array) -> pd.DataFrame:
    """The units now running, oldest first, with the year in which each one's turn comes.

    Its turn waits for its age, and for the older units that are expected to last until theirs.
    """
    now, (age, most), life = fleet.running, policy, fleet.fit.estimate[0]
    due = np.maximum(age - now.after, 0) / fleet.per_year
    years, waiting = np.full(len(due), np.nan), now.count.astype(float)
    for year in range(fleet.settings.horizon):
        ready = (due < year + 1) & np.isnan(years)
        lasting = waiting * (
            1 - life.fails_within(np.maximum(due, year) * fleet.per_year, now.after)
        )
        taken = np.clip(most - np.cumsum(lasting * ready) + lasting, 0, lasting) * ready
        waiting -= waiting * taken / np.maximum(lasting, 1e-300)
        years[ready & (taken >= lasting / 2)] = year + 1
    named = np.where(now.asset == "", np.char.add("row ", now.row.astype(str)), now.asset)
    table = pd.DataFrame(
        {
            "Asset": named,
            "How many": now.count.astype(int),
            titled("Age now", fleet.unit): now.after.round(1),
            "Chance of failing within a year (%)": (
                100 * life.fails_within(fleet.per_year, now.after)
            ).round(1),
            "Replace in year": pd.array(years, dtype="Int64"),
        }
    )
    table = table if (now.count > 1).any() else table.drop(columns="How many")
    return carried(table, now.traits, now.traits.index.get_indexer(now.row), "Records")


def budget(fleet: Fleet, policy: Array) -> pd.DataFrame:
    expected, futures = outlook(fleet, policy)
    columns: dict[str, object] = {"Year": np.arange(1, fleet.settings.horizon + 1)}
    spend = titled("Spend", fleet.settings.currency)
    for name, header, mean, spread in (
        ("Replacements", "Planned replacements", expected.planned, futures.planned),
        ("Failures", "Failures", expected.failures, futures.failures),
        ("Spend", spend, expected.spend(fleet), futures.spend(fleet)),
    ):
        means = mean[0].mean(axis=0)
        columns[header] = (
            [round(rough(each)) for each in means] if name == "Spend" else means.round(1)
        )
        ends = ([f"{float(f'{end:.3g}'):,.0f}" for end in each] for each in interval(spread[0].T))
        columns[f"{name}, 90% range"] = [" to ".join(dict.fromkeys(each)) for each in ends]
    turns = queue(fleet, policy).groupby("Replace in year")["Asset"].agg(lambda s: listing(s, 4))
    columns["First to go"] = [turns.get(year + 1, "") for year in range(fleet.settings.horizon)]
    age, most = np.where(np.isfinite(policy), policy, np.nan)
    return pd.DataFrame(columns).assign(**{titled(AGE, fleet.unit): age, MOST: most})


def handover(fleet: Fleet, solution: Solution, policy: Array, values: Array) -> Handover:
    expected = outlook(fleet, policy)[0]
    over = f"over {count(fleet.settings.horizon, 'year')}"
    totals = {
        f"Planned replacements {over}": expected.planned,
        f"Failures {over}": expected.failures,
        titled(f"Spend {over}, not discounted", fleet.settings.currency): expected.spend(fleet),
    }
    text = "The units now running, oldest first, with the year in which each one's turn comes."
    sheet = Sheet(ASSETS, text, queue(fleet, policy))
    return Handover(
        "",
        {name: float(each[0].mean(axis=0).sum().round(1)) for name, each in totals.items()},
        [sheet],
    )


def downloads(fleet: Fleet, solution: Solution, policy: Array) -> list[Download]:
    return [Download(ASSETS, "assets.csv", "text/csv", to_csv(queue(fleet, policy)))]


def own_decision(fleet: Fleet, table: Table) -> Array:
    if table.units.get("age", fleet.unit) != fleet.unit:
        raise table.error(f"{table.source}: give {table.named('age')} in {fleet.unit}.", "age")
    policies = np.column_stack([table.numbers(name, np.inf) for name in ("age", "most")])
    fault = "the age and the most a year must be the same in every row"
    table.refuse((policies != policies[0]).any(axis=1), fault)
    return np.asarray(policies[0])
