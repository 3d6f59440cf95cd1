"""Spares simulations on a Dask scheduler with two workers, and what 100 workers would give.

The projection takes a batch to last `overhead + max(work on the busiest worker, tasks × dispatch)`,
where dispatch is the time that the one client and the one scheduler spend on each task.
"""

import math
import statistics
import sys
import time
from pathlib import Path

import numpy as np
import psutil

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))

from dmrcs.core.jobs.run import Run
from dmrcs.models.spares.pipelines import Pipelines
from dmrcs.models.spares.simulator.simulate import FRESH, RandomStreams, lives_per_task, score
from support.cluster import local_cluster
from support.models.spares import EXAMPLE, make_fleet

# One generation of the default search.
BATCH = 100
FLEETS = {"23 systems": 1, "230 systems": 10, "2,300 systems": 100}


def timed(action):
    start = time.perf_counter()
    result = action()
    return time.perf_counter() - start, result


def batch_of(scale, size):
    sites = f"site,systems\nField 1,{10 * scale}\nField 2,{8 * scale}\nField 3,{5 * scale}\n"
    fleet = make_fleet({**EXAMPLE, "sites": sites})
    rows = np.tile(Pipelines.of(fleet).rule_of_thumb(), (size, 1))
    rows[:, 0] += np.arange(size, dtype=rows.dtype)
    return fleet, lambda run: score(fleet, rows, RandomStreams(1, FRESH, 1), run)


def main(cluster):
    shared = Run(scheduler=cluster.address)
    runs = {"two local processes": Run(workers=2), "two Dask workers": shared}
    _, batch = batch_of(10, BATCH)
    for run in Run(), *runs.values():
        batch_of(10, 8)[1](run)

    dispatchers = psutil.Process(), psutil.Process(cluster.scheduler.pid)

    def dispatching():
        return sum(sum(process.cpu_times()[:2]) for process in dispatchers)

    print(f"{BATCH} simulations of 230 systems:")
    alone, expected = timed(lambda: batch(Run()))
    print(f"  one process: {alone:.2f} s")
    for name, run in runs.items():
        before = dispatching()
        seconds, values = timed(lambda run=run: batch(run))
        assert np.array_equal(values, expected)
        print(
            f"  {name}: {seconds:.2f} s, {alone / seconds:.2f} times faster (ideal: 2), same result"
        )
    dispatch = (dispatching() - before) / BATCH

    overhead = statistics.median(timed(lambda: shared.map(abs, [1], ""))[0] for _ in range(30))
    print(
        f"Overhead: {1000 * overhead:.0f} ms for a batch, and {1000 * dispatch:.1f} ms for each task"
    )

    print(f"Projected speed-up for a batch of {BATCH} simulations, leaving out the network:")
    for name, scale in FLEETS.items():
        size = max(2, 100 // scale)
        fleet, batch = batch_of(scale, size)
        each = timed(lambda batch=batch: batch(Run()))[0] / size
        lives = lives_per_task(fleet)
        tasks = math.ceil(BATCH / lives)
        speed_up = {
            workers: BATCH
            * each
            / (overhead + max(math.ceil(tasks / workers) * lives * each, tasks * dispatch))
            for workers in (2, 100)
        }
        print(
            f"  {name} ({1000 * each:.0f} ms a simulation, {tasks} tasks): {speed_up[2]:.1f} on 2 workers, "
            f"{speed_up[100]:.0f} on 100"
        )


if __name__ == "__main__":
    with local_cluster(workers=2) as running:
        main(running)
