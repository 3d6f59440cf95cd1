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


def at_the_plan(result, **results):
    expected = expected_of(result)
    return pd.DataFrame({**expected["Set to"].dropna(), **results})


def test_a_further_bad_run_does_not_erase_a_failure_and_a_correction_does(chosen):
    y1, y2 = expected_of(chosen).Expected[["y1", "y2"]]
    once = chosen.update(append={"runs": at_the_plan(chosen, y1=[y1 - 4, y1 - 4.1], y2=y2)})
    twice = once.update(append={"runs": at_the_plan(chosen, y1=[y1 - 3.9], y2=y2)})
    assert twice.warnings[0].startswith("The 3 new runs did not confirm the prediction")
    assert "not what was predicted" in twice.to_dict()["changes"]["verdict"]
    mended = twice._decision.inputs.problem.table.frame.copy()
    mended.iloc[-3:, mended.columns.get_loc("y1")] += 4
    notes = twice.update({"runs": mended}).to_dict()["changes"]["notes"]
    assert notes[0].startswith("The 3 new runs confirm the prediction")


def test_what_was_not_measured_or_not_predicted_is_not_confirmed():
    rng, kinds = np.random.default_rng(0), ["PA6", "PA66"] * 7
    runs = runs_of(DESIGN, DESIGN + rng.normal(0, 0.1, (14, 2)), c=kinds)
    new = pd.DataFrame({"a": 0.5, "b": 0.5, "c": ["PA6", "PA 66"], "y1": 0.5, "y2": [np.nan, 0.5]})
    problem = experiment(pd.concat([runs, new])).problem
    partly, unknown = (each.text for each in confirmation(problem, experiment(runs).tables))
    assert "confirms the prediction, except for y2, which nobody measured" in partly
    assert unknown.startswith("Nothing was predicted for row 17")


def test_repeats_that_all_miss_their_range_fail_though_two_blocks_prove_little():
    days = np.arange(14) % 2
    y = DESIGN[:, 0] + days + np.random.default_rng(0).normal(0, 0.05, 14)
    before = experiment(runs_of(DESIGN, y, day=days), block="day")
    _, low, _ = plan.expected(before.problem, POINT)[0]
    runs = runs_of(np.r_[DESIGN, [POINT] * 3], np.r_[y, [low - 0.1] * 3], day=[*days, 2, 2, 2])
    (check,) = confirmation(experiment(runs, block="day").problem, before.tables)
    assert not check.passed


def test_the_range_for_a_run_in_a_new_block_holds_nine_in_ten_though_two_blocks_were_seen():
    rng, days, held = np.random.default_rng(0), np.arange(14) % 2, []
    for _ in range(40):
        y = rng.normal(size=(14, 8)) + rng.normal(0, 2, (2, 8))[days]
        problem = experiment(runs_of(DESIGN, y, day=days), block="day", terms="linear").problem
        _, low, high = np.transpose([*plan.expected(problem, POINT).values()])
        new = rng.normal(0, 5**0.5, (200, 8))
        held.append(((low < new) & (new < high)).mean())
    assert 0.85 <= np.mean(held) <= 0.95


def test_runs_that_were_advised_to_place_an_effect_are_no_failed_confirmation():
    design = composite(3, 1, 4)[[*range(8), *range(14, 18), *range(8, 14)]]
    y = 9 * design[:, 0] - 4 * design[:, 1] ** 2 + np.random.default_rng(1).normal(0, 0.5, 18)
    runs = runs_of(design, y)
    assert confirmation(experiment(runs).problem, experiment(runs[:12]).tables) == []


@pytest.fixture(scope="module")
def surest():
    return dmrcs.example("experiment").prefer(choice="Most likely in spec", reason="Safety")


def test_a_contender_can_be_chosen_by_its_label_and_a_wrong_name_is_said(surest):
    found = surest.to_dict()
    on_front = {each["id"]: found["chance_in_spec"][each["id"]] for each in found["front"]}
    assert found["chosen"] == max(on_front, key=on_front.get) != found["recommended"]
    with pytest.raises(InputError, match="Safest is not on the front"):
        surest.prefer(choice="Safest")


@pytest.mark.parametrize(
    ("choice", "same"), [("Desirability optimum", True), ("Best run made", False)]
)
def test_an_obvious_recipe_that_is_on_the_front_is_not_said_to_be_off_it(choice, same, tmp_path):
    dmrcs.example("experiment").prefer(choice=choice).save_report(tmp_path / "report.html")
    said = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert ("is the same recipe as “All-rounder”" in said) == same
    assert ("is not among those that the search kept" in said) != same


def test_a_safe_pick_is_never_told_to_switch_to_a_risky_one(surest):
    criteria = [dict(each) for each in MODEL.example.settings["criteria"]]
    criteria[1]["high"] = 7.5
    found = surest.update(settings={"criteria": criteria}).to_dict()
    recorded, chances = found["changes"]["recorded"], found["chance_in_spec"]
    assert not recorded["stands"] and chances[recorded["best"]["id"]] >= 0.9
    assert min(chances[each["id"]] for each in found["front"]) < 0.6


def test_a_recorded_recipe_that_can_no_longer_be_set_does_not_stand(surest):
    steps = {**MODEL.example.settings["steps"], "Cooling rate (°C/s)": 1}
    changes = surest.update(settings={"steps": steps}).to_dict()["changes"]
    assert changes["recorded"]["broken_rules"] == ["the step of Cooling rate"]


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
    for changed in (
        runs[::-1],
        runs.assign(y1=runs.y1 + 5),
        runs[1:],
        runs.replace({"a": {1.414: 1.3}}),
    ):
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
