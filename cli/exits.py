"""How a command ends when it cannot finish: with a status and one message, and no traceback."""

from __future__ import annotations

import contextlib
import errno
import json
import os
import signal
import sys
import threading
from collections.abc import Iterator
from typing import NoReturn

from ..core.base.errors import InputError, answered_by
from ..core.jobs.interrupts import interruptible

CLOSED_PIPE, REFUSED, INTERRUPTED = 1, 2, 130
TIDYING_SECONDS = 3
SHOW_CURSOR = b"\x1b[?25h\n"
UNWRITABLE = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG, errno.EIO, errno.EBADF)


def _leave(status: int, message: str = "") -> NoReturn:
    with contextlib.suppress(OSError):
        print(f"Error: {message}\n" if message else "", end="", file=sys.stderr)
    for stream in (sys.stdout, sys.stderr):
        try:
            stream.flush()
        except OSError:  # Python would try again as it exits, and complain
            os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
    sys.exit(status)


def _leave_at_once() -> NoReturn:
    if os.isatty(2):  # the progress bar hid it
        os.write(2, SHOW_CURSOR)
    os._exit(INTERRUPTED)


def _on_ctrl_c(*_: object) -> NoReturn:
    # Inside a callback from compiled code, Python would print the interrupt and carry on.
    sys.unraisablehook = lambda _: None
    deadline = threading.Timer(TIDYING_SECONDS, _leave_at_once)
    deadline.daemon = True
    deadline.start()
    raise KeyboardInterrupt


@contextlib.contextmanager
def ending_cleanly(command: str, as_json: bool = False) -> Iterator[None]:
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, _on_ctrl_c)
    try:
        with interruptible(), answered_by(command):
            try:
                yield
            finally:
                sys.stdout.flush()
    except KeyboardInterrupt:
        _leave(INTERRUPTED)
    except InputError as error:
        from .advice import in_flags

        if as_json and error.questions:
            with contextlib.suppress(OSError):
                print(json.dumps({"questions": error.questions}))
        _leave(REFUSED, in_flags(error, command))
    except MemoryError:
        _leave(REFUSED, "There is not enough memory for a study of this size.")
    except BrokenPipeError:
        _leave(CLOSED_PIPE)
    except OSError as error:
        if error.errno not in UNWRITABLE:
            raise
        _leave(REFUSED, f"{error.filename or 'The output'} cannot be written: {error.strerror}.")
