"""What the shared sentences and the mixture plot say about a decision."""

import re

import numpy as np
import pytest

import dmrcs
from dmrcs.core.explain.gains import gains_table, trade
from dmrcs.models import BUILT_IN
from support.tables import maximise_all

CORNERS_AND_MIDDLE = [[1, 0, 0], [0, 1, 0], [0, 0, 1], [0.6, 0.6, 0.6]]


def test_a_winner_outside_the_weight_region_is_not_called_a_compromise():
    result = maximise_all([[1, 0], [0, 1]], weights={"c0": 9, "c1": 1})
    found = result.prefer(orderings=[("c1", "c0")]).to_dict()
    assert found["reasons"][0] == "r0 fits your priorities best."
    assert "compromise" not in " ".join(found["reasons"])
    assert "outside the weight region" in found["warnings"][0]


def test_a_label_makes_way_for_the_weights_marker():
    figure = maximise_all(CORNERS_AND_MIDDLE, weights={"c0": 1, "c1": 1, "c2": 1}).figures()
    labels = next(trace for trace in figure["mixture"].data if trace.mode == "text")
    marker = next(trace for trace in figure["mixture"].data if trace.name == "Your weights")
    middle = list(labels.text).index("r3")
    assert np.hypot(labels.x[middle] - marker.x[0], labels.y[middle] - marker.y[0]) > 0.04


def test_stakeholders_are_named_on_the_map_as_plain_text():
    result = maximise_all(CORNERS_AND_MIDDLE, stakeholders={"<i>Plant</i>": {"c0": 1}})
    tags = [note.text for note in result.figures()["mixture"].layout.annotations]
    assert sum("Plant" in tag for tag in tags) == 1
    assert not any("<i>" in tag for tag in tags)


def test_estimates_get_no_more_digits_than_they_deserve():
    decision = dmrcs.example("stockpile")._decision
    own = decision.front.values[decision.chosen]
    level, *differences = gains_table(decision)["Average reliability"]
    assert re.fullmatch(r"60% ± \d+ points", level)
    assert not any("%" in each for each in differences)
    above_lowest = 100 * (own[0] - decision.front.values[:, 0].min())
    assert decision.values_of(decision.chosen)[0][1] == f"+{above_lowest:.3f} points"
    assert trade(decision, own, "B", own).endswith("is level on everything.")
    for gap in (1e-8, 2e-5):
        assert trade(decision, own, "B", own + gap).endswith("all but level on everything.")
    assert trade(decision, own, "B", own + np.array([1e-8, 0.01, 0])) == (
        "Against B, it has 1 point less spread between periods, "
        "and is all but level on Average reliability."
    )


def test_the_smallest_difference_in_a_users_own_table_is_stated():
    result = maximise_all([[1000, 0], [999.5, 1], [0, 2]], weights={"c0": 1, "c1": 1})
    assert "has 0.5 less c0" in " ".join(result.to_dict()["reasons"])


@pytest.mark.parametrize("model", BUILT_IN)
def test_what_is_said_of_a_choice_hangs_together(model):
    example = dmrcs.example(model)
    names = [each["name"] for each in example.to_dict(brief=True)["criteria"]]
    opening = example.to_dict(brief=True)["reasons"]
    assert "provisional" in opening[0] or "what matters to you" in opening[0]
    assert not any("the method" in line or "in the data" in line for line in opening)
    for weights in np.random.default_rng(0).dirichlet(np.ones(len(names)), 6):
        result = example.prefer(weights=dict(zip(names, weights, strict=True)))
        decision, said = result._decision, result.to_dict(brief=True)["reasons"]
        front, contenders = result.front, result.contenders
        front = front[decision.landscape.eligible]
        best = front.loc[contenders.index, "score"].idxmax()
        assert decision.called(decision.front.row_of[best]) in said[0]
        assert best == result.recommended
        rival = next(
            row for row in decision.contenders if f"runner-up, {decision.called(row)}," in said[1]
        )
        apart = (result.front.iloc[rival] - front.loc[result.recommended])[names].abs()
        assert result.front.index[rival] != best
        assert (apart / (front[names].max() - front[names].min())).max() > 0.1


def test_a_twin_does_not_make_the_winner_depend_on_the_method():
    def said(middle):
        result = maximise_all([[1, 0], [0, 1], *middle], weights={"c0": 1, "c1": 1})
        assert result.recommended != result.prefer(form="multiplicative").recommended
        return " ".join(result.to_dict()["reasons"])

    assert "depends on the method" not in said([[0.6, 0.6], [0.65, 0.552]])
    assert "depends on the method" in said([[0.6, 0.6], [0.9, 0.31]])
