"""The spares simulator against SimPy, its growth with the fleet, and the example end to end."""

import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import psutil

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))

from dmrcs.models.spares.pipelines import Pipelines
from dmrcs.models.spares.simulator.simulate import FRESH, RandomStreams, one_life
from support.models.spares import EXAMPLE, make_fleet, many_parts
from support.models.spares_simpy import SimpyFleet


def simulated(fleet, lives):
    """Processor seconds and events for one service life of the rule-of-thumb stock."""
    row, streams = Pipelines.of(fleet).rule_of_thumb(), RandomStreams(1, FRESH, lives)
    one_life(fleet, row, streams, 0)
    start = time.process_time()
    events = sum(one_life(fleet, row, streams, life).events for life in range(lives))
    return (time.process_time() - start) / lives, events / lives


def against_simpy():
    fleet = make_fleet()
    years, row = fleet.settings.service_life, Pipelines.of(fleet).rule_of_thumb()
    fast, _ = simulated(fleet, 300)
    start = time.process_time()
    for seed in range(4):
        SimpyFleet(fleet, row, seed).run()
    plain = (time.process_time() - start) / 4
    print(
        f"One fleet-year: {1000 * fast / years:.2f} ms, and {1000 * plain / years:.0f} ms in SimPy"
    )
    print(f"  {plain / fast:.0f} times faster (target: at least 50)")


def growth():
    tenfold = "site,systems\nField 1,100\nField 2,80\nField 3,50\n"
    seconds, events = simulated(make_fleet(), 200)
    print(f"Example: {events:,.0f} events in a service life, {1e9 * seconds / events:.0f} ns each")
    for name, tables in [
        ("Ten times the fleet", {**EXAMPLE, "sites": tenfold}),
        ("200 part types", many_parts(200)),
    ]:
        longer, more = simulated(make_fleet(tables), 20)
        print(
            f"  {name}: {more / events:.1f} times the events in {longer / seconds:.1f} times the "
            f"time, so {longer / more * events / seconds:.2f} times as long each (target: about 1)"
        )


def example_front():
    """The real command on two workers, with nothing cached: Numba's compiling is included."""
    with tempfile.TemporaryDirectory() as folder:
        command = [sys.executable, "-m", "dmrcs"]
        options = {"cwd": folder, "stderr": subprocess.DEVNULL}
        options["env"] = {**os.environ, "DMRCS_HOME": folder, "NUMBA_CACHE_DIR": folder}
        subprocess.run(
            [*command, "new", "spares", "study"], check=True, stdout=subprocess.DEVNULL, **options
        )
        output = Path(folder) / "front.json"
        start, peak, busy = time.perf_counter(), 0, {}
        with output.open("w") as file:
            arguments = ["run", "study/study.toml", "--workers", "2", "--json"]
            process = psutil.Popen([*command, *arguments], stdout=file, **options)
            while process.poll() is None:
                try:
                    family = [process, *process.children(recursive=True)]
                    peak = max(peak, sum(member.memory_info().rss for member in family))
                    busy |= {member.pid: sum(member.cpu_times()[:2]) for member in family}
                except psutil.Error:
                    pass  # one of them ended while it was being measured
                time.sleep(0.25)
        seconds = time.perf_counter() - start
        size = len(json.loads(output.read_text())["front"])
    print(f"The example's front of {size} stocks on two workers:")
    print(
        f"  {seconds:.0f} s (target: under 60), using {sum(busy.values()):.0f} s of processor time"
    )
    print(
        f"  {peak / 1e6:.0f} MB, summing the resident memory of all its processes (target: under 1,000)"
    )


if __name__ == "__main__":
    against_simpy()
    growth()
    example_front()
