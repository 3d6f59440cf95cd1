import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import pytest

import dmrcs
from dmrcs.core.explain import panels
from dmrcs.core.jobs.run import Run
from dmrcs.core.study.edits import with_overrides
from dmrcs.core.study.inputs import Inputs
from dmrcs.core.study.migration.results import migrated
from dmrcs.models.stockpile import MODEL
from support.models.stockpile import TESTS, UNITS
from support.studies import inputs_for, solved

FORMAT_1 = Path(__file__).parents[2] / "fixtures" / "format-1" / "stockpile.dmrcs"


def changed(example, tables, settings):
    study = inputs_for("stockpile", tables, **settings).study
    return Inputs(MODEL, replace(study, results=example.study.results))


@pytest.mark.parametrize(
    ("tables", "settings"),
    [
        ({"units": UNITS.assign(age=UNITS["age"] + 1)}, {}),
        ({"current_plan": UNITS[["id"]].assign(period=[1, 2, 3, 4] * 50)}, {}),
        ({}, {"demand": [10, 20]}),
        ({}, {"period_length": 6}),
        ({}, {"criteria": ["uncertainty", "expected_failures"]}),
        ({}, {"shelf_life": 130}),
        ({}, {"reliability_floor": 0.5}),
        ({}, {"as_of": "2024-01-01"}),
        ({}, {"method": "projected"}),
        ({}, {"tuning": {"population": 20}}),
    ],
)
def test_the_fit_outlasts_what_cannot_change_it(example, tables, settings):
    inputs = changed(example, tables, settings)
    kept, fresh = inputs.evidence, MODEL.measure(inputs.problem, Run(1))
    assert inputs.solution is None
    assert (kept.details, kept.warnings) == (fresh.details, fresh.warnings)
    assert kept.arrays.keys() == {"intercept", "slope"}
    assert all((kept.arrays[name] == fresh.arrays[name]).all() for name in fresh.arrays)


@pytest.mark.parametrize(
    ("tables", "settings"),
    [
        ({"tests": TESTS[1:]}, {}),
        ({"new_tests": "age,result\n1,pass"}, {}),
        ({}, {"link": "logit"}),
        ({}, {"log_age": True}),
        ({}, {"prior": "weak"}),
        ({}, {"age_unit": "weeks"}),
    ],
)
def test_the_fit_goes_with_what_it_came_from(example, tables, settings):
    assert changed(example, tables, settings).evidence is None


def test_a_warning_about_the_units_stays_out_of_the_fit():
    tables = {
        "tests": TESTS.rename(columns={"age": "Age (months)"}),
        "units": "id,Age (years)\na,2",
    }
    inputs = solved(inputs_for("stockpile", tables, demand=[1]))
    (warning,) = inputs.solution.warnings
    assert warning.startswith("units.csv gives ages in years") and not inputs.evidence.warnings
    assert any(warning in panel.text for panel in panels.measure_panels(inputs))


def test_a_study_of_format_1_draws_every_panel_and_its_fit_serves_a_new_demand(example):
    old = dmrcs.run(FORMAT_1)._decision
    new = dmrcs.api.Result(example)._decision

    def titles(decision):
        return [each.title for each in panels.measure_panels(decision.inputs)]

    assert "obvious" in old.inputs.evidence.details and titles(old) == titles(new)
    assert panels.front_panels(old) and panels.choice_panels(old)
    baselines = MODEL.baselines(old.inputs.problem, old.inputs.evidence)
    assert baselines.ids == old.baselines.ids
    assert (baselines.decisions == old.baselines.decisions).all()
    assert baselines.values == pytest.approx(old.baselines.values, abs=1e-12)

    study = with_overrides(MODEL, migrated(MODEL, old.inputs.study), {"demand": [200]})
    again = solved(Inputs(MODEL, study.preferring(choice=None, shortlist=None))).solution
    assert again.details["fit"] == old.solution.details["fit"]


def test_baselines_that_give_way_to_rules_load_no_compiler():
    script = (
        "import sys, numpy as np; from dmrcs.core.front.results import Evidence\n"
        "from dmrcs.core.study.edits import example_study, with_overrides\n"
        "from dmrcs.core.study.inputs import Inputs; from dmrcs.models.stockpile import MODEL\n"
        "study = with_overrides(MODEL, example_study(MODEL), {'shelf_life': 115})\n"
        "draws = {'intercept': np.array([1.0, 2.0]), 'slope': np.full(2, -0.01)}\n"
        "fit = Evidence({'link': 'probit', 'log_age': False}, draws)\n"
        "assert MODEL.baselines(Inputs(MODEL, study).problem, fit).broken_rules == ((),) * 3\n"
        "assert not {'pymc', 'numba', 'pymoo'} & set(sys.modules)"
    )
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
