"""Independent pieces of work, run here, in local processes or on a Dask scheduler."""

from __future__ import annotations

import os
import signal
import sys
import threading
import time
from collections.abc import Callable, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, wait
from functools import lru_cache, partial
from itertools import islice
from typing import TypeVar

from threadpoolctl import ThreadpoolController

from ..base.errors import InputError
from .cluster import run_on_cluster
from .interrupts import children_left_alone

Item = TypeVar("Item")
Output = TypeVar("Output")

LOCAL_ATTEMPTS = 2
MAX_WORKERS = max(8, 2 * (os.cpu_count() or 1))
"""A pool starts all of its processes at once, so a slip such as 4000 would swamp the machine."""


def run_batch(
    function: Callable[[Item], Output],
    items: Sequence[Item],
    *,
    workers: int,
    scheduler: str | None,
    finished: Callable[[int], None],
) -> list[Output]:
    """`function` of each item, in order. `finished` hears how many are done.

    An item whose worker dies is run again, so `function` must have no side effects that matter.
    """
    task = partial(on_one_thread, function)
    if scheduler and len(items):
        return run_on_cluster(task, items, scheduler, finished)
    if workers > 1 and len(items) > 1:
        return _in_processes(task, items, min(workers, MAX_WORKERS), finished)
    results = []
    for item in items:
        results.append(task(item))
        finished(len(results))
    return results


def _in_processes(
    task: Callable[[Item], Output],
    items: Sequence[Item],
    workers: int,
    finished: Callable[[int], None],
) -> list[Output]:
    # Unlike multiprocessing, loky does not run the caller's script again in each worker.
    from joblib.externals.loky import get_reusable_executor
    from joblib.externals.loky.process_executor import TerminatedWorkerError

    results: dict[int, Output] = {}
    for _ in range(LOCAL_ATTEMPTS):
        pool = get_reusable_executor(
            max_workers=workers, timeout=60, initializer=_end_with, initargs=(os.getpid(),)
        )
        waiting = iter([place for place in range(len(items)) if place not in results])
        places: dict[Future[Output], int] = {}
        try:
            while len(results) < len(items):
                with children_left_alone():
                    for place in islice(waiting, 2 * workers - len(places)):
                        places[pool.submit(task, items[place])] = place
                for future in wait(places, return_when=FIRST_COMPLETED).done:
                    results[places[future]] = future.result()
                    del places[future]
                    finished(len(results))
        except BaseException as error:
            # loky prints a traceback if it is shut down with pieces that it has not yet taken up.
            # So it is given few at a time, and a moment to take them.
            for _ in range(100):
                if all(future.running() or future.done() for future in places):
                    break
                time.sleep(0.01)
            pool.shutdown(wait=False, kill_workers=True)
            if not isinstance(error, TerminatedWorkerError):
                raise
        else:
            return [results[place] for place in range(len(items))]
    raise InputError(
        "A worker process stopped in the middle of its work, and so did its replacement. The "
        "machine may be short of memory: try fewer workers."
    )


def on_one_thread(function: Callable[[Item], Output], item: Item) -> Output:
    # BLAS adds in an order that depends on its thread count, which would change last digits.
    with _thread_pools(len(sys.modules)).limit(limits=1):
        return function(item)


@lru_cache(maxsize=1)
def _thread_pools(modules_loaded: int) -> ThreadpoolController:
    """Finding the libraries takes milliseconds, and only an import can add one."""
    return ThreadpoolController()


def _end_with(parent: int) -> None:
    import psutil

    def watch() -> None:
        try:
            owner = psutil.Process(parent)
            while owner.is_running() and owner.status() != psutil.STATUS_ZOMBIE:
                time.sleep(0.5)
        finally:
            os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent hears it too, and ends its workers
    threading.Thread(target=watch, daemon=True).start()
