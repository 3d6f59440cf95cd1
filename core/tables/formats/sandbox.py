"""Runs `unpack.py` in a process of its own, within limits of time and memory."""

from __future__ import annotations

import contextlib
import os
import re
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import psutil

from ...base.errors import InputError
from .. import sizes
from . import unpack


def unpacked(
    kind: str, content: bytes, filename: str, *flags: str, script: str = unpack.__file__
) -> bytes:
    """The output of the unpacking process, which is stopped if it outgrows its allowance."""
    # Thread pools and Arrow's own allocator reserve memory that would count against the cap.
    frugal = {"OPENBLAS_NUM_THREADS": "1", "ARROW_DEFAULT_MEMORY_POOL": "system"}
    too_large = InputError(
        f"{filename} is too large to open within the limit of "
        f"{sizes.UNPACKING_MEMORY // sizes.MEGABYTE:,} MB of memory, or is damaged. "
        "Look for stray cells far from the table, or save the table as CSV."
    )
    deadline = time.monotonic() + sizes.UNPACKING_SECONDS
    with contextlib.ExitStack() as stack:
        try:
            upload = Path(stack.enter_context(tempfile.TemporaryDirectory()), f"upload.{kind}")
            upload.write_bytes(content)
        except OSError as error:
            raise InputError(
                f"{filename} cannot be opened, since no temporary file can be written: "
                f"{error.strerror}. Free some space, or save the table as CSV."
            ) from None
        with subprocess.Popen(
            [sys.executable, "-P", "-W", "ignore", script, upload, *flags],
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            env=os.environ | frugal | {"RUST_BACKTRACE": "0"},
        ) as process:
            try:
                while True:
                    with contextlib.suppress(subprocess.TimeoutExpired):
                        output, complaint = process.communicate(timeout=0.05)
                        break
                    if time.monotonic() > deadline:
                        raise InputError(
                            f"{filename} did not open within {sizes.UNPACKING_SECONDS} seconds. "
                            "Save the table as CSV."
                        )
                    if _memory_of(_family(process)) > sizes.UNPACKING_MEMORY:
                        raise too_large
            finally:
                for member in _family(process):
                    with contextlib.suppress(psutil.Error):
                        member.kill()
    if process.returncode == 0:
        return output
    if process.returncode == unpack.REFUSED:
        raise InputError(f"{filename} {complaint.decode(errors='replace')}.")
    if re.search(
        rb"memory allocation|MemoryError|bad_alloc|capacity overflow|limit exceeded", complaint
    ):
        raise too_large
    if b"ModuleNotFoundError" in complaint:
        raise RuntimeError(complaint.decode(errors="replace"))
    raise InputError(f"{filename} is damaged, or is not a table. Save it again as xlsx or CSV.")


def _family(process: subprocess.Popen[bytes]) -> list[psutil.Process]:
    """On Windows, a virtual environment's Python is a launcher, and its child does the work."""
    with contextlib.suppress(psutil.Error):
        if process.poll() is None:
            launcher = psutil.Process(process.pid)
            return [*launcher.children(recursive=True), launcher]
    return []


def _memory_of(family: list[psutil.Process]) -> int:
    total = 0
    for member in family:
        with contextlib.suppress(psutil.Error):
            total += member.memory_info().rss
    return total
