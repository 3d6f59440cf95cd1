"""The `dmrcs` command in a process of its own."""

import json
import multiprocessing
import os
import runpy
import subprocess
import sys
import tempfile
from pathlib import Path
from types import ModuleType

import pytest

PATIENCE = 600
# Importing these takes longer than most commands do. Our own modules are left for each to import.
LIBRARIES = [
    *("pandas", "pyarrow.compute", "pyarrow.csv", "pydantic.main", "typer", "rich.table"),
    *("scipy.optimize", "scipy.spatial", "scipy.stats", "moocore", "plotly.graph_objects"),
]


def dmrcs(*arguments, **options):
    """Run the real command. With options for `subprocess.run`, it gets a new interpreter too."""
    arguments = list(map(str, arguments))
    if options or "forkserver" not in multiprocessing.get_all_start_methods():
        command = [sys.executable, "-m", "dmrcs", *arguments]
        return subprocess.run(
            command, capture_output=True, encoding="utf-8", timeout=PATIENCE, **options
        )
    forks = multiprocessing.get_context("forkserver")
    forks.set_forkserver_preload(LIBRARIES)
    with tempfile.TemporaryDirectory() as folder:
        outputs = [Path(folder, name) for name in ("stdout", "stderr")]
        process = forks.Process(target=_run, args=(arguments, dict(os.environ), outputs))
        # The fork would first run the main module again, and Streamlit leaves its last page there.
        with pytest.MonkeyPatch.context() as patch:
            patch.setitem(sys.modules, "__main__", ModuleType("__main__"))
            process.start()
        process.join(PATIENCE)
        if process.is_alive():
            process.kill()
            raise subprocess.TimeoutExpired(arguments, PATIENCE)
        printed = [each.read_text(encoding="utf-8") for each in outputs]
    return subprocess.CompletedProcess(arguments, process.exitcode, *printed)


def dmrcs_json(*arguments, **options):
    done = dmrcs(*arguments, "--json", **options)
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)


def _run(arguments, environment, outputs):
    os.environ.clear()
    os.environ.update(environment)
    for descriptor, path in enumerate(outputs, start=1):
        os.dup2(os.open(path, os.O_WRONLY | os.O_CREAT), descriptor)
    sys.argv[1:] = arguments
    runpy.run_module("dmrcs", run_name="__main__")
