"""Each break-even statement, tried by making the change in the study: a little short, a little past."""

import io

import numpy as np
import pandas as pd
import pytest

import dmrcs
from dmrcs.core.model import ASSETS
from dmrcs.core.study.history.standing import held_by
from dmrcs.models import BUILT_IN
from dmrcs.models.examples import example_named
from support.studies import inputs_for, solved

VANS = pd.DataFrame(
    {"van": list("ABCD"), "price": [30_000, 36_000, 45_000, 60_000], "range": [200, 300, 380, 450]}
)
EQUAL = {"price": 1, "range": 1}
SMALL_SPARES = {"service_life": 2, "simulations": 100, "replications": 6, "search_replications": 2}
CASES = {
    "table": {},
    "stockpile-flares": {},
    "spares-turbines": SMALL_SPARES | {"budget": None, "target_availability": None},
    "refresh": {"horizon": 8},
    "warranty-claims": {},
    "warranty": {"evaluations": 1_000},
    "maintenance": {"horizon": 10, "blackouts": []},
    "replacement": {},
    "portfolio": {},
    "experiment": {},
}


def vans():
    return dmrcs.decide(VANS, minimise=["price"], maximise=["range"])


def changed(result, key, factor):
    """What a user would give `update` to make that change."""
    inputs = result._decision.inputs
    if "." not in key:
        return {"settings": {key: getattr(inputs.settings, key) * factor}}
    name, _, column = key.partition(".")
    column, _, row = column.removesuffix("]").partition("[")
    file = inputs.study.tables[name]
    if column not in inputs.table(name).mapping:  # the claims' rate or cost
        column = "cost"
    frame = pd.read_csv(io.BytesIO(file.blob.content), dtype=str)
    header = inputs.table(name).mapping[column]
    cells = frame[header].astype(float)
    frame[header] = cells.where(frame.iloc[:, 0] != row, cells * factor) if row else cells * factor
    return {"tables": {name: frame}}


def either_side(point, step):
    return [point["factor"] * (1 + each * np.sign(point["factor"] - 1)) for each in (-step, step)]


@pytest.mark.parametrize(
    "preferences",
    [
        {},
        {"weights": EQUAL},
        {"weights": EQUAL, "form": "multiplicative"},
        {"weights": EQUAL, "scale": "all", "limits": {"price": {"high": 50_000}}},
        {"worth": {"price": 1, "range": 120}},
        {"weights": EQUAL, "curves": {"price": [[25_000, 1], [40_000, 0.7], [70_000, 0]]}},
    ],
    ids=str,
)
def test_every_statement_about_a_table_comes_true(preferences, tmp_path):
    VANS.to_csv(tmp_path / "vans.csv", index=False)
    result = dmrcs.decide(tmp_path / "vans.csv", minimise=["price"], maximise=["range"])
    result = result.prefer(**preferences)
    found = result.what_if()
    assert found["best"] == result.recommended
    assert found["break_even"]
    for point in found["break_even"]:
        factors = either_side(point, 0.002)
        picks = [result.update(**changed(result, point["input"], f)).recommended for f in factors]
        assert picks == [found["best"], point["best"]], point
        assert picks == [result.what_if(multiply={point["input"]: f})["best"] for f in factors]
    for key, ends in found["varied"].items():
        if key not in [point["input"] for point in found["break_even"]]:
            for factor in ends:
                assert result.update(**changed(result, key, factor)).recommended == found["best"]


def test_the_statement_says_what_it_holds_fixed():
    found = vans().prefer(weights=EQUAL).what_if()
    assert found["reasons"][0].startswith("With your priorities held fixed in real units, C stays")
    # C leads B by 80/250 - 9,000/30,000, which a rise of 1/15 in every price takes away.
    (point,) = [each for each in found["break_even"] if each["input"] == "options.price"][-1:]
    assert (point["factor"], point["best"]) == (pytest.approx(16 / 15, rel=1e-5), "B")


def test_changing_a_setting_holds_the_priorities_as_an_update_does(tmp_path):
    names = dmrcs.example("refresh").front.columns[:3]
    result = dmrcs.example("refresh").prefer(weights=dict.fromkeys(names, 1))
    result.save(tmp_path / "s.dmrcs")
    change = {"refresh_cost": 30_000}
    edited, updated = dmrcs.run(tmp_path / "s.dmrcs", change), result.update(settings=change)
    assert edited.to_dict()["weights"] == pytest.approx(updated.to_dict()["weights"])
    assert edited.to_dict()["weights"] != pytest.approx(result.to_dict()["weights"])


