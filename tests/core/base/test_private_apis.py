"""A library whose private parts we use is capped, and a missing part stops us with a message."""

import ast
import re
import subprocess
import sys
import tomllib
from importlib.metadata import version
from pathlib import Path

import pytest
from packaging.requirements import Requirement
from packaging.specifiers import SpecifierSet
from streamlit.testing.v1 import AppTest

from dmrcs import InputError
from dmrcs.core.base.private_apis import SUPPORTED, require
from dmrcs.pages.server.access import UNSUPPORTED
from dmrcs.pages.server.patches import PRIVATE_APIS, patch_streamlit

ROOT = Path(__file__).parents[3]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
NEEDS = {
    need.name: need.specifier
    for needs in (PROJECT["dependencies"], *PROJECT["optional-dependencies"].values())
    for need in map(Requirement, needs)
}


def test_the_caps_are_those_that_the_message_names_and_every_pin_is_within_its_bounds():
    capped = {name: bounds for name, bounds in NEEDS.items() if "<" in str(bounds)}
    assert capped == {name: SpecifierSet(bounds) for name, bounds in SUPPORTED.items()}
    listed = "".join(path.read_text(encoding="utf-8") for path in ROOT.glob("requirements*.txt"))
    pins = re.findall(r"^([\w-]+)==(\S+)", listed, re.MULTILINE)
    assert set(capped) <= dict(pins).keys()
    assert [(name, pin) for name, pin in pins if name in NEEDS and pin not in NEEDS[name]] == []


def test_every_private_name_that_the_source_uses_is_looked_for_first():
    sources = [
        path for each in ("cli", "core", "models", "pages") for path in (ROOT / each).rglob("*.py")
    ]
    sources += ROOT.glob("*.py")
    nodes = [node for path in sources for node in ast.walk(ast.parse(path.read_bytes()))]
    ours = {node.name for node in nodes if isinstance(node, ast.FunctionDef | ast.ClassDef)}
    ours |= {node.id for node in nodes if isinstance(node, ast.Name)}
    ours |= {
        node.attr
        for node in nodes
        if isinstance(node, ast.Attribute) and ast.unparse(node.value) == "self"
    }
    checked = {
        match[1]
        for node in nodes
        if isinstance(node, ast.Constant)
        and (match := re.fullmatch(r"[\w.]+:(?:\w+\.)*(\w+)", str(node.value)))
    }
    used = {
        node.attr
        for node in nodes
        if isinstance(node, ast.Attribute) and re.match(r"_[^_]", node.attr)
        if ast.unparse(node.value) not in ("self", "cls")
    }
    named_tuples = {"_replace", "_asdict", "_fields", "_make"}
    assert "_scriptrunner" in used
    assert used - ours - checked - named_tuples - {"_exit"} == set()


@pytest.mark.parametrize(
    "part",
    ["gone:name", "net_util:gone", "runtime.secrets:Gone._parse", "runtime.secrets:Secrets._x"],
)
def test_a_missing_module_class_or_attribute_is_named(part):
    with pytest.raises(InputError, match=f"lacks {part}\\. "):
        require("streamlit", [*PRIVATE_APIS["serialised_reruns"], part])


def test_started_through_streamlit_no_page_is_drawn_without_a_part(monkeypatch, capsys):
    monkeypatch.setitem(
        PRIVATE_APIS, "serialised_reruns", ("runtime.app_session:AppSession._gone",)
    )
    patch_streamlit.cache_clear()
    page = AppTest.from_file(str(ROOT / "app.py"), default_timeout=120).run()
    assert [each.value for each in page.error] == [UNSUPPORTED] and not page.button
    assert f"streamlit {version('streamlit')} is installed" in capsys.readouterr().err


def test_the_dashboard_does_not_start_without_a_part_that_it_wraps(tmp_path):
    script = """
from streamlit.runtime.media_file_manager import MediaFileManager
del MediaFileManager._drop_deferred_id
from dmrcs.cli import main
main()
"""
    command = [sys.executable, "-c", script, "--no-browser"]
    done = subprocess.run(command, capture_output=True, text=True, cwd=tmp_path, timeout=120)
    assert (done.returncode, done.stdout, done.stderr.count("\n")) == (2, "", 1)
    for said in (
        f"streamlit {version('streamlit')} is",
        SUPPORTED["streamlit"],
        "_drop_deferred_id",
    ):
        assert said in done.stderr
