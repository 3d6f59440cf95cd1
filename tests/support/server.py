"""The real server in a process of its own, and waiting for it."""

import contextlib
import os
import socket
import subprocess
import sys
import time
import urllib.request
from pathlib import Path

import psutil


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


def wait_until(condition, seconds=60, what="the condition"):
    deadline = time.monotonic() + seconds
    while not (found := condition()):
        assert time.monotonic() < deadline, f"Gave up waiting for {what}."
        time.sleep(0.1)
    return found


def answers(url):
    with contextlib.suppress(OSError):
        return urllib.request.urlopen(url, timeout=2).status == 200
    return False


class Server:
    """`dmrcs` on 127.0.0.1, with its store in `home`, which is also its working folder."""

    def __init__(
        self, home, *flags, env=None, command=(sys.executable, "-m", "dmrcs"), port=None, base=""
    ):
        self.home, self.port = Path(home), port or free_port()
        self.url = f"http://127.0.0.1:{self.port}{base}"
        self.log = self.home / "server.log"
        self.command = [*map(str, command), "--port", str(self.port), "--no-browser", *flags]
        self.env = {**os.environ, "DMRCS_HOME": str(home), **(env or {})}

    def start(self):
        self.home.mkdir(parents=True, exist_ok=True)
        with self.log.open("ab") as log:
            self.process = subprocess.Popen(
                self.command, env=self.env, cwd=self.home, stdout=log, stderr=log
            )
        wait_until(
            lambda: self.process.poll() is not None or answers(f"{self.url}/_stcore/health"),
            120,
            "the server",
        )
        assert self.process.poll() is None, self.log.read_text()
        return self

    def workers(self):
        return psutil.Process(self.process.pid).children(recursive=True)

    @contextlib.contextmanager
    def paused(self):
        """What is done meanwhile reaches the server all at once."""
        process = psutil.Process(self.process.pid)
        process.suspend()
        try:
            yield
        finally:
            process.resume()

    def kill(self):
        self.process.kill()
        self.process.wait()

    __enter__ = start

    def __exit__(self, *_):
        self.kill()
