import numpy as np
import pytest

from dmrcs.api import Result
from dmrcs.core.base.errors import InputError
from dmrcs.core.tables.writer import to_csv, to_xlsx
from support.models.stockpile import ALL_CRITERIA, UNITS, ages_by_period, direct_scores
from support.studies import inputs_for, solved

LOTS = "id,age,quantity,pinned\n007,10,40,\n=1+1,20,2,\nold,80,3,\nlast,40,1,3"


@pytest.fixture(scope="module")
def lots():
    settings = {"demand": [3, 0, 2], "shelf_life": 100, "reliability_floor": 0.6}
    return solved(inputs_for("stockpile", {"units": LOTS}, criteria=ALL_CRITERIA, **settings))


def scored(inputs, plan):
    """The values, broken rules and JSON decision of a plan of one's own."""
    result = Result(inputs).score_plan(plan)
    baselines = result._decision.baselines
    assert baselines.ids[-1] == "Your plan"
    decision = result.to_dict()["baselines"][-1]["decision"]
    return baselines.values[-1], baselines.broken_rules[-1], decision


@pytest.mark.parametrize("kind", ["csv", "xlsx"])
@pytest.mark.parametrize("study", ["example", "lots"])
def test_a_downloaded_plan_scores_exactly_as_on_the_front(study, kind, request, tmp_path):
    inputs = request.getfixturevalue(study)
    result, path = Result(inputs), tmp_path / f"plan.{kind}"
    path.write_bytes(to_csv(result.plan()) if kind == "csv" else to_xlsx({"Plan": result.plan()}))
    values, broken, _ = scored(inputs, path)
    decision = result._decision
    assert values.tolist() == decision.front.values[decision.chosen].tolist() and broken == ()


def test_a_plan_that_misses_the_demand_is_scored_on_the_units_that_it_uses(example):
    plan = Result(example).plan().iloc[3:].copy()
    plan.loc[plan.index[:5], "Period"] = 4
    values, broken, decision = scored(example, plan)
    periods = dict.fromkeys(UNITS["id"]) | dict(zip(plan["ID"], plan["Period"], strict=True))
    scores = direct_scores(ages_by_period(periods, UNITS), example.evidence.arrays, [12] * 4)
    assert values == pytest.approx(list(scores.values())[:3], abs=1e-12)
    assert broken == ("the demand",) and list(decision.values()).count(None) == 3


@pytest.mark.parametrize(
    ("rows", "rules"),
    [
        ("007,1,3\n007,3,1\nlast,3,1", ()),
        ("007,1,3\n007,3,2", ("a pin or bar",)),
        ("007,1,4\n007,3,1\nlast,3,1", ("the demand",)),
        ("007,1,3\nold,3,1\nlast,3,1", ("the shelf life", "the lowest acceptable reliability")),
    ],
)
def test_each_broken_rule_is_named(lots, rows, rules, tmp_path):
    (path := tmp_path / "mine.csv").write_text("ID,Period,Quantity\n" + rows)
    values, broken, decision = scored(lots, path)
    units = {"id": lots.problem.ids, "age": [10, 20, 80, 40], "quantity": [40, 2, 3, 1]}
    scores = direct_scores(ages_by_period(decision, units), lots.evidence.arrays, [12] * 3)
    assert broken == rules and values == pytest.approx(np.array([*scores.values()]), abs=1e-12)


@pytest.mark.parametrize(
    ("rows", "column", "row", "words"),
    [
        ("007,1,3\nnobody,3,2", "id", 3, "row 3.*no such ID"),
        ("007,1,3\nold,3,4", "id", 3, "row 3.*more of this than"),
        ("007,9,3\nold,3,2", "period", 2, "row 2.*not a period"),
        ("007,1,3\nold,2,2", "period", 3, "row 3.*no units are needed"),
        ("007,1,3", "period", None, "Period 3 has no units"),
    ],
)
def test_a_fault_names_its_row(lots, rows, column, row, words, tmp_path):
    (path := tmp_path / "mine.csv").write_text("ID,Period,Quantity\n" + rows)
    with pytest.raises(InputError, match=words) as refusal:
        scored(lots, path)
    error = refusal.value
    assert (error.table, error.column, error.row) == ("own_plan", column, row)
