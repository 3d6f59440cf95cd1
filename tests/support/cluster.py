"""A real Dask scheduler and workers, as separate processes that listen on 127.0.0.1 only."""

import json
import os
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

from dmrcs.core.jobs.cluster import disconnect

# Without a host, Dask would find its own by opening a route to an outside address.
LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]


class Cluster:
    def __init__(self, folder):
        self.folder = Path(folder)
        self.processes, self.workers, self.address = [], [], ""

    def start_scheduler(self):
        contact = self.folder / "scheduler.json"
        self.scheduler = self._dask("scheduler", "--port", "0", "--scheduler-file", contact)
        wait_until(lambda: contact.exists() and contact.read_text().rstrip().endswith("}"))
        self.address = json.loads(contact.read_text())["address"]

    def add_workers(self, count):
        from distributed import Client

        options = ["--nthreads", "1", "--no-nanny", "--local-directory", self.folder]
        self.workers = [worker for worker in self.workers if worker.poll() is None]
        self.workers += [self._dask("worker", self.address, *options) for _ in range(count)]
        with Client(self.address, set_as_default=False) as client:
            client.wait_for_workers(len(self.workers), timeout=120)

    def stop(self):
        disconnect(self.address)
        for process in self.processes:
            process.kill()
            process.wait()

    def _dask(self, *arguments):
        command = [sys.executable, "-m", "dask", *map(str, arguments), *LOOPBACK]
        environment = {**os.environ, "PYTHONPATH": str(Path(__file__).parents[1])}
        self.processes.append(
            subprocess.Popen(command, cwd=self.folder, env=environment, stderr=subprocess.DEVNULL)
        )
        return self.processes[-1]


@contextmanager
def local_cluster(workers=2):
    with TemporaryDirectory() as folder:
        cluster = Cluster(folder)
        try:
            cluster.start_scheduler()
            if workers:
                cluster.add_workers(workers)
            yield cluster
        finally:
            cluster.stop()


def wait_until(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "timed out"
        time.sleep(0.05)


def process_id(_):
    time.sleep(0.05)
    return os.getpid()


def square_or_die(item):
    """Squares a number. Given a path as well, it ends its own process unless that file exists."""
    number, marker = item
    if marker and not marker.exists():
        if marker.parent.exists():
            marker.touch()
        os._exit(1)
    return number * number


def refuse(item):
    from dmrcs.core.base.errors import InputError

    raise InputError(f"Row {item} is wrong.")


def stalls_on_second_item(victim, folder, item):
    """The other workers wait for that, so the order is the same however busy the machine is."""
    first, second = folder / "first", folder / "second"
    if os.getpid() != victim:
        wait_until(second.exists)
    elif first.exists():
        second.touch()
        time.sleep(120)
    else:
        first.touch()
    return process_id(item)
