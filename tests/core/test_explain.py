"""What the shared sentences and the mixture plot say about a decision."""

import numpy as np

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
