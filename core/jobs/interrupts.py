"""Ctrl+C, which libraries swallow or turn into errors of their own."""

from __future__ import annotations

import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from types import FrameType


class _Interrupt(BaseException):
    """PyMC catches a `KeyboardInterrupt` and goes on with fewer draws. It does not catch this."""


@contextmanager
def interruptible() -> Iterator[None]:
    """After Ctrl+C the block ends in `KeyboardInterrupt`, whatever the code inside made of it."""
    usual, pressed = signal.getsignal(signal.SIGINT), False
    if threading.current_thread() is not threading.main_thread() or not callable(usual):
        yield
        return

    def interrupt(number: int, frame: FrameType | None) -> None:
        nonlocal pressed
        try:
            usual(number, frame)
        except (KeyboardInterrupt, _Interrupt):
            pressed = True
            raise _Interrupt from None

    signal.signal(signal.SIGINT, interrupt)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, usual)
        if pressed:
            raise KeyboardInterrupt from None


@contextmanager
def children_left_alone() -> Iterator[None]:
    """Processes that are started here never hear Ctrl+C, at which each would print a traceback."""
    if sys.platform == "win32":
        yield
        return
    from multiprocessing import resource_tracker

    resource_tracker.ensure_running()  # starting it would lift the block
    before = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)
