"""For every model: record a choice, update a table and a setting, and find the record whole."""

import io
import json

import pandas as pd
import pytest

import dmrcs
from dmrcs.models import BUILT_IN
from dmrcs.models.examples import example_named
from support.studies import inputs_for, solved

SMALL_SPARES = {"service_life": 2, "simulations": 100, "replications": 6, "search_replications": 2}
# The example, its settings, the table and column to raise by a fifth, and the setting to change.
CASES = {
    "table": ({}, "options", "Price ($)", {"skip_incomplete": True}),
    "stockpile-flares": ({}, "units", "age", {"reliability_floor": 0.5}),
    "spares-turbines": (SMALL_SPARES, "parts", "price", {"least_availability": 0.9}),
    "refresh": ({"horizon": 8}, "parts", "unit_cost", {"refresh_cost": 30_000}),
    "warranty-claims": ({}, "claims", "cost", {"markup": 0.3}),
    "warranty": ({}, "usage", "annual_kilometres", {"repair_price_share": 0.07}),
    "maintenance": (
        {"horizon": 14, "blackouts": []},
        "components",
        "failure_cost",
        {"capacity": 5},
    ),
    "replacement": ({}, "records", None, {"failure_cost": 150_000}),
    "experiment": ({}, "runs", "Joint life (cycles)", {"terms": "quadratic"}),
    "portfolio": (
        {},
        "projects",
        "Safety gain (points)",
        {"forced_out": ["Train wash replacement"]},
    ),
}


def newer(inputs, table, column):
    if table not in inputs.study.tables:
        return pd.DataFrame({column: range(8_000, 40_000, 500)})
    frame = pd.read_csv(io.BytesIO(inputs.study.tables[table].blob.content), dtype=str)
    if column is None:
        return frame[:-100]
    header = inputs.table(table).mapping[column]
    return frame.assign(**{header: frame[header].astype(float) * 1.2})


def entry(found, name):
    return next(e for e in [*found["front"], *found["baselines"]] if e["id"] == name)


def test_the_cases_cover_every_model():
    assert {example_named(name)[0].name for name in CASES} == set(BUILT_IN)


@pytest.mark.parametrize("name", CASES)
def test_a_record_is_whole_and_scored_again_after_an_update(name, tmp_path):
    settings, table, column, change = CASES[name]
    first = dmrcs.Result(solved(inputs_for(name, **settings))) if settings else dmrcs.example(name)
    choice = first.contenders.index[-1]
    chosen = first.prefer(choice=choice, reason="Agreed <at> the review")
    then, approved = entry(chosen.to_dict(), choice), chosen.plan()
    chosen.save(tmp_path / "a.dmrcs")

    saved, file = dmrcs.run(tmp_path / "a.dmrcs"), tmp_path / "new.csv"
    newer(first._decision.inputs, table, column).to_csv(file, index=False)
    updated = saved.update({table: file}, change)
    found = json.loads(json.dumps(updated.to_dict()))
    record = found["changes"]["recorded"]
    assert (record["decision"], record["reason"]) == (then["decision"], "Agreed <at> the review")
    assert record["values_then"] == then["values"] != record["values_now"]
    assert {each["name"] for each in found["changes"]["inputs"]} == {table, *change}
    assert entry(found, found["chosen"])["values"] == pytest.approx(record["values_now"])
    if name == "table":
        assert record["values_now"]["Price ($)"] == pytest.approx(1.2 * then["values"]["Price ($)"])
    else:
        exactly = pytest.approx if name == "warranty" else dict
        assert entry(found, found["chosen"])["decision"] == exactly(then["decision"])
        by_hand = entry(updated.score_plan(approved).to_dict(), "Your plan")
        assert record["values_now"] == pytest.approx(by_hand["values"])

    updated.save(tmp_path / "a.dmrcs")
    updated.save_report(tmp_path / "report.html")
    report = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert "Agreed &lt;at&gt; the review" in report and "What changed" in report
    again = dmrcs.run(tmp_path / "a.dmrcs")
    assert again.plan().equals(updated.plan())
    assert [each["values"] for each in again.history()["decisions"]] == [then["values"]]
    assert dmrcs.run(tmp_path / "a.dmrcs", revision=1).plan().equals(approved)
    assert sorted(path.name for path in tmp_path.glob("*.dmrcs")) == ["a.dmrcs"]


@pytest.mark.parametrize("name", [name for name in CASES if name != "table"])
def test_each_obvious_plan_can_be_recorded_and_reported(name, tmp_path):
    result = dmrcs.example(name)
    for plan in result.to_dict()["baselines"]:
        result.prefer(choice=plan["id"], reason="As we do now").save(
            tmp_path / f"{plan['id']}.dmrcs"
        )
        again = dmrcs.run(tmp_path / f"{plan['id']}.dmrcs")
        (record,) = again.history()["decisions"]
        assert [record[key] for key in ("name", "decision", "values", "broken_rules")] == [
            plan[key] for key in ("name", "decision", "values", "broken_rules")
        ]
        assert again.to_dict()["chosen"] == plan["id"]
        assert again.to_dict()["baselines"] == result.to_dict()["baselines"]
        same = again.update()
        assert same.to_dict()["changes"]["recorded"]["values_now"] == plan["values"]
    again.save_report(tmp_path / "report.html")
    assert "As we do now" in (tmp_path / "report.html").read_text(encoding="utf-8")
