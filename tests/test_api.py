"""Programs rely on these names and arguments. They may grow, and never shrink."""

import ast
import inspect
import textwrap
import zipfile
from dataclasses import MISSING, fields, is_dataclass

import pandas as pd
import plotly.graph_objects as go
import pytest

import dmrcs
from dmrcs.core.base.aliases import RELEASED
from support.command import dmrcs as command

# Each argument with its default, if it has one. New ones may only follow these.
SIGNATURES = {
    "Alternatives": "criteria ids values decisions colours=()",
    "Column": "name kind label='' help='' required=True blank_ok=False synonyms=() minimum=None above=None "
    "maximum=None unit='' needs='' could_be='' currency=None",
    "Criterion": "name goal label description='' unit='' percent=False target=None levels=()",
    "Example": "question caveat tables={} settings={}",
    "Model": "name title summary noun='option' settings tables=fn criteria example assumptions=() "
    "listed=False prepare measure=None solve search=None decision describe=fn plan=None "
    "downloads=None draws=None answers=None follow_up=None table_summary=None findings=None "
    "measure_panels=fn front_panels=fn choice_panels=fn "
    "praise={} more_examples={} featured='' way=None starting={} own_names=False exact_values=False "
    "lists_all=False instant=False solve_within=None score=None baselines=None own_plan=None "
    "spreads=fn doubts=None unanswered=fn answer=None",
    "Panel": "title text figure=None table=None half=False advanced=False",
    "Solution": "alternatives baselines=None details={} arrays={} warnings=() notes=()",
    "TableSpec": "name title description columns required=True keep_others=False",
    "decide": "table maximise=() minimise=() targets=None orders=None settings=None",
    "example": "model",
    "fit": "tests link='probit' log_age=False prior='flat' seed=1 cache=True reading=None",
    "life": "records distribution='weibull' shape=None forecast=None reading=None",
    "run": "study settings=None seed=None workers=1",
    "setting": "default label help='' options",
    "solve": "model tables=None settings=None seed=1 workers=1",
}
RESULT = {
    "plan_tests": "self tests",
    "prefer": "self preferences",
    "plan": "self",
    "figures": "self",
    "to_dict": "self others=False brief=False top=None",
    "save": "self path",
    "save_plan": "self path",
    "save_report": "self path",
    "search_within": "self limits workers=1",
    "score_plan": "self plan",
    "update": "self tables=None settings=None append=None workers=1",
    "history": "self",
    "what_if": "self settings=None multiply=None search=False workers=1",
}


def arguments(function):
    made = (
        {each.name: each.default_factory for each in fields(function)}
        if is_dataclass(function)
        else {}
    )
    made |= {old: made[new] for old, new in RELEASED.get(function.__name__, {}).items() if made}
    for name, each in inspect.signature(function).parameters.items():
        default = each.default if made.get(name, MISSING) is MISSING else made[name]()
        shown = "fn" if inspect.isfunction(default) else repr(default)
        yield name if default is each.empty else f"{name}={shown}"


def test_the_names():
    given = ["Baselines", "Download", "Evidence", "Limits", "OwnPlan", "Run", "Scores", "Table"]
    assert sorted(dmrcs.__all__) == sorted(
        [*SIGNATURES, *given, "InputError", "Result", "Settings", "WhatIf"]
    )
    members = {name for name in vars(dmrcs.Result) if not name.startswith("_")}
    properties = {"front", "recommended", "tied", "warnings", "contenders", "next_question"}
    assert members == {*RESULT, *properties}


@pytest.mark.parametrize("name", [*SIGNATURES, *(f"Result.{name}" for name in RESULT)])
def test_the_arguments_and_their_defaults(name):
    member = name.removeprefix("Result.")
    owner, pinned = (dmrcs, SIGNATURES) if member == name else (dmrcs.Result, RESULT)
    found, pinned = list(arguments(getattr(owner, member))), pinned[member].split()
    added = [each for each in found if each not in pinned]
    assert all("=" in each for each in added)
    if name == "Model":  # its arguments are all keywords, so their order binds no caller
        taken = inspect.signature(dmrcs.Model).parameters.values()
        assert {each.kind for each in taken} == {inspect.Parameter.KEYWORD_ONLY}
        assert set(pinned) <= set(found)
    else:
        assert found[: len(pinned)] == pinned


@pytest.mark.parametrize("name", dmrcs.__all__)
def test_every_public_name_and_field_has_a_docstring(name):
    node = ast.parse(textwrap.dedent(inspect.getsource(getattr(dmrcs, name)))).body[0]
    assert ast.get_docstring(node)
    members = node.body if isinstance(node, ast.ClassDef) else []
    for member, following in zip(members, [*members[1:], None], strict=False):
        if isinstance(member, ast.AnnAssign):
            assert isinstance(following, ast.Expr), member.target.id
        elif isinstance(member, ast.FunctionDef) and not member.name.startswith("_"):
            assert ast.get_docstring(member), member.name


def test_a_models_author_sees_the_required_fields_first():
    required = [each.default is each.default_factory is MISSING for each in fields(dmrcs.Model)]
    assert required[:9] == [True] * 9 and not any(required[9:])


def test_the_version_is_on_the_command_line_and_in_the_files(tmp_path):
    assert command("--version").stdout == f"dmrcs {dmrcs.__version__}\n"
    result = dmrcs.example("table")
    result.save(tmp_path / "study.dmrcs")
    result.save_report(tmp_path / "report.html")
    assert f'"version": "{dmrcs.__version__}"' in zipfile.Path(
        tmp_path / "study.dmrcs", "study.json"
    ).read_text("utf-8")
    assert f"dmrcs {dmrcs.__version__}" in (tmp_path / "report.html").read_text(encoding="utf-8")


def test_it_takes_and_returns_pandas_tables_and_plotly_figures():
    options = pd.DataFrame({"cost": [1.234, 2.5, 4], "life": [1, 5, 6]}, index=["007", "NA", "1E5"])
    result = dmrcs.decide(options, minimise=["cost"], maximise=["life"])
    assert result.front[["cost", "life"]].to_dict() == options.to_dict()
    assert result.recommended == "NA"
    assert all(isinstance(figure, go.Figure) for figure in result.figures().values())
    assert {"front", "mixture", "trade_off", "efficiency", "fws"} <= result.figures().keys()
    with pytest.raises(dmrcs.InputError, match="not on the front"):
        result.prefer(choice="other")


def test_own_tables_are_never_filled_in_from_the_example():
    with pytest.raises(dmrcs.InputError, match="needs a table: tests"):
        dmrcs.solve("stockpile", {"units": pd.DataFrame({"id": [1], "age": [3]})})
