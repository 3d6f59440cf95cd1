"""Forcing, other budgets, the core index and the obvious plans, each checked by doing it."""

import json
from dataclasses import replace
from functools import cache

import numpy as np
import pandas as pd
import pytest

import dmrcs
from dmrcs.core.explain.selection import variations
from dmrcs.core.explain.selection.core_index import core_summary
from support.models.portfolio import Case, random_case

CASE = random_case(5, 13, rules=0.3, share=0.5)
WORTH = {"b0": 1.0, "b1": 2.3, "b2": 0.6}


@cache
def priced():
    return CASE.solved().prefer(worth=WORTH)


def most_worth(sets):
    return (sets @ CASE.gains @ [*WORTH.values()]).max()


def test_each_forcing_gives_the_best_set_that_obeys_it():
    decision, every = priced()._decision, CASE.feasible()
    own, faults = decision.subject.decision, 0
    for at, name in enumerate(CASE.names):
        found = variations.varied(decision, {name: not own[at]})
        if len(sets := every[every[:, at] != own[at]]):
            assert CASE.allowed(found.funded) and found.funded[at] != own[at]
            assert most_worth(found.funded[None]) == pytest.approx(most_worth(sets))
            assert found.goes == CASE.names[own & ~found.funded].tolist()
        else:
            faults += name in found.fault
    assert faults


def test_keeping_a_forcing_gives_the_set_that_was_promised_and_says_its_cost():
    decision = priced()._decision
    name = CASE.names[CASE.feasible().any(axis=0) & ~decision.subject.decision][0]
    promised = variations.varied(decision, {name: True})
    kept = CASE.solved(forced_in=name).prefer(worth=WORTH)
    assert (kept._decision.subject.decision == promised.funded).all()
    found = kept.to_dict()
    assert found["core_index"][name] == 1
    assert (CASE.sets_of([found["unforced"]])[0] == decision.subject.decision).all()
    assert found["reasons"][1].startswith(f"You have forced {name} in. Without that")


def test_another_budget_buys_what_a_study_with_that_budget_would():
    found = CASE.solved(budget_changes=[-0.99, -0.2, 0.1]).prefer(worth=WORTH).to_dict()
    nothing, *rest = found["budget_changes"]
    assert "the budget for year 1" in nothing["message"]
    for each in rest:
        changed = replace(CASE, budgets=CASE.budgets * (1 + each["change"]))
        assert changed.allowed(CASE.sets_of([each])).all()
        assert most_worth(CASE.sets_of([each])) == pytest.approx(most_worth(changed.feasible()))


@pytest.mark.parametrize(
    "said",
    [
        {},
        {"weights": {"b0": 1, "b1": 1, "b2": 1}, "form": "multiplicative"},
        {"weights": {"b0": 3, "b1": 1, "b2": 0}},
        {"weights": {"b0": 3, "b1": 1, "b2": 1}, "limits": {"b1": {"low": 330}}},
        {
            "weights": {"b0": 3, "b1": 1, "b2": 1},
            "curves": {"b0": [[200, 0], [330, 0.9], [500, 1]]},
        },
    ],
)
def test_with_nothing_changed_the_pick_is_its_own_best(said):
    found = variations.varied(CASE.solved().prefer(**said)._decision, {})
    assert (found.comes, found.goes, found.fault) == ([], [], "")


@pytest.mark.parametrize(("weights", "power"), [([5, 1, 1], 1), ([1, 2, 3], 0.5)])
def test_answers_narrow_the_core_index_and_never_against_the_person(weights, power):
    result = dmrcs.example("portfolio")
    front = result._decision.front
    merit = (
        (front.values - front.values.min(axis=0)) / np.ptp(front.values, axis=0)
    ) ** power @ weights
    answers, still_open = [], []
    while True:
        found = result.prefer(pairwise_comparisons=answers).to_dict(brief=True)
        index = np.array([*found["core_index"].values()])
        wanted = front.decisions[merit.argmax()]
        assert wanted[index == 1].all() and not wanted[index == 0].any()
        still_open.append(int(((index > 0) & (index < 1)).sum()))
        if not found["next_question"] or len(answers) == 6:
            break
        worse, better = sorted(found["next_question"], key=lambda e: merit[front.row_of[e["id"]]])
        answers = [*answers, {"better": better["values"], "worse": worse["values"]}]
    assert still_open == sorted(still_open, reverse=True) and still_open[-1] < still_open[0] - 3


