"""Independent pieces of work, run here or in local processes."""

from __future__ import annotations

import os
import threading
import time
from collections.abc import Callable, Sequence
from concurrent.futures import as_completed
from typing import TypeVar

from threadpoolctl import threadpool_limits

Item = TypeVar("Item")
Result = TypeVar("Result")


def run_batch(
    function: Callable[[Item], Result],
    items: Sequence[Item],
    *,
    workers: int,
    scheduler: str | None,
    finished: Callable[[int], None],
) -> list[Result]:
    """`function` of each item, in order. `finished` hears how many are done."""
    if workers <= 1 or len(items) <= 1:
        results = []
        for item in items:
            results.append(on_one_thread(function, item))
            finished(len(results))
        return results

    # Unlike multiprocessing, loky does not run the caller's script again in each worker.
    from joblib.externals.loky import get_reusable_executor

    pool = get_reusable_executor(
        max_workers=workers, timeout=60, initializer=_end_with, initargs=(os.getpid(),)
    )
    futures = [pool.submit(on_one_thread, function, item) for item in items]
    try:
        for count, future in enumerate(as_completed(futures), start=1):
            future.result()
            finished(count)
    except BaseException:
        pool.shutdown(wait=False, kill_workers=True)
        raise
    return [future.result() for future in futures]


def on_one_thread(function: Callable[[Item], Result], item: Item) -> Result:
    # BLAS adds in an order that depends on its thread count, which would change last digits.
    with threadpool_limits(1):
        return function(item)


def _end_with(parent: int) -> None:
    import psutil

    owner = psutil.Process(parent)

    def watch() -> None:
        try:
            while owner.is_running() and owner.status() != psutil.STATUS_ZOMBIE:
                time.sleep(0.5)
        finally:
            os._exit(1)

    threading.Thread(target=watch, daemon=True).start()
