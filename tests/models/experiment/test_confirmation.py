"""The second visit: confirmation runs, a corrected cell, and an edited plan."""

import numpy as np
import openpyxl
import pandas as pd
import pytest

import dmrcs
from dmrcs.core.base.errors import InputError
from dmrcs.core.model import Evidence
from dmrcs.models.experiment import MODEL, plan
from dmrcs.models.experiment.confirmation import confirmation
from support.models.experiment import Truth, composite, experiment, runs_of
from support.studies import solved

DESIGN = composite(2)
POINT = np.array([0.5, -0.5])


@pytest.fixture(scope="module")
def chosen():
    rng = np.random.default_rng(2)
    y = 20 + DESIGN @ [[3, -2], [1, 2]] + rng.normal(0, 0.3, (14, 2))
    runs = runs_of(DESIGN * [10, 1] + [150, 3], y, Run=range(1, 15), Day=["Mon", "Tue"] * 7)
    runs = runs.rename(columns={"a": "Heat (°C)"})
    criteria = [{"column": each, "goal": "max", "low": 18} for each in ("y1", "y2")]
    inputs = experiment(runs, criteria, factors=["Heat (°C)", "b"], block="Day")
    return dmrcs.Result(solved(inputs)).prefer(choice="Desirability optimum", reason="Agreed")


def expected_of(result):
    return result.plan().set_index("Name")


def test_the_workbooks_own_sheet_is_filled_in_and_confirms_the_plan(chosen, tmp_path):
    chosen.save_plan(tmp_path / "plan.xlsx")
    book, expected = openpyxl.load_workbook(tmp_path / "plan.xlsx"), expected_of(chosen)
    for row, off in enumerate((-0.2, 0.1, 0.15), start=2):
        for column, name in ((4, "y1"), (5, "y2")):
            book["Confirmation runs"].cell(row, column, expected.Expected[name] + off)
    book.save(tmp_path / "filled.xlsx")
    changes = chosen.update(append={"runs": tmp_path / "filled.xlsx"}).to_dict()["changes"]
    assert changes["notes"][0] == (
        "The 3 new runs confirm the prediction: every result fell within its range. Every "
        "specification was met."
    )
    assert changes["recorded"]["stands"] and "do not rely" not in changes["verdict"]


def test_a_failed_confirmation_stays_beside_the_answer(chosen, tmp_path):
    expected = expected_of(chosen)
    new = pd.DataFrame([{**expected["Set to"].dropna(), "y1": 17, "y2": expected.Expected.y2}] * 2)
    updated = chosen.update(append={"runs": new})
    assert "do not rely on it yet" in updated.to_dict()["changes"]["verdict"]
    updated.save(tmp_path / "a.dmrcs")
    first = dmrcs.run(tmp_path / "a.dmrcs").warnings[0]
    assert first.startswith(
        "The 2 new runs did not confirm the prediction: y1 averaged 17 over 2 runs"
    )
    assert first.endswith("2 of them missed the specification of y1.")


def test_runs_elsewhere_do_not_pass_for_a_trial_of_the_recorded_settings(chosen):
    before = chosen._decision.inputs.problem
    runs = before.table.frame
    more = pd.concat([runs, runs.iloc[[0]].assign(y1=16.1)])
    after = experiment(more, **before.settings.model_dump()).problem
    assert (
        "still untried" in MODEL.update_notes(before, after, chosen._decision.subject.decision)[0]
    )
    assert not MODEL.update_notes(before, after, before.runs.points[0])


def test_a_corrected_or_reordered_table_is_no_confirmation():
    runs = runs_of(DESIGN, DESIGN[:, 0] + np.random.default_rng(0).normal(0, 0.1, 14))
    earlier = experiment(runs).tables
    for changed in (runs[::-1], runs.assign(y1=runs.y1 + 5), runs[1:]):
        assert not any(
            c.confirmation
            for c in MODEL.data_checks(experiment(changed).problem, Evidence(), earlier)
        )


def test_a_sound_process_seldom_fails_its_confirmation_and_a_shifted_one_does():
    failed = []
    for seed in range(30):
        rng = np.random.default_rng(seed)
        truth, x = Truth.random(rng, 2, 3), np.vstack([DESIGN, [POINT] * 3])
        y = truth(x) + rng.normal(size=(17, 3))
        earlier, shift = (
            experiment(runs_of(DESIGN, y[:14])).tables,
            np.outer(np.arange(17) > 13, [4, 0, 0]),
        )
        checks = (
            confirmation(experiment(runs_of(x, own)).problem, earlier) for own in (y, y + shift)
        )
        failed.append([not each[0].passed for each in checks])
    false_alarms, caught = np.mean(failed, axis=0)
    assert false_alarms <= 0.2 and caught >= 0.85


def test_a_newer_file_in_another_unit_is_asked_about(chosen):
    new = pd.DataFrame({"Heat (°F)": [300], "b": [3], "y1": [20], "y2": [20]})
    with pytest.raises(InputError, match="°F"):
        chosen.update(append={"runs": new})


def test_an_edited_plan_is_scored_and_flagged_if_it_strays(chosen):
    edited, problem = chosen.plan(), chosen._decision.inputs.problem
    assert edited.iloc[2:, 2:].to_numpy() == pytest.approx(
        np.array([*plan.expected(problem, chosen._decision.subject.decision).values()]), abs=0.01
    )
    edited.loc[:1, "Set to"] = [180, "3,5"]
    own = chosen.score_plan(edited).to_dict()["baselines"][-1]
    assert own["decision"] == {"Heat (°C)": 180, "b": 3.5}
    assert own["broken_rules"] == [
        "the specification of y2",
        "the range that the experiment covered",
    ]
    for table, said in (
        (edited[1:], "no setting for Heat"),
        (edited.replace({"b": "z"}), "'z' is no factor"),
        (edited.replace({180: "hot"}), "'hot' is not a number"),
        (pd.concat([edited, edited]), "set twice"),
    ):
        with pytest.raises(InputError, match=said):
            chosen.score_plan(table)


def test_the_window_is_where_the_specifications_are_met(chosen):
    (figure,) = (f for name, f in chosen.figures().items() if "every specification" in name)
    field, problem = figure.data[0], chosen._decision.inputs.problem
    x, y = np.meshgrid(field.x, field.y)
    points = np.c_[x.ravel(), y.ravel()][:, :: 1 if x.mean() > 100 else -1]
    drawn = ~np.isnan(field.z.ravel())
    met = (problem.values(points[drawn]) >= 18).all(axis=1)
    assert ((field.z.ravel()[drawn] >= 0) == met).all() and 0.1 < met.mean() < 0.9
