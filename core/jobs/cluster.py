"""Batches on the workers of a Dask scheduler."""

from __future__ import annotations

import contextlib
import operator
import pickle
import pkgutil
import queue
import time
import traceback
import warnings
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Any, TypeVar

from ..base.errors import InputError
from . import versions

Item = TypeVar("Item")
Output = TypeVar("Output")

CONNECT_SECONDS = 4.0
# Long enough for a worker that died to be started again.
NO_WORKER_SECONDS = 8.0
SAME_EVERYWHERE = (
    "Install the same source and its requirements.txt, under the same Python, on every machine."
)

# A search sends hundreds of batches, so each address keeps its connection.
_clients: dict[str, Any] = {}


def run_on_cluster(
    function: Callable[[Item], Output],
    items: Sequence[Item],
    address: str,
    finished: Callable[[int], None],
) -> list[Output]:
    """`function` of each item, in order. Dask gives the work of a lost worker to another."""
    client = _connect(address)
    from cloudpickle import dumps
    from dask.task_spec import Task

    # A worker looks the function up by name, since it dies of a task that it cannot unpickle.
    piece = Task(None, pkgutil.resolve_name, f"{__name__}:{run_piece.__name__}")
    # Dask would search the arguments for its own keys and tasks, so they travel as bytes.
    wanted, call = dict(versions.installed()), dumps(function)
    executor = client.get_executor(pure=False)
    done: queue.SimpleQueue[Future[Any]] = queue.SimpleQueue()
    results: dict[Future[Any], Any] = {}
    try:
        for item in items:
            future = executor.submit(operator.call, piece, wanted, call, dumps(item))
            results[future] = None
            future.add_done_callback(done.put)
        for count in range(1, len(items) + 1):
            future = _next_done(done, client, address)
            results[future] = _outcome(future, address)
            finished(count)
    except BaseException:
        # Without its client, the scheduler drops what is left of the batch.
        disconnect(address)
        raise
    return list(results.values())


def disconnect(address: str) -> None:
    if client := _clients.pop(address, None):
        with contextlib.suppress(Exception):
            client.close(timeout=1)


def _connect(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        raise InputError(
            f"The scheduler at {address} needs Dask, which is not installed. Install dmrcs with "
            'its cluster extra, or run: pip install "dask[distributed]"'
        ) from None
    if address in _clients and _clients[address].status == "running":
        return _clients[address]
    disconnect(address)
    host, _, port = address.split("://")[-1].rpartition(":")
    if not (host and port.isdecimal() and 0 < int(port) < 65_536):
        raise InputError(f"The scheduler address {address} should look like tcp://HOST:8786.")
    try:
        with ThreadPoolExecutor(1) as thread:  # this one may already run an event loop
            thread.submit(_greet, address).result()
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Mismatched versions")  # the check says it better
            _clients[address] = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except Exception as error:  # refused, unknown host, not Dask, no TLS: each has its own class
        raise InputError(
            f"No Dask scheduler answers at {address} ({_root_cause(error)}). Start one there, or "
            "leave out --scheduler and DMRCS_SCHEDULER to work on this machine."
        ) from None
    try:
        _check_versions(_clients[address], address)
    except InputError:
        disconnect(address)
        raise
    return _clients[address]


def _greet(address: str) -> None:
    """Shake hands or time out. A `Client` waits for ever on a port that is open but silent."""
    import asyncio

    from distributed import Security
    from distributed.comm import connect

    async def shake_hands() -> None:
        security = Security().get_connection_args("client")
        await (await connect(address, timeout=CONNECT_SECONDS, **security)).close()

    asyncio.run(asyncio.wait_for(shake_hands(), CONNECT_SECONDS + 0.5))


def _root_cause(error: BaseException) -> str:
    cause = str(error.__cause__ or error)
    if "refused" in cause.lower():
        return "the connection was refused"
    return cause.splitlines()[0][:200] if cause else "it timed out"


def _check_versions(client: Any, address: str) -> None:
    """Ask in Dask's own messages, which hold no pickles: code from another Python ends a worker."""
    try:
        found = client.get_versions(packages=versions.ON_WORKERS)
    except Exception:
        raise _lost(address) from None

    def differences(machine: Mapping[str, Any], names: Sequence[str]) -> str:
        theirs = {name: machine["packages"].get(name) for name in names}
        theirs["python"] = versions.feature_release(machine["packages"]["python"])
        return versions.differences(theirs, versions.installed())

    for worker in found["workers"].values():
        if different := differences(worker, versions.ON_WORKERS):
            raise _unfit(address, f"it has {different}")
    if different := differences(found["scheduler"], versions.ON_SCHEDULER):
        raise InputError(f"The scheduler at {address} has {different}. {SAME_EVERYWHERE}")


def run_piece(wanted: Mapping[str, str], function: bytes, item: bytes) -> tuple[str, bytes]:
    """On a worker. It may have joined since the check, so it compares before it unpickles."""
    from cloudpickle import dumps, loads

    if different := versions.differences(versions.installed(), wanted):
        return "unfit", f"it has {different}".encode()
    try:
        call, argument = loads(function), loads(item)
    except ImportError as error:
        return "unfit", str(error).encode()
    try:
        return "result", dumps(call(argument))
    except Exception as error:
        error.add_note(f"On the worker:\n{traceback.format_exc()}")
        return "error", dumps(error)


def _next_done(done: queue.SimpleQueue[Future[Any]], client: Any, address: str) -> Future[Any]:
    worker_seen = time.monotonic()
    while True:
        with contextlib.suppress(queue.Empty):
            return done.get(timeout=1)
        try:
            # A scheduler that is merely busy gets far longer than one that was never there.
            workers = client.nthreads(callback_timeout=5 * CONNECT_SECONDS)
        except Exception:
            raise _lost(address) from None
        if workers:
            worker_seen = time.monotonic()
        elif time.monotonic() - worker_seen > NO_WORKER_SECONDS:
            raise InputError(
                f"The scheduler at {address} has no workers. Start some with: "
                f"dask worker {address} --nworkers auto --nthreads 1"
            )


def _outcome(future: Future[Any], address: str) -> Any:
    from distributed import KilledWorker

    try:
        kind, content = future.result()
    except KilledWorker:
        raise InputError(
            f"Several workers of the scheduler at {address} stopped while running the same "
            "piece of work. They may have too little memory."
        ) from None
    except (ImportError, AttributeError):  # from looking up `run_piece`
        raise _unfit(address, "it has no dmrcs, or an older one") from None
    except Exception as error:  # the task catches its own, so this one is the cluster's
        raise _lost(address) from error
    if kind == "unfit":
        raise _unfit(address, content.decode())
    # Dask itself trusts its workers with pickles; nothing here comes from a user's file.
    value = pickle.loads(content)  # noqa: S301
    if kind == "error":
        raise value
    return value


def _unfit(address: str, cause: str) -> InputError:
    return InputError(
        f"A worker of the scheduler at {address} cannot run this study: {cause}. Every worker "
        f"needs dmrcs {versions.installed()['dmrcs']}, with the same extras. {SAME_EVERYWHERE}"
    )


def _lost(address: str) -> InputError:
    return InputError(f"The connection to the scheduler at {address} was lost during the run.")
