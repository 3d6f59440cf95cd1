"""Ctrl+C, a full disk and a closed pipe end a command with no traceback."""

import contextlib
import os
import signal
import subprocess
import sys

import pytest

import dmrcs
from dmrcs.core.jobs.interrupts import interruptible
from dmrcs.core.jobs.run import Run
from dmrcs.core.model import ASSETS
from dmrcs.core.study import compute
from support.studies import inputs_for

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="Linux's signals and devices")
DECIDE = ("decide", ASSETS / "examples/table/options.csv", "--min", "Price ($)", "--max", "Support")


@pytest.fixture(autouse=True)
def heeding_ctrl_c():
    """A test run in the background starts with it ignored."""
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, before)


def ended(*arguments, script="", **streams):
    command = [sys.executable, "-c", f"{script}\nfrom dmrcs.cli import main\nmain()", *arguments]
    streams = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, **streams}
    return subprocess.run(command, text=True, timeout=300, start_new_session=True, **streams)


@pytest.mark.parametrize("arguments", [["--version"], DECIDE], ids=["buffered", "a table"])
def test_output_to_a_full_disk_ends_in_one_message(arguments):
    with open("/dev/full", "w") as full:  # noqa: PTH123
        done = ended(*arguments, stdout=full)
    errors = [line for line in done.stderr.splitlines() if not line.startswith("Warning: ")]
    assert errors == ["Error: The output cannot be written: No space left on device."]
    assert done.returncode == 2


def test_a_closed_pipe_ends_quietly():
    reader, writer = os.pipe()
    os.close(reader)
    done = ended("--version", stdout=writer)
    os.close(writer)
    assert (done.returncode, done.stderr) == (1, "")


def test_a_workbook_that_has_no_room_to_be_unpacked_is_refused(tmp_path, monkeypatch):
    dmrcs.example("table").save_plan(tmp_path / "t.xlsx")
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path / "missing"))
    with pytest.raises(dmrcs.InputError, match="no temporary file can be written"):
        dmrcs.decide(tmp_path / "t.xlsx", maximise=["Life (years)"], minimise=["Price ($)"])


@pytest.mark.parametrize("instead", [None, ImportError, dmrcs.InputError])
def test_an_interrupt_outlasts_code_that_swallows_it_or_raises_something_else(instead):
    with pytest.raises(KeyboardInterrupt), interruptible():
        with contextlib.suppress(BaseException):
            signal.raise_signal(signal.SIGINT)
        if instead:
            raise instead
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler


def test_ctrl_c_while_pymc_samples_stops_the_fit_and_caches_nothing(tmp_path, monkeypatch):
    monkeypatch.setenv("DMRCS_HOME", str(tmp_path))
    heard = []

    def report(done, message):
        if message == "Fitting the reliability curve":
            heard.append(done)
            signal.raise_signal(signal.SIGINT)

    with pytest.raises(KeyboardInterrupt):
        compute.measure(inputs_for("stockpile-flares"), Run(report=report))
    assert (len(heard), list(tmp_path.rglob("*.npz"))) == (1, [])


IN_A_BATCH = """
import os, signal, time
from dmrcs.cli import app
from dmrcs.core.jobs.run import Run

def press_ctrl_c(done, message):
    if done:  # as a terminal does, to this command and its workers
        os.killpg(os.getpid(), signal.SIGINT)

@app.command()
def wait():
    Run(workers=2, report=press_ctrl_c).map(time.sleep, [0, *[600] * 30], "")
"""
IN_A_CALLBACK = """
import ctypes, signal, time
from dmrcs.cli import app, exits
exits.TIDYING_SECONDS = 0.1

@app.command()
def wait():
    ctypes.CFUNCTYPE(None)(lambda: signal.raise_signal(signal.SIGINT))()
    time.sleep(600)
"""


@pytest.mark.parametrize("script", [IN_A_BATCH, IN_A_CALLBACK], ids=["workers", "compiled code"])
def test_ctrl_c_ends_a_command_in_silence(script):
    done = ended("wait", script=script)
    assert (done.returncode, done.stdout, done.stderr) == (130, "", "")
