"""The default search against textbook VARI-METRIC, both scored by the simulator.

`python benchmarks/spares_textbook.py [TYPES ...]`; by default 30, 300 and 2,000 part types.
"""

import resource
import sys
import time
from pathlib import Path

import numpy as np

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))

import dmrcs
from dmrcs.models.spares.simulator.simulate import fresh_streams, score
from support.models.spares import series_fleet
from support.models.textbook import marginal_analysis

TARGETS = (0.9, 0.95, 0.98)


def extra_cost(result, rows):
    """At each row's availability, what the front costs beyond it, reading between its plans."""
    fleet, front = result._decision.inputs.problem, result.front.sort_values("unavailability")
    cost, down = score(fleet, np.array(rows), fresh_streams(fleet, 1), dmrcs.Run()).T
    ours = np.interp(np.log(down), np.log(front["unavailability"]), front["cost"], np.nan, np.nan)
    return cost, down, ours


def series(types):
    start = time.process_time()
    result = dmrcs.solve("spares", series_fleet(types), {"team_cost": 0, "least_availability": 0.8})
    seconds, memory = (
        time.process_time() - start,
        resource.getrusage(resource.RUSAGE_SELF).ru_maxrss,
    )
    print(f"{types:,} part types: {seconds:.0f} s on one core, {memory >> 10} MB")
    if types > 2000:
        return
    with_rules(types, result, seconds)
    fleet, wanted, rows = result._decision.inputs.problem, list(TARGETS), []
    for _, back_orders, stock in marginal_analysis(fleet):
        if wanted and back_orders / 60 <= -np.log(wanted[0]):
            rows.append(fleet.row(stock, 10**6))
            wanted.pop(0)
    for cost, down, ours in zip(*extra_cost(result, rows), strict=True):
        print(
            f"  at {1 - down:.2%} available, ours costs {ours / cost - 1:+.2%} (target: within 1%)"
        )


def with_rules(types, plain, seconds):
    """Half of the parts have a minimum order or a pack, some spares are owned, and the money binds."""
    tables, rng = series_fleet(types), np.random.default_rng(1)
    rules = {"min_order": rng.choice([0, 0, 0, 5], types), "pack": rng.choice([1, 1, 2], types)}
    tables["parts"] = tables["parts"].assign(**rules)
    tables["stock"] = tables["parts"][["part"]].assign(
        site="Depot", quantity=rng.integers(0, 2, types)
    )
    settings = {"team_cost": 0, "least_availability": 0.8}
    settings["purchase_budget"] = float(plain.front["cost"].median())
    start = time.process_time()
    result = dmrcs.solve("spares", tables, settings)
    ratio, start = (time.process_time() - start) / seconds, time.process_time()
    assert result._decision.handover.sheets
    print(
        f"  with a purchase budget, minimum orders and packs: {ratio:.2f} times as long (target: at "
        f"most 1.5), and {time.process_time() - start:.1f} s more for the ranked lists"
    )


def example():
    """The textbook takes every part as needed. It is given its best number of teams."""
    result = dmrcs.example("spares")
    fleet = result._decision.inputs.problem
    stocks = [stock.copy() for *_, stock in marginal_analysis(fleet)]
    cost, down, ours = extra_cost(
        result, [fleet.row(s, teams) for s in stocks for teams in range(6, 10)]
    )
    for target in (0.95, 0.98, 0.99):
        best = np.where((down <= 1 - target) & ~np.isnan(ours), cost, np.inf).argmin()
        print(
            f"The example, at {1 - down[best]:.2%} available: ours costs {ours[best] / cost[best] - 1:+.1%}"
        )


if __name__ == "__main__":
    example()
    for size in list(map(int, sys.argv[1:])) or (30, 300, 2000):
        series(size)
