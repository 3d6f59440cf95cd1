"""A setting that names columns is picked according to its role."""

from dataclasses import replace
from pathlib import Path

import pytest
from streamlit.testing.v1 import AppTest

from dmrcs import InputError, Settings, models, setting
from dmrcs.core.base.column_settings import ColumnCriterion, column_settings
from dmrcs.core.study.edits import blank_study, table_file, with_settings
from dmrcs.core.study.history.uploads import columns_kept
from dmrcs.core.study.inputs import Inputs
from dmrcs.core.study.stated_priorities import with_stated_priorities
from dmrcs.core.study.store import Store
from dmrcs.models.table import MODEL
from dmrcs.models.table.options import TableSettings

ROOT = Path(__file__).parents[3]
PROJECTS = b"Project,Site,Cost,Staff,Benefit\nA,North,5,2,9\nB,South,3,4,7\nC,North,8,1,12\n"


class Earlier(Settings):
    """Its list comes before that of the criteria, and must not be taken for it."""

    covariates: list[str] = setting([], "Covariates", columns_of="options", role="covariates")
    budgets: dict[str, float] = setting({}, "Budgets", columns_of="options", role="budgets")
    block: str | None = setting(None, "Block", columns_of="options", role="factors")
    region: str = setting("", "Region", columns_of="options", role="factors")


class Picked(TableSettings, Earlier):
    pass


PICKED = replace(MODEL, name="picked", settings=Picked)
CRITERIA = [{"column": "Cost", "goal": "min"}, {"column": "Benefit", "goal": "max"}]


def study_of(content, **settings):
    file = table_file(PICKED, "options", "projects.csv", content)
    return with_settings(PICKED, blank_study(PICKED).with_table("options", file), settings)


@pytest.fixture
def define(monkeypatch):
    monkeypatch.setattr("dmrcs.pages.parts.workspace.get_model", lambda name: PICKED)
    assert "picked" not in models.BUILT_IN
    page = AppTest.from_file(str(ROOT / "app.py"), default_timeout=120)
    page.query_params["study"] = study_id = Store.default().create(
        study_of(PROJECTS, criteria=CRITERIA), ""
    )
    yield page.switch_page("pages/1_Define.py").run(), lambda: Store.default().load(study_id)
    Store.default().delete(study_id)


def test_covariates_factors_and_budgets_are_picked_beside_the_criteria(define):
    page, saved = define
    assert page.multiselect(key="setting-covariates").options == PROJECTS.decode().split()[0].split(
        ","
    )
    page.multiselect(key="setting-covariates").select("Site").select("Staff").run()
    page.selectbox(key="setting-block").select("Site").run()
    page.number_input(key="setting-budgets-Staff").set_value(6).run()
    page.number_input(key="setting-budgets-Cost").set_value(0).run()
    page.selectbox(key="goal-Staff").select("min").run()
    assert not (page.exception or page.error)
    found = saved().settings
    assert (found["covariates"], found["block"]) == (["Site", "Staff"], "Site")
    assert (found["budgets"], found["spreads"]) == ({"Staff": 6, "Cost": 0}, {})
    assert [each["column"] for each in found["criteria"]] == ["Cost", "Benefit", "Staff"]
    page.number_input(key="setting-budgets-Staff").set_value(None).run()
    assert saved().settings["budgets"] == {"Cost": 0}
    page.selectbox(key="setting-region").select("Site").run()
    page.selectbox(key="setting-region").set_value(None).run()
    assert not page.error and saved().settings["region"] == ""


def test_a_tables_own_directions_go_to_the_criteria_alone():
    study = study_of(PROJECTS + b"Direction,,min,,max\n", covariates=["Site"])
    settings = with_stated_priorities(Inputs(PICKED, study)).settings
    assert settings["covariates"] == ["Site"]
    assert [(each["column"], each["goal"]) for each in settings["criteria"]] == [
        ("Cost", "min"),
        ("Benefit", "max"),
    ]


def test_a_new_file_keeps_the_columns_that_it_still_has_in_every_role():
    given = {"covariates": ["Site", "Staff"], "budgets": {"Cost": 9, "Staff": 6}, "block": "Site"}
    study = replace(blank_study(PICKED), settings=given | {"criteria": CRITERIA, "region": "Site"})
    assert columns_kept(Inputs(PICKED, study), "options", ("Staff", "Cost")) == {
        "covariates": ["Staff"],
        "budgets": {"Cost": 9, "Staff": 6},
        "block": None,
        "region": "",
        "criteria": CRITERIA[:1],
    }


def test_a_setting_without_a_role_has_the_one_that_its_type_implied():
    class Released(Settings):
        name: str | None = setting(None, "Name", columns_of="rows")
        goals: list[ColumnCriterion] = setting([], "Goals", columns_of="rows")
        margins: dict[str, float] = setting({}, "Margins", columns_of="rows")
        others: list[str] = setting([], "Others", columns_of="rows")

    roles = [each.role for each in column_settings(Released)]
    assert roles == ["names", "criteria", "spreads", "covariates"]


@pytest.mark.parametrize(
    ("key", "value"),
    [
        ("covariates", ["Site", "Size"]),
        ("covariates", "Size"),
        ("budgets", {"Size": 1}),
        ("block", "Size"),
    ],
)
def test_a_pick_that_the_table_lacks_is_refused(key, value):
    with pytest.raises(InputError, match=r"names Size, but projects\.csv has no such") as refusal:
        _ = Inputs(PICKED, study_of(PROJECTS, criteria=CRITERIA, **{key: value})).problem
    error = refusal.value
    assert (error.kind, error.setting, error.table, error.column) == (
        "setting",
        key,
        "options",
        "Size",
    )


def test_a_header_that_is_asked_for_twice_is_not_called_missing():
    twice = [*CRITERIA, {"column": "cost", "goal": "max"}]
    with pytest.raises(InputError, match="the column 'Cost' is asked for twice"):
        _ = Inputs(PICKED, study_of(PROJECTS, criteria=twice)).problem


def test_a_misspelt_role_is_refused():
    with pytest.raises(ValueError, match="The role of Covariates must be one of names, "):
        setting([], "Covariates", columns_of="options", role="covariate")
