"""The manual's code and commands run, and its links lead somewhere."""

import json
import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

from support.command import dmrcs_json
from support.docs import ROOT, blocks, install_plugin

PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted((ROOT / "docs").rglob("*.md"))]
# Blocks marked `sh` install things, start servers or take minutes. Those marked `bash` run here.
RUNNERS = {"python": [sys.executable, "-c"], "bash": ["bash", "-euo", "pipefail", "-c"]}
RUNNABLE = [(page, kind) for page in PAGES for kind in RUNNERS if blocks(page, kind)]


@pytest.mark.parametrize(
    ("page", "kind"), RUNNABLE, ids=[f"{page.name}-{kind}" for page, kind in RUNNABLE]
)
def test_the_code_on_a_page_runs(page, kind, tmp_path):
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    command = [*RUNNERS[kind], "\n".join(blocks(page, kind))]
    done = subprocess.run(
        command, cwd=tmp_path, env={**os.environ, "PATH": path}, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_to_files(page):
    targets = re.findall(r"\]\(([^)#]+)[^)]*\)", page.read_text(encoding="utf-8"))
    assert [
        each for each in targets if "://" not in each and not (page.parent / each).exists()
    ] == []


def test_the_manuals_model_reaches_the_command_line_through_its_entry_point(tmp_path):
    env = {**os.environ, **install_plugin(tmp_path / "site")}
    subprocess.run(
        [sys.executable, "-m", "dmrcs", "new", "redundancy", tmp_path / "s"], env=env, check=True
    )
    found = dmrcs_json("run", tmp_path / "s" / "study.toml", "--set", "reliability=0.5", env=env)
    by_units = {each["decision"]["units"]: each["values"] for each in found["front"]}
    assert by_units[3] == {"cost": 3600, "reliability": 0.875}, json.dumps(found)
