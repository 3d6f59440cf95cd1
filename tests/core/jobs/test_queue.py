import os
import subprocess
import sys
from types import SimpleNamespace

import psutil
import pytest

from dmrcs.core.jobs import queue, worker
from dmrcs.core.jobs.queue import JobQueue
from support.server import wait_until

WORKER = """
import os, subprocess, sys, time
from pathlib import Path
from dmrcs.core.jobs.run import Run
from dmrcs.core.base.errors import InputError
from dmrcs.core.jobs.worker import serve

def work(request, report):
    print("chatter from a library")
    if request["do"] == "refuse":
        raise InputError("Row 3 is wrong.")
    if request["do"] == "crash":
        1 / 0
    while request["do"] == "linger":  # like a pool, it replaces a process that ends
        child = subprocess.Popen([sys.executable, "-c", "import time; time.sleep(120)"])
        report(0.5, str(child.pid))
        child.wait()
    if request["do"] == "priority":
        raise InputError(str(os.nice(0)))
    if request["do"] == "share":
        Run(workers=2).map(abs, range(4), "")
        assert list(Path("/dev/shm").glob(f"sem.loky-{os.getpid()}-*"))
        report(0.5, "")
        Run(workers=2).map(time.sleep, [request["seconds"]] * 2, "")

serve(work)
"""
COMMAND = [sys.executable, "-c", WORKER]


def gone(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def lingering(jobs, key):
    job = jobs.submit(key, {"do": "linger"})
    wait_until(lambda: job.fraction == 0.5)
    return job, [psutil.Process(job.process.pid), psutil.Process(int(job.message))]


@pytest.mark.parametrize(
    ("do", "state", "message"),
    [
        ("finish", "done", ""),
        ("refuse", "failed", "Row 3 is wrong."),
        ("crash", "failed", "ZeroDivisionError"),
    ],
)
def test_how_a_job_ends(do, state, message):
    job = JobQueue(COMMAND, 2).submit("a", {"do": do})
    wait_until(lambda: not job.active)
    assert job.state == state
    assert message in job.message


def test_work_waits_its_turn_and_cancel_stops_every_process():
    jobs = JobQueue(COMMAND, 2)
    (first, family), _ = lingering(jobs, "a"), lingering(jobs, "b")
    third, fourth = jobs.submit("c", {"do": "finish"}), jobs.submit("d", {"do": "finish"})
    assert [jobs.place(job) for job in (first, third, fourth)] == [0, 1, 2]
    assert jobs.submit("a", {"do": "linger"}) is first
    jobs.cancel("a")
    wait_until(lambda: all(map(gone, family)) and fourth.state == "done")
    assert first.state == "cancelled"
    jobs.cancel("b")


def test_cancel_leaves_a_worker_no_time_to_replace_its_processes(monkeypatch):
    jobs = JobQueue(COMMAND, 2)
    job, (parent, child) = lingering(jobs, "a")
    kill = psutil.Process.kill

    def kill_late(process):
        wait_until(lambda: gone(parent) or job.message != str(child.pid))
        kill(process)

    monkeypatch.setattr(psutil.Process, "kill", kill_late)
    jobs.cancel("a")
    wait_until(lambda: job.process is None and gone(child))
    assert job.message == str(child.pid)


def test_a_killed_worker_leaves_a_way_forward():
    job, family = lingering(JobQueue(COMMAND, 2), "a")
    for process in family:
        process.kill()
    wait_until(lambda: not job.active)
    assert job.state == "failed"
    assert "start it again" in job.message


def test_no_worker_outlives_its_server():
    script = f"""
import time
from dmrcs.core.jobs.queue import JobQueue
job = JobQueue({COMMAND!r}, 2).submit("a", {{"do": "linger"}})
while job.fraction < 0.5:
    time.sleep(0.05)
print("ready", flush=True)
time.sleep(120)
"""
    with subprocess.Popen([sys.executable, "-c", script], stdout=subprocess.PIPE) as server:
        server.stdout.readline()
        family = psutil.Process(server.pid).children(recursive=True)
        server.kill()
    assert len(family) == 2
    wait_until(lambda: all(map(gone, family)), 20)


def test_finished_jobs_are_forgotten(monkeypatch):
    monkeypatch.setattr(queue, "MAX_FINISHED", 2)
    jobs = JobQueue(COMMAND, 2)
    for key in "abcde":
        jobs.submit(key, {"do": "finish"})
        jobs.cancel(key)
    assert [key for key in "abcde" if jobs.get(key)] == ["c", "d", "e"]


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has no nice values")
def test_a_worker_has_low_priority_but_not_so_low_that_it_starves():
    job = JobQueue(COMMAND, 2).submit("a", {"do": "priority"})
    wait_until(lambda: not job.active)
    assert int(job.message) == min(os.nice(0) + 5, 19)


def test_a_worker_has_low_priority_on_windows(monkeypatch):
    asked = []
    monkeypatch.setattr(worker, "sys", SimpleNamespace(platform="win32"))
    monkeypatch.setattr(psutil, "BELOW_NORMAL_PRIORITY_CLASS", 0x4000, raising=False)
    monkeypatch.setattr(psutil.Process, "nice", lambda self, value: asked.append((self.pid, value)))
    worker.lower_priority()
    assert asked == [(os.getpid(), 0x4000)]


# A subreaper inherits orphans, as process 1 does.
AS_PROCESS_1 = f"""
import ctypes, os, signal, sys, time, psutil
from pathlib import Path
from dmrcs.core.jobs.queue import JobQueue
PR_SET_CHILD_SUBREAPER = 36
assert ctypes.CDLL(None).prctl(PR_SET_CHILD_SUBREAPER, 1, 0, 0, 0) == 0
jobs, end = JobQueue({COMMAND!r}, 2), sys.argv[1]
job = jobs.submit("a", {{"do": "share", "seconds": 0 if end == "done" else 120}})
pid = job.process.pid
while job.active and job.fraction < 0.5:
    time.sleep(0.05)
if end == "cancelled":
    jobs.cancel("a")
if end == "failed":
    os.kill(pid, signal.SIGKILL)

def has_children():
    # The kernel answers in one step. psutil's scan misses those that change parent meanwhile.
    try:
        os.waitid(os.P_ALL, 0, os.WEXITED | os.WNOHANG | os.WNOWAIT)
    except ChildProcessError:
        return False
    return True

deadline = time.monotonic() + 30
while (job.active or has_children()) and time.monotonic() < deadline:
    time.sleep(0.05)
print(job.state, psutil.Process().children(), list(Path("/dev/shm").glob(f"sem.loky-{{pid}}-*")))
"""


@pytest.mark.skipif(sys.platform != "linux", reason="needs a subreaper and /dev/shm")
@pytest.mark.parametrize("end", ["done", "cancelled", "failed"])
def test_a_parallel_job_leaves_no_zombie_and_no_semaphore(end):
    done = subprocess.run([sys.executable, "-c", AS_PROCESS_1, end], capture_output=True, text=True)
    assert done.stdout == f"{end} [] []\n"
    assert done.stderr.replace("chatter from a library\n", "") == ""
