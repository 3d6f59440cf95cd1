"""The process that does one job: a request comes in on standard input, and progress goes out."""

from __future__ import annotations

import contextlib
import json
import os
import signal
import sys
import threading
import traceback
from collections.abc import Callable
from typing import Any

import psutil

from ..base.errors import InputError, message_of

Report = Callable[[float, str], None]


def kill_family(process: psutil.Process) -> None:
    """End a worker and all that it started, which share its process group.

    One signal ends them together: a worker that saw its pool die first would start another.
    Its pool's resource trackers ignore SIGTERM. They outlive the rest just long enough to remove
    the pool's semaphores, which SIGKILL would leave behind.
    """
    if sys.platform == "win32":
        for child in process.children(recursive=True):
            with contextlib.suppress(psutil.NoSuchProcess):
                child.terminate()
    else:
        # macOS answers with a PermissionError when only zombies are left.
        with contextlib.suppress(ProcessLookupError, PermissionError):
            os.killpg(process.pid, signal.SIGTERM)
    process.kill()


def lower_priority() -> None:
    """Pages come first. The processes that a worker starts inherit this.

    A worker yields to every other program too. On Linux, a niceness of 5 leaves it a quarter of a
    core that another wants, where 15 would leave it a thirtieth, and seconds would become minutes.
    """
    if sys.platform == "win32":
        psutil.Process().nice(psutil.BELOW_NORMAL_PRIORITY_CLASS)
    else:
        os.nice(5)


def serve(work: Callable[[dict[str, Any], Report], None]) -> None:
    # Libraries print and read as they please, so the pipes move to descriptors of their own.
    requests, replies = os.fdopen(os.dup(0)), os.fdopen(os.dup(1), "w")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    request = json.loads(requests.readline())

    def end_with_server() -> None:
        requests.read()
        kill_family(psutil.Process())

    def tell(state: str, fraction: float, message: str) -> None:
        with contextlib.suppress(BrokenPipeError):
            print(
                json.dumps([state, float(fraction), message_of(message).parts]),
                file=replies,
                flush=True,
            )

    watcher = threading.Thread(target=end_with_server)
    watcher.start()
    lower_priority()
    # The trackers would report the clearing up that is left to them as a leak.
    filters = [os.environ.get("PYTHONWARNINGS"), "ignore:resource_tracker"]
    os.environ["PYTHONWARNINGS"] = ",".join(filter(None, filters))
    try:
        work(request, lambda fraction, message: tell("running", fraction, message))
        tell("done", 1, "")
    except InputError as error:
        tell("failed", 1, message_of(error))
    except Exception as error:
        traceback.print_exc()
        advice = "Nothing was lost. The server's log has the details."
        tell("failed", 1, f"The work failed with an unexpected {type(error).__name__}. {advice}")
    watcher.join()