def test_the_cases_cover_every_model():
    assert {example_named(name)[0].name for name in CASES} == set(BUILT_IN)


def ahead(result, updated, plans):
    """Which of the plans the updated study puts first, each scored as a user's own."""
    decision, scores = updated._decision, {}
    landscape, record = decision.landscape, decision.inputs.study.history.record
    for name in plans:
        own = updated.score_plan(result.prefer(choice=name).plan()).to_dict()["baselines"]
        own = next(each for each in own if each["id"] == "Your plan")
        values = np.array(list(own["values"].values()))
        costs = values * [1 if each.goal == "min" else -1 for each in decision.criteria]
        scores[name] = landscape.scaling.unclipped(costs), bool(own["broken_rules"])
    scaled = np.array([each for each, _ in scores.values()])
    if decision.recommendation.weighted:
        score = scaled @ decision.recommendation.weights
    else:
        score = held_by(record, landscape, landscape.scaling).scores(landscape, scaled, scaled[0])
    return plans[np.where([broken for _, broken in scores.values()], -np.inf, score).argmax()]


@pytest.mark.parametrize("weighted", [True, False], ids=["weights", "a record"])
@pytest.mark.parametrize("name", [name for name in CASES if name != "table"])
def test_the_statements_about_every_model_come_true(name, weighted, tmp_path):
    settings = CASES[name]
    result = dmrcs.Result(solved(inputs_for(name, **settings))) if settings else dmrcs.example(name)
    if weighted:
        result = result.prefer(weights=dict.fromkeys(result.front.columns[:-3], 1))
    else:
        choice = result.contenders.index[-1] if name == "replacement" else result.recommended
        result.prefer(choice=choice, reason="Agreed").save(tmp_path / "s.dmrcs")
        result = dmrcs.run(tmp_path / "s.dmrcs")
    found = result.what_if()
    assert found["best"] == result.to_dict(brief=True)["chosen"]
    # A fitted life, and future customers' usage, are in no file that could be changed.
    points = [p for p in found["break_even"] if not p["input"].endswith((".life", "usage_rate"))]
    assert points
    for point in points if name in ("refresh", "replacement") else points[:1]:
        plans = [found["best"], *filter(None, [point["best"]])]
        # A recipe that takes over at one limit soon breaks that limit too.
        short, past = either_side(point, 0.005 if name == "experiment" else 0.04)
        short = short if (short - 1) * (past - 1) > 0 else 1.0
        for factor, expected in zip((short, past), plans, strict=False):
            updated = result.update(**changed(result, point["input"], factor))
            assert ahead(result, updated, plans) == expected, (point, factor)


@pytest.mark.parametrize("name", sorted(p.stem for p in (ASSETS / "examples").glob("*.dmrcs")))
def test_the_plan_that_is_picked_is_the_one_that_is_tried(name):
    example = dmrcs.example(name)
    assert example.what_if()["best"] == example.recommended


def test_a_chosen_plan_is_scored_though_it_is_no_contender():
    example = dmrcs.example("refresh")
    other = example.front.index.difference(example.contenders.index)[0]
    found = example.prefer(choice=other).what_if(multiply={"refresh_cost": 1.2})
    assert other in [each["id"] for each in found["alternatives"]]


def test_a_tie_is_broken_as_the_study_would_break_it(tmp_path):
    """Once the middle is beaten outright, each that is left is the worst at something."""
    three = pd.DataFrame({"van": list("ABC"), "price": [30, 45, 60], "range": [200, 320, 450]})
    three.to_csv(tmp_path / "three.csv", index=False)
    result = dmrcs.decide(tmp_path / "three.csv", minimise=["price"], maximise=["range"])
    points = result.what_if()["break_even"]
    assert {"options.price[B]", "options.range[B]"} <= {each["input"] for each in points}
    for point in points:
        past = changed(result, point["input"], either_side(point, 0.002)[1])
        assert result.update(**past).recommended == point["best"] != "B"
    dear = result.what_if(multiply={"options.price[B]": 2})["alternatives"]
    assert {each["id"]: each["regret"] for each in dear}["B"] > 0.5
