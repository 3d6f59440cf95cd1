"""The front against every subset, against a dynamic program, and against HiGHS."""

from dataclasses import replace

import numpy as np
import pytest

import dmrcs
from dmrcs import InputError
from dmrcs.models.portfolio.search import exact
from support.models.portfolio import Case, as_sets, random_case
from support.studies import inputs_for, solved


def awkward(seed):
    """Few distinct figures, so that sets tie, with savings, losses, decimals and every goal."""
    random, size = np.random.default_rng(seed), 4 + seed % 8
    case = random_case(seed, size, 1 + seed % 4, 1 + seed % 3, rules=0.3 * (seed % 3), share=0.55)
    case.gains = random.integers(-(seed % 2), 4 + 20 * (seed % 5 == 0), case.gains.shape) / 10
    case.costs[random.integers(size)] *= -1 if seed % 4 == 1 else seed % 3
    case.must = [int(random.integers(size))] * (seed % 2)
    case.goals = [{}, {0: {"goal": "min"}}, {0: {"goal": "target", "target": 0.55}}][seed // 4 % 3]
    return case


@pytest.mark.parametrize("seed", range(30))
def test_small_cases_give_every_unbeaten_set_and_no_other(seed):
    case = awkward(seed)
    wanted = case.unbeaten(case.feasible())
    if not len(wanted):
        with pytest.raises(InputError, match=r"(?i)no set meets"):
            case.solved()
        return
    found = case.solved().to_dict()
    assert as_sets(case.sets_of(found["front"])) == as_sets(wanted)
    assert found["details"] == {"exact": True, "all_ties": True, "gap": 0}
    assert list(found["core_index"].values()) == pytest.approx(wanted.mean(axis=0))
    values = [list(each["values"].values()) for each in found["front"]]
    assert values == (case.sets_of(found["front"]) @ case.gains).round(9).tolist()


def test_sixty_projects_match_a_dynamic_program_that_counts_the_ties():
    case = random_case(4, 60, 2, 1, rules=0, most=12)
    case.must, room = [], int(case.budgets[0])
    # By cost and first benefit: the most of the second, and the number of sets that reach it.
    shape = (room + 1, case.gains[:, 0].sum() + 1)
    best, ways = np.full(shape, -(10**6)), np.zeros(shape, int)
    best[0, 0], ways[0, 0] = 0, 1
    for (cost,), (first, second) in zip(case.costs, case.gains, strict=True):
        more, its_ways = best[:-cost, :-first] + second, ways[:-cost, :-first].copy()
        own, own_ways = best[cost:, first:], ways[cost:, first:]
        own_ways[:] = own_ways * (own >= more) + its_ways * (more >= own)
        np.maximum(own, more, out=own)
    top = best.max(axis=0)
    counts = (ways * (best == top)).sum(axis=0)
    wanted = [
        [first, second]
        for first, second in enumerate(top)
        if second > top[first + 1 :].max(initial=-1)
        for _ in range(counts[first])
    ]
    assert len(wanted) > len({*map(tuple, wanted)}) > 10
    assert sorted(case.solved().front[["b0", "b1"]].to_numpy().tolist()) == wanted


def test_a_rule_too_wide_for_one_class_still_holds():
    case = random_case(2, 14, 2, 1, rules=0, share=0.6)
    case.needs, case.groups = [(at, 0) for at in range(1, 10)], [[*range(1, 14)][:13]]
    for groups in ([], case.groups):
        case.groups, case.must = groups, []
        found = case.sets_of(case.solved().to_dict()["front"])
        assert as_sets(found) == as_sets(case.unbeaten(case.feasible()))


@pytest.mark.parametrize(("size", "lumpy"), [(200, False), (450, True)])
def test_a_large_case_is_within_its_proved_gap_of_the_integer_optimum(size, lumpy):
    case = random_case(1, size, lumpy=lumpy)
    found = case.solved().to_dict(brief=False)
    sets, gap = case.sets_of(found["front"]), found["details"]["gap"]
    assert case.allowed(sets).all() and not found["details"]["exact"]
    assert 0 < gap <= 0.005
    for weights in np.random.default_rng(0).dirichlet([0.7] * 3, 2):
        assert (sets @ case.gains @ weights).max() >= (1 - gap) * case.optimum(weights)
    assert "is proved to be within" in found["notes"][0]


@pytest.mark.parametrize("seed", range(4))
def test_the_gap_is_a_true_bound_at_every_weighting(seed, monkeypatch):
    from dmrcs.models.portfolio import solve

    monkeypatch.setattr(exact, "MOST_PROJECTS", 0)
    monkeypatch.setattr(solve, "SEEDS", 0)
    monkeypatch.setattr(solve, "SOLVES", 3 * seed)
    case = random_case(seed, 15, 2 + seed, lumpy=True)
    found = case.solved().to_dict()
    weights = np.random.default_rng(0).dirichlet([0.5] * (2 + seed), 500).T
    got, best = (
        (sets @ case.gains @ weights).max(axis=0)
        for sets in (case.sets_of(found["front"]), case.feasible())
    )
    assert (1 - got / best).max() <= found["details"]["gap"] + 1e-9 < 0.5
    warned = any("proved to be within" in each for each in found["warnings"])
    assert warned == (found["details"]["gap"] > 0.005)


def test_too_many_ties_are_said_to_be_cut(monkeypatch):
    monkeypatch.setattr(exact, "MAX_SAVED", 50)
    found = Case(np.ones((12, 1)), np.ones((12, 1)), np.array([6])).solved().to_dict()
    assert found["details"] == {"exact": True, "all_ties": False, "gap": 0}
    assert {each["values"]["b0"] for each in found["front"]} == {6}
    assert any("Too many sets tie" in each for each in found["warnings"])


def test_of_sets_that_tie_the_cheapest_is_recommended():
    case = Case(np.array([[5], [5], [5]]), np.array([[9], [7], [8]]), np.array([10]))
    found = case.solved().to_dict(brief=True)
    (pick,) = (each for each in found["front"] if "decision" in each)
    assert (len(found["front"]), pick["decision"]) == (3, {"projects": ["P1"]})


def test_a_budget_is_kept_to_the_cent():
    costs = np.array([[1_000_000.10], [2_000_000.20], [3_000_000.31]])
    case = Case(np.array([[1], [1], [5]]), costs, np.array([3_000_000.30]))
    result = case.solved(budget_changes=[1e-12])
    found = result.to_dict()
    assert found["front"][0]["decision"] == {"projects": ["P0", "P1"]}
    assert "P2" not in found["budget_changes"][0]["added"]


def test_a_limit_that_the_front_cannot_meet_gets_its_own_exact_search():
    case = random_case(3, 11, 2)
    sets = case.feasible()
    most = case.merits(case.unbeaten(sets))[:, 0].min() - 1
    inputs = inputs_for("portfolio", {"projects": case.table()}, id_column=None, **case.settings())
    limited = replace(inputs, study=inputs.study.preferring(limits={"b0": {"high": most}}))
    result = dmrcs.Result(solved(limited))
    wanted = case.unbeaten(sets[case.merits(sets)[:, 0] <= most])
    assert as_sets(case.sets_of(result.to_dict()["front"])) == as_sets(wanted)