def test_the_ranked_lists_are_worked_down_and_can_fall_short():
    case = Case(
        np.array([[11], [8], [7], [3], [1]]), np.array([[9], [5], [5], [1], [3]]), np.array([10])
    )
    table = case.table().assign(current=["yes", "yes", "", "", "no"])
    result = dmrcs.solve("portfolio", {"projects": table}, case.settings())
    found = result.to_dict()
    assert [
        (e["name"], e["decision"]["projects"], e["broken_rules"]) for e in found["baselines"]
    ] == [
        ("Ranked by benefit", ["P0", "P3"], []),
        ("Ranked by benefit for the money", ["P1", "P3", "P4"], []),
        ("Today's plan", ["P0", "P1"], ["the budget for year 1"]),
    ]
    assert found["front"][0]["decision"]["projects"] == ["P1", "P2"]
    assert "“Ranked by benefit for the money”, it has 3 more b0" in " ".join(found["reasons"])
    assert core_summary(result._decision).startswith("Fund 2 projects and drop 3.")
    plan = result.plan()
    assert plan["Funded"].tolist() == ["Yes"] * 2 + ["No"] * 3
    assert plan["Budget left: year 1"].dropna().tolist() == [5, 0]
    assert plan["Against today's plan"].tolist() == ["", "Added", "Dropped", "", ""]


def test_one_benefit_alone_has_a_report(tmp_path):
    random_case(1, 8, 1, 1).solved().save_report(tmp_path / "report.html")
    assert "What more or less budget would buy" in (tmp_path / "report.html").read_text(
        encoding="utf-8"
    )


def test_ranges_in_costs_give_the_chance_of_keeping_to_the_budget():
    table = Case(np.array([[5], [6], [1]]), np.zeros((3, 1)), np.array([21])).table()
    table["year 1"] = ["8 to 12", "8 to 12", "30"]
    settings = {"criteria": [{"column": "b0", "goal": "max"}], "budgets": {"year 1": 21}}
    found = dmrcs.solve("portfolio", {"projects": table}, settings).to_dict()
    # The sum of two uniforms is triangular from 16 to 24.
    assert found["chance_within_limits"]["1"] == pytest.approx(1 - 3**2 / 32, abs=0.04)
    assert any("keeps to the budget for year 1 is only" in each for each in found["warnings"])


def test_a_recorded_set_is_followed_through_a_reordered_list_that_has_lost_a_project(tmp_path):
    first = priced()
    first.prefer(choice=first.recommended).save(tmp_path / "a.dmrcs")
    funded = CASE.names[first._decision.subject.decision].tolist()
    needed = {f"P{other}" for _, other in CASE.needs}
    gone, table = next(each for each in funded if each not in needed), CASE.table()[::-1]
    found = (
        dmrcs.run(tmp_path / "a.dmrcs").update({"projects": table[table.project != gone]}).to_dict()
    )
    left = np.isin(CASE.names, [each for each in funded if each != gone])
    assert [*found["changes"]["recorded"]["values_now"].values()] == (left @ CASE.gains).tolist()
    assert gone in json.dumps(found["changes"]["verdict"])


@pytest.fixture
def recorded(tmp_path):
    """A saved decision to fund the hull and the pump, and the table that it was made on."""
    table = pd.DataFrame(
        {
            "ID": ["P-1", "P-2", "P-3"],
            "Project": ["Hull", "Pump", "Wing"],
            "cost": [5, 5, 6],
            "gain": ["low", "medium", "high"],
            "Mandatory": ["yes", "", ""],
        }
    )
    settings = {"criteria": [{"column": "gain", "goal": "max"}], "budgets": {"cost": 10}}
    first = dmrcs.solve("portfolio", {"projects": table}, settings)
    first.prefer(choice=first.recommended).save(tmp_path / "a.dmrcs")
    return dmrcs.run(tmp_path / "a.dmrcs"), table


def test_a_renamed_project_is_known_by_its_code(recorded):
    saved, table = recorded
    found = saved.update({"projects": table.replace("Pump", "Bilge pump")}).to_dict()
    assert found["changes"]["recorded"]["values_now"] == {"gain": 3}
    assert found["chosen"] == found["recommended"]


def test_a_rule_that_a_newer_file_lacks_is_asked_about(recorded):
    saved, table = recorded
    newer = {"projects": table.rename(columns={"Mandatory": "Locked"})}
    with pytest.raises(dmrcs.InputError, match="no column 'Mandatory'") as raised:
        saved.update(newer)
    kept, dropped = (
        saved.update(newer, each["answer"]) for each in raised.value.questions[0]["choices"]
    )
    assert (kept.to_dict()["core_index"]["Wing"], dropped.to_dict()["core_index"]["Wing"]) == (
        0,
        0.5,
    )


def test_words_that_change_their_points_are_named_as_a_cause(recorded):
    saved, table = recorded
    table.loc[3] = ["P-4", "Paint", 9, "very low", ""]
    assert "now count for other points" in json.dumps(saved.update({"projects": table}).to_dict())


def test_the_solvers_own_lines_never_reach_standard_output(capfd, monkeypatch):
    import ctypes

    from scipy import optimize

    def chatty(*program, solve=optimize.milp, **options):
        ctypes.CDLL(None).puts(b"transformNewIntegerFeasibleSolution")
        return solve(*program, **options)

    monkeypatch.setattr(optimize, "milp", chatty)
    assert CASE.solved(budget_changes=[0.37]).to_dict()["budget_changes"][0]["added"]
    print("still here")
    ctypes.CDLL(None).fflush(None)
    assert capfd.readouterr().out == "still here\n"
