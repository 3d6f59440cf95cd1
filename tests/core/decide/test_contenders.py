"""The contenders and their guarantee, against brute force over dense weightings."""

import itertools

import numpy as np
import pytest

import dmrcs
from dmrcs.core.decide.guarantee import guarantee
from support.tables import maximise_all, on_sphere
from support.weights import efficiencies, lattice

FORMS = ["additive", "multiplicative"]


def scaled(result):
    return result._decision.landscape.desirability


def rows_of(result):
    return [result.front.index.get_loc(each) for each in result.contenders.index]


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("seed", range(12))
def test_the_guarantee_is_the_true_worst_case(seed, form):
    rng = np.random.default_rng(seed)
    size = 2 + seed % 3
    # Coarse values make zeros and ties common.
    desirability = rng.integers(0, 6, (14, size)) / 5 if seed % 2 else on_sphere(30, size, seed)
    rows = rng.choice(len(desirability), 4, replace=False)
    proved = guarantee(desirability, form, np.eye(size), rows)
    weights = np.vstack([lattice(size, 40), proved.weak_spots])
    # Just inside a weak spot, since a product jumps where a weight reaches 0.
    weights = np.vstack(
        [weights, *(spot + 1e-8 * (spot @ lattice(size, 1) + 1) for spot in proved.weak_spots)]
    )
    worst = efficiencies(desirability, weights, form)[rows].max(axis=0).min()
    assert proved.efficiency == pytest.approx(worst, abs=1e-5)


@pytest.mark.parametrize("seed", range(6))
def test_no_fewer_would_do(seed):
    size = 2 + seed % 2
    values = on_sphere(16, size, seed) ** (1 if size == 2 else 0.6)
    result = maximise_all(values)
    assert (result.front["share"] > 0).sum() > 8
    served = efficiencies(scaled(result), lattice(size, 60), "additive")
    rows = rows_of(result)
    reach = result.to_dict()["contenders_efficiency"]
    assert served[rows].max(axis=0).min() >= reach
    # With the pick among them: short of 95% no eight may reach it, and otherwise no smaller set may.
    curved = result._decision.landscape.deciders.served(slice(None))
    served, pick = np.hstack([served, curved]), result.front.index.get_loc(result.recommended)
    fewer = itertools.combinations(range(len(served)), len(rows) - 2 if reach >= 0.95 else 7)
    assert max(served[[pick, *each]].max(axis=0).min() for each in fewer) < 0.951


def test_up_to_eight_winners_are_all_kept_if_anyone_would_notice_the_difference():
    result = maximise_all([[1, 0], [0.999, 0.5], [0.998, 0.6], [0, 1], [0.4, 0.61], [0, 1]])
    assert list(result.contenders.index) == ["r0", "r1", "r2", "r3"]
    assert result.contenders["share"].sum() == pytest.approx(1)
    assert result.to_dict()["contenders_efficiency"] == 1


@pytest.mark.parametrize("form", FORMS)
def test_when_eight_cannot_reach_it_their_reach_is_stated(form):
    result = maximise_all(on_sphere(300, 6), form=form)
    reach = result.to_dict()["contenders_efficiency"]
    weights = np.random.default_rng(0).dirichlet(np.full(6, 0.3), 20_000)
    sampled = efficiencies(scaled(result), weights, form)[rows_of(result)].max(axis=0).min()
    assert len(result.contenders) == 8
    assert sampled - 0.1 < reach <= sampled < 0.95


def test_only_the_weight_region_has_to_be_covered():
    values = on_sphere(200, 3)
    narrow = maximise_all(values, ranges={"c0": {"low": 0.7}})
    weights = lattice(3, 100)
    served = efficiencies(scaled(narrow), weights[weights[:, 0] >= 0.7], "additive")
    assert served[rows_of(narrow)].max(axis=0).min() >= 0.95
    assert len(narrow.contenders) < len(maximise_all(values).contenders)


@pytest.mark.parametrize(
    ("model", "greedy"), [("stockpile", 5), ("maintenance", 8), ("spares", 4), ("refresh", 5)]
)
def test_the_examples_need_no_more_than_a_greedy_cover_does(model, greedy):
    result = dmrcs.example(model)
    served = efficiencies(scaled(result), lattice(scaled(result).shape[1], 30), "additive")
    assert served[rows_of(result)].max(axis=0).min() >= 0.95
    assert result.contenders["label"].nunique() == len(result.contenders) <= greedy


def test_names_can_be_changed():
    result = dmrcs.example("table")
    assert "Cheapest" in result.contenders["label"].tolist()
    last = result.contenders.index[-1]
    renamed = result.prefer(labels={last: "Cheapest", "0": "Gone"})
    assert renamed.contenders.loc[last, "label"] == "Cheapest"
    assert renamed.contenders["label"].is_unique
    assert "What you named Gone is no longer a contender." in renamed.warnings
    with pytest.raises(dmrcs.InputError, match="a name of its own"):
        result.prefer(labels={"1": "Same", "2": "same"})


def test_a_name_stays_text_in_every_chart():
    for model in ("stockpile", "maintenance", "spares", "refresh", "warranty"):
        result = dmrcs.example(model)
        first, criterion = result.contenders.index[0], result.front.columns[0]
        named = result.prefer(labels={first: "<i>x</i>"}, weights={criterion: 1}, choice=first)
        drawn = str([figure.to_plotly_json() for figure in named.figures().values()])
        assert "&lt;i&gt;x" in drawn
        assert "<i>x" not in drawn, model
