"""The machines that people have. What Windows does differently is injected, so these run anywhere."""

import json
import os
import re
import subprocess
import sys
import tomllib
from importlib.metadata import version
from pathlib import Path

import pytest
from packaging.requirements import Requirement

from dmrcs import fit
from support.command import dmrcs
from support.server import Server

ROOT = Path(__file__).parents[1]

# Typer asks `os.name` whether to expand arguments. Nothing else may be told so: pathlib would break.
TYPER_ON_WINDOWS = """
import os, types, typer.core
typer.core.os = types.SimpleNamespace(**{**vars(os), "name": "nt"})
from dmrcs.cli import main
main()
"""


def python(script, *arguments, **options):
    command = [sys.executable, "-c", script, *map(str, arguments)]
    done = subprocess.run(command, capture_output=True, encoding="utf-8", **options)
    assert done.returncode == 0, done.stderr
    return done


def test_arguments_arrive_as_they_were_typed_on_windows(tmp_path):
    (tmp_path / "t.csv").write_text("name,~,t*,$PATH\nAlder,1,1,9\nBirch,2,2,1\n")
    criteria = ("--min", "~", "--min", "t*", "--max", "$PATH")
    done = python(TYPER_ON_WINDOWS, "decide", "t.csv", *criteria, cwd=tmp_path)
    assert "Recommended: Alder" in done.stdout


def test_redirected_output_is_utf_8_whatever_the_code_page(tmp_path):
    (tmp_path / "t.csv").write_text("name,cost,life\nŁódź ≥ é,1,9\nb,2,1\n", encoding="utf-8")
    options = {"cwd": tmp_path, "env": {**os.environ, "PYTHONIOENCODING": "cp1252"}}
    chosen = dmrcs("decide", "t.csv", "--min", "cost", "--max", "life", **options)
    assert "Recommended: Łódź ≥ é" in chosen.stdout
    assert "Łé.csv" in dmrcs("decide", "Łé.csv", "--min", "cost", "--max", "life", **options).stderr


FIT = """
import json, shutil, sys, dmrcs
from numba.core.event import install_recorder
with install_recorder("numba:compile") as compiled:
    fit = dmrcs.fit(sys.argv[1], cache=False)
graphs = [event for _, event in compiled.buffer if "fgraph" in str(event.data["dispatcher"])]
print(json.dumps([shutil.which("g++"), bool(graphs), fit["intercept"], fit["slope"]]))
"""


def test_the_fit_is_compiled_and_the_same_with_no_compiler_and_no_home(tmp_path):
    tests = ROOT / "assets" / "examples" / "stockpile" / "tests.csv"
    (tmp_path / "file").touch()
    home = str(tmp_path / "file" / "home")  # not even root can make a folder inside a file
    bare = {name: value for name, value in os.environ.items() if not name.startswith("XDG_")}
    bare |= {"PATH": str(tmp_path), "HOME": home, "USERPROFILE": home, "LOCALAPPDATA": home}
    done, here = python(FIT, tests, env=bare), fit(tests)
    assert json.loads(done.stdout) == [None, True, here["intercept"], here["slope"]]
    assert done.stderr == ""


def test_compiled_code_runs_where_nothing_can_be_cached():
    script = """
from numba.core import caching
def refuse(self):
    raise PermissionError
caching._CacheLocator.ensure_cache_path = refuse
import numpy as np
import dmrcs.models.spares.simulator.events
import dmrcs.models.stockpile.search.descent
import dmrcs.models.stockpile.search.moves
from dmrcs.models.maintenance.search.kernels import _uniform
print(_uniform(np.zeros(1, np.uint64)), len(_uniform.signatures))
"""
    assert python(script).stdout.split() == [str((1442695040888963407 >> 11) / 2**53), "1"]


def test_the_images_health_check_follows_the_base_path_and_port(tmp_path):
    dockerfile = (ROOT / "Dockerfile").read_text(encoding="utf-8")
    _, *check = json.loads(re.search(r"HEALTHCHECK .*\n\s+CMD (.*)", dockerfile)[1])
    env = {re.search(r"ENV (\w+)=/data/address", dockerfile)[1]: str(tmp_path / "address")}

    def healthy():
        done = subprocess.run([sys.executable, *check], env=os.environ | env, capture_output=True)
        return done.returncode == 0

    with Server(tmp_path, "--base-path", "tools/dmrcs", base="/tools/dmrcs", env=env):
        assert healthy()
    assert not healthy()


@pytest.mark.parametrize(("name", "unfit"), [("smac", "2.4.0"), ("pymoo", "0.6.3")])
def test_releases_that_crash_or_may_change_private_methods_are_not_allowed(name, unfit):
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    needs = map(Requirement, project["dependencies"] + project["optional-dependencies"]["tune"])
    allowed = next(need.specifier for need in needs if need.name == name)
    assert version(name) in allowed and unfit not in allowed
