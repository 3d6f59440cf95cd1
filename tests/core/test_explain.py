"""What the shared sentences and the mixture plot say about a decision."""

import numpy as np

import dmrcs
from dmrcs.core.explain.reasons import trade
from support.tables import maximise_all

CORNERS_AND_MIDDLE = [[1, 0, 0], [0, 1, 0], [0, 0, 1], [0.6, 0.6, 0.6]]


def test_a_winner_outside_the_weight_region_is_not_called_a_compromise():
    result = maximise_all([[1, 0], [0, 1]], weights={"c0": 9, "c1": 1})
    said = " ".join(result.prefer(orderings=[("c1", "c0")]).to_dict()["reasons"])
    assert "r0 scores highest" in said
    assert "never comes first inside your weight region" in said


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
    assert decision.values_of(decision.chosen)[0][1] == f"{100 * own[0]:.3g}%"
    assert trade(decision, decision.chosen, "B", own).endswith("is level on everything.")
    for gap in (1e-8, 2e-5):
        assert trade(decision, decision.chosen, "B", own + gap).endswith(
            "all but level on everything."
        )
    assert trade(decision, decision.chosen, "B", own + np.array([1e-8, 0.01, 0])) == (
        "Against B, it is better on Spread between periods by 1 percentage point, "
        "and all but level on Average reliability."
    )


def test_the_smallest_difference_in_a_users_own_table_is_stated():
    result = maximise_all([[1000, 0], [999.5, 1], [0, 2]], weights={"c0": 1, "c1": 1})
    assert "worse on c0 by 0.5" in " ".join(result.to_dict()["reasons"])
