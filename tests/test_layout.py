"""Imports point one way, heavy libraries load late, and the wheel is whole."""

import ast
import re
import shutil
import subprocess
import sys
import zipfile
from collections import Counter
from importlib.util import resolve_name
from pathlib import Path

import pytest

import dmrcs
from dmrcs.models import BUILT_IN
from support.docs import blocks

ROOT = Path(__file__).parents[1]
SHIPPED = ("cli", "core", "models", "pages", "assets")
SOURCES = [
    *ROOT.glob("*.py"),
    *(path for folder in SHIPPED for path in (ROOT / folder).rglob("*.py")),
]


def imports_of(path):
    package = ".".join(["dmrcs", *path.relative_to(ROOT).parent.parts])
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            module = resolve_name("." * node.level + (node.module or ""), package)
            yield from (f"{module}.{alias.name}" for alias in node.names)


def allowed(importer, imported):
    """`importer` is a path's parts, and `imported` a module's."""
    if imported[0] == "streamlit":
        return importer[0] in ("app.py", "pages")
    if imported[0] != "dmrcs" or imported[1:2] == ["core"]:
        return True
    own_model = imported[1:3] == list(importer[:2])
    a_model = imported[1:2] == ["models"] and imported[2:3] and imported[2] in BUILT_IN
    if importer[0] == "core":
        return False
    if importer[0] == "models":
        return own_model or (len(importer) == 2 and imported[1] == "models")
    return not (a_model and importer[0] in ("app.py", "pages"))


def test_imports_point_one_way_and_no_page_or_model_knows_another_model():
    assert len(SOURCES) > 100
    wrong = [
        f"{path.relative_to(ROOT)} imports {name}"
        for path in SOURCES
        for name in imports_of(path)
        if not allowed(path.relative_to(ROOT).parts, name.split("."))
    ]
    assert wrong == []


@pytest.mark.parametrize(
    ("importer", "imported"),
    [
        ("core/study/store.py", "dmrcs.models.get_model"),
        ("core/plots/theme.py", "streamlit"),
        ("models/spares/plan.py", "dmrcs.models.refresh.plan"),
        ("models/spares/plan.py", "dmrcs.pages.parts"),
        ("pages/parts/home.py", "dmrcs.models.stockpile"),
    ],
)
def test_the_import_rule_catches_each_wrong_direction(importer, imported):
    assert not allowed(tuple(importer.split("/")), imported.split("."))


TREE, TABLES = blocks(ROOT / "docs" / "architecture.md", "text")[:2]
# In each folder, a name may import only those before it.
ORDERS = {
    "core": re.findall(r"^  (\w+)", TREE[TREE.index("\ncore/") :], re.MULTILINE),
    "core/tables": TABLES.split(),
    "pages": ["server", "parts", "1_Define", "2_Measure", "3_Reduce", "4_Combine", "5_Select"],
}


def backward_imports(folder, order):
    package = f"dmrcs.{folder.replace('/', '.')}."
    return [
        f"{path.relative_to(ROOT)} imports {name}"
        for path in (ROOT / folder).rglob("*.py")
        for name in imports_of(path)
        if name.startswith(package)
        and order.index(name.removeprefix(package).split(".")[0])
        > order.index(path.relative_to(ROOT / folder).parts[0].removesuffix(".py"))
    ]


@pytest.mark.parametrize("folder", ORDERS)
def test_a_folders_entries_have_an_order(folder):
    inside = (path.relative_to(ROOT / folder) for path in (ROOT / folder).rglob("*.py"))
    assert {path.parts[0].removesuffix(".py") for path in inside} == {*ORDERS[folder], "__init__"}
    assert backward_imports(folder, ORDERS[folder]) == []
    assert backward_imports(folder, ORDERS[folder][::-1])


def test_no_folder_holds_more_than_twenty_source_files():
    files = [*SOURCES, *(ROOT / "tests").rglob("*.py"), *(ROOT / "benchmarks").rglob("*.py")]
    sizes = Counter(path.parent.relative_to(ROOT) for path in files)
    assert {folder: size for folder, size in sizes.items() if size > 20} == {}


def test_the_tests_folders_are_the_sources():
    tested = {path.parent.relative_to(ROOT / "tests") for path in ROOT.glob("tests/**/test_*.py")}
    mirrored = [folder for folder in tested if folder.parts[:1] != ("browser",)]
    assert len(mirrored) > 20
    assert [folder for folder in mirrored if not (ROOT / folder / "__init__.py").exists()] == []


def test_every_model_has_the_skeleton_that_the_manual_describes():
    skeleton = ["settings", "tables", "solve", "baselines", "plan", "what_if"]
    lacking = {
        (name, file)
        for name in {*BUILT_IN} - {"table"}
        for file in [*skeleton, "panels/measure", "panels/choice"]
        if not (ROOT / "models" / name / f"{file}.py").exists()
    }
    assert lacking == {("replacement", "tables")}


def test_the_home_page_and_every_examples_pages_load_no_heavy_library():
    script = f"""
import sys
from streamlit.testing.v1 import AppTest
app = AppTest.from_file({str(ROOT / "app.py")!r}, default_timeout=120).run()
assert len(app.button) >= 12 and not app.exception and not app.warning
for name in {BUILT_IN!r}:
    for step in {sorted(f"pages/{path.name}" for path in ROOT.glob("pages/[1-5]_*.py"))!r}:
        app.query_params = {{"example": name}}
        app.switch_page(step).run()
        assert app.title and not (app.exception or app.error or app.info), (name, step)
print([name for name in ("pymc", "pytensor", "numba", "smac", "distributed", "pymoo") if name in sys.modules])
"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert done.stdout.strip() == "[]", done.stderr


def test_the_wheel_holds_every_source_and_data_file_under_one_name(tmp_path):
    copy = tmp_path / "some-clone"
    shutil.copytree(
        ROOT,
        copy,
        ignore=shutil.ignore_patterns(
            ".venv", ".git", ".*_cache", "__pycache__", "build", "*.egg-info"
        ),
    )
    build = [sys.executable, "-m", "build", "--wheel", "--no-isolation", "--outdir", tmp_path, copy]
    subprocess.run(build, check=True, capture_output=True, cwd=tmp_path)
    (wheel,) = tmp_path.glob("*.whl")
    packed = {name for name in zipfile.ZipFile(wheel).namelist() if ".dist-info/" not in name}
    files = [
        *copy.glob("*.py"),
        copy / ".streamlit/config.toml",
        copy / "py.typed",
        *(p for each in SHIPPED for p in (copy / each).rglob("*")),
    ]
    assert packed == {
        f"dmrcs/{path.relative_to(copy).as_posix()}" for path in files if path.is_file()
    }


def test_the_public_api_is_what_the_manual_lists():
    manual = (ROOT / "docs" / "python.md").read_text(encoding="utf-8")
    members = [name for name in vars(dmrcs.Result) if not name.startswith("_")]
    named = set(re.findall(r"`(\w+)[`(]", manual))
    assert [name for name in [*dmrcs.__all__, *members] if name not in named] == []
