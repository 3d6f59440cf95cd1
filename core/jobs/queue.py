"""A queue of jobs, each run in a process of its own so that Cancel really stops it."""

from __future__ import annotations

import contextlib
import json
import os
import subprocess
import sys
import threading
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, Literal

import psutil

from ..base.errors import InputError
from ..base.messages import Message
from .worker import kill_family

State = Literal["waiting", "running", "done", "failed", "cancelled"]

MAX_WAITING = 50
MAX_FINISHED = 200
STOPPED = (
    "The work stopped unexpectedly, perhaps because the computer ran out of memory. "
    "Nothing was lost: you can start it again."
)


@dataclass(eq=False)
class Job:
    request: Mapping[str, Any]
    state: State = "waiting"
    fraction: float = 0.0
    message: str = "Starting"
    process: subprocess.Popen[str] | None = None

    @property
    def active(self) -> bool:
        return self.state in ("waiting", "running")


class JobQueue:
    """At most one job for each key. `command` starts a process that calls `worker.serve`."""

    def __init__(self, command: Sequence[str], cores: int) -> None:
        self._command = list(command)
        self._cores = cores
        self._slots = max(2, cores // 2)  # two, so that a quick fit need not wait out a search
        self._jobs: dict[str, Job] = {}
        self._lock = threading.RLock()

    def submit(self, key: str, request: Mapping[str, Any]) -> Job:
        """Queue `request` in place of the key's last job, unless that is the same and under way."""
        with self._lock:
            if (job := self._jobs.get(key)) and job.active and job.request == request:
                return job
            self.cancel(key)
            if len(self._in_state("waiting")) >= MAX_WAITING:
                raise InputError(
                    "The server has too much work waiting. Try again in a few minutes."
                )
            self._jobs.pop(key, None)
            job = self._jobs[key] = Job(request)
            finished = [name for name, each in self._jobs.items() if not each.active]
            for name in finished[:-MAX_FINISHED]:
                del self._jobs[name]
            self._start_next()
            return job

    def get(self, key: str) -> Job | None:
        return self._jobs.get(key)

    def snapshot(self, key: str) -> Job | None:
        """The key's job as it is now. What `get` returns goes on changing."""
        with self._lock:
            return replace(job) if (job := self._jobs.get(key)) else None

    def active(self) -> int:
        with self._lock:
            return sum(job.active for job in self._jobs.values())

    def place(self, job: Job) -> int:
        """1 if the job is next in line; 0 if it is not waiting."""
        with self._lock:
            waiting = self._in_state("waiting")
            return waiting.index(job) + 1 if job in waiting else 0

    def cancel(self, key: str) -> None:
        with self._lock:
            if (job := self._jobs.get(key)) and job.active:
                job.state = "cancelled"
                if job.process:
                    with contextlib.suppress(psutil.NoSuchProcess):
                        kill_family(psutil.Process(job.process.pid))

    def _in_state(self, state: State) -> list[Job]:
        return [job for job in self._jobs.values() if job.state == state]

    def _start_next(self) -> None:
        running = len(self._in_state("running"))
        for job in self._in_state("waiting")[: self._slots - running]:
            try:
                job.process = subprocess.Popen(
                    self._command,
                    stdin=subprocess.PIPE,
                    stdout=subprocess.PIPE,
                    text=True,
                    process_group=0,
                )
            except OSError as error:
                job.state, job.message = "failed", f"The work could not start: {error.strerror}."
                continue
            job.state = "running"
            workers = max(1, self._cores // self._slots) if running else self._cores
            threading.Thread(
                target=self._follow, args=(job, job.process, workers), daemon=True
            ).start()
            running += 1

    def _follow(self, job: Job, process: subprocess.Popen[str], workers: int) -> None:
        assert process.stdin and process.stdout
        outcome: tuple[State, str] = ("failed", STOPPED)
        # The pipe stays open to the end: its closing tells the worker that the server is gone.
        with contextlib.suppress(OSError, ValueError), process:
            print(json.dumps({**job.request, "workers": workers}), file=process.stdin, flush=True)
            for line in process.stdout:
                state, fraction, parts = json.loads(line)
                message = Message.from_json(parts)
                if state == "running":
                    job.fraction, job.message = fraction, message
                else:
                    outcome = (state, message)
                    break
        with self._lock:
            job.process = None
            if job.state == "running":
                job.state, job.message = outcome
            self._start_next()
        _collect_orphans(process.pid)


def _collect_orphans(group: int) -> None:
    """As process 1 of a container, the server inherits a worker's children, and their zombies."""
    if sys.platform != "win32":
        with contextlib.suppress(ChildProcessError):
            while True:
                os.waitpid(-group, 0)
