"""The first N of all the rows, against plain sorting and counting."""

import numpy as np
import openpyxl
import pandas as pd
import pytest

import dmrcs


def decided(values, **said):
    table = pd.DataFrame(values, columns=[f"c{at}" for at in range(np.shape(values)[1])])
    names = [*table]
    table.insert(0, "name", [f"r{at}" for at in range(len(table))])
    return dmrcs.decide(table, maximise=names).prefer(**said)


def ids(found):
    return [int(each["id"][1:]) for each in found["top"]]


@pytest.mark.parametrize("form", ["additive", "multiplicative"])
def test_a_row_that_only_the_leader_beats_is_not_passed_over(form):
    rest = [[20 + at, 30 - at, 4] for at in range(9)]
    found = decided([[99, 99, 4], *rest, [97, 98, 4], [95, 90, 3]], form=form).to_dict(top=3)
    assert ids(found) == [0, 10, 11]


@pytest.mark.parametrize("seed", range(6))
def test_no_row_comes_before_one_that_beats_it_and_only_the_first_layers_have_a_share(seed):
    random = np.random.default_rng(seed)
    values = random.integers(0, 6, (40, 3)) + random.integers(0, 4 * seed + 1, (40, 1))
    said = [{}, {"form": "multiplicative"}, {"weights": {"c0": 1, "c1": 0, "c2": 2}}][seed % 3]
    result = decided(values, **said)
    order, share = ids(result.to_dict(top=40)), result.to_dict(top=4)["top_share"]
    beats = (values[:, None] >= values).all(axis=2) & (values[:, None] > values).any(axis=2)
    assert not np.tril(beats[np.ix_(order, order)]).any()
    assert sum(share.values()) == pytest.approx(4)
    left, able = np.ones(40, bool), set()
    for _ in range(4):
        layer = left & ~beats[left].any(axis=0)
        able, left = able | {f"r{at}" for at in np.flatnonzero(layer)}, left & ~layer
    assert share.keys() == able
    assert not any(share.get(f"r{at}") for at in np.flatnonzero(beats.sum(axis=0) >= 4))
    assert "weights" not in said or f"r{order[0]}" in (
        result.recommended,
        *result.to_dict()["tied"],
    )


@pytest.mark.parametrize("size", [60, 3_000])
def test_the_shares_match_a_sweep_of_the_weights(size):
    values = np.random.default_rng(1).random((size, 2)).round(6)
    found = decided(values, scale="all").to_dict(top=5)["top_share"]
    scaled, first = (values - values.min(axis=0)) / np.ptp(values, axis=0), np.linspace(0, 1, 801)
    places = np.argpartition(-(scaled @ [first, 1 - first]), 5, axis=0)[:5]
    wanted = np.bincount(places.ravel(), minlength=size) / len(first)
    assert [found.get(f"r{at}", 0) for at in range(size)] == pytest.approx(wanted, abs=0.02)


def test_exchange_rates_hold_for_rows_far_behind_the_front():
    values = np.vstack([[100, 90, 50], [99, 95, 50], np.random.default_rng(2).random((20, 3)) * 50])
    found = decided(values, worth={"c0": 1, "c1": 3, "c2": 7}).to_dict(top=22)
    assert ids(found) == np.argsort(-(values @ [1, 3, 7])).tolist()


def test_a_study_that_asks_for_several_keeps_that_and_hands_the_list_over(tmp_path):
    decided([[9, 9], [8, 1], [1, 7], [8, 8], [0, 0]], top=3).save(tmp_path / "s.dmrcs")
    again = dmrcs.run(tmp_path / "s.dmrcs")
    assert ids(again.to_dict())[:2] == [0, 3]
    again.save_plan(tmp_path / "plan.xlsx")
    again.save_report(tmp_path / "report.html")
    assert openpyxl.load_workbook(tmp_path / "plan.xlsx")["Top 3"].max_row == 5
    assert "The top 3 are r0, r3 and" in (tmp_path / "report.html").read_text(encoding="utf-8")
