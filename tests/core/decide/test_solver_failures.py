"""What is claimed stays true when HiGHS or Qhull fails, and the user is told what is unproved."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import optimize, spatial

from dmrcs import InputError
from support.tables import maximise_all, on_sphere
from support.weights import efficiencies, lattice

FAILED = optimize.OptimizeResult(status=4, success=False, x=None, fun=None)
ANSWER = {"better": {"c0": 0.9, "c1": 0.1, "c2": 0.4}, "worse": {"c0": 0.1, "c1": 0.9, "c2": 0.4}}


def fail(monkeypatch, when=lambda *program, **options: True):
    real = optimize.linprog
    monkeypatch.setattr(
        optimize, "linprog", lambda *a, **k: FAILED if when(*a, **k) else real(*a, **k)
    )


def claimed_and_sampled(result, form="additive"):
    """The contenders' stated reach, and their worst case on a lattice."""
    desirability = result._decision.landscape.desirability
    rows = [result.front.index.get_loc(each) for each in result.contenders.index]
    served = efficiencies(desirability, lattice(desirability.shape[1], 10), form)
    return result.to_dict()["contenders_efficiency"], served[rows].max(axis=0).min()


def skewed(seed):
    if seed is None:
        return pd.read_csv(Path(__file__).parents[2] / "fixtures" / "skewed.csv").iloc[:, 1:]
    rng = np.random.default_rng(seed)
    size = rng.choice([22, 40, 80]), rng.integers(3, 8)
    return np.exp(rng.normal(0, rng.choice([5, 7, 12]), size))


# HiGHS's simplex method fails on these, and on some of them its other methods do too.
@pytest.mark.parametrize("seed", [None, 143, 235, 314, 373, 467])
def test_values_that_span_many_powers_of_ten_have_contenders(seed):
    result = maximise_all(skewed(seed))
    claimed, sampled = claimed_and_sampled(result)
    assert 0.95 <= claimed <= sampled + 1e-9
    assert "solver" not in str(result.warnings)


@pytest.mark.parametrize(
    "when",
    [lambda *program, method="": method != "highs-ds", lambda *program, **_: len(program[4]) > 1],
    ids=["all but the last method", "games solved together"],
)
def test_another_way_gives_the_same_proof(monkeypatch, when):
    values = on_sphere(20, 2, 5)
    expected = claimed_and_sampled(maximise_all(values))[0]
    fail(monkeypatch, lambda *program, options=None, **method: when(*program, **method))
    result = maximise_all(2 * values)
    assert claimed_and_sampled(result)[0] == pytest.approx(expected)
    assert not result.warnings


@pytest.mark.parametrize("form", ["additive", "multiplicative"])
def test_with_no_solver_less_is_claimed_and_that_is_said(monkeypatch, form):
    fail(monkeypatch)
    monkeypatch.setattr(optimize, "milp", lambda *program, **options: FAILED)
    result = maximise_all(on_sphere(40, 3, 6), form=form)
    claimed, sampled = claimed_and_sampled(result, form)
    assert 0.3 < claimed <= sampled
    assert "failed while checking the contenders" in str(result.warnings)


def test_a_cover_that_is_none_is_not_taken(monkeypatch):
    stopped = lambda cost, **_: optimize.OptimizeResult(status=1, x=0 * cost)  # noqa: E731
    monkeypatch.setattr(optimize, "milp", stopped)
    claimed, sampled = claimed_and_sampled(maximise_all(on_sphere(60, 3, 7)))
    assert 0.9 < claimed <= sampled


@pytest.mark.parametrize("arguments", [6, 5], ids=["its room", "its region"])
def test_an_answer_that_cannot_be_checked_is_not_called_a_contradiction(monkeypatch, arguments):
    fail(monkeypatch, lambda *program, **_: len(program) == arguments)
    said = str(maximise_all(on_sphere(5, 3, arguments), answers=[ANSWER]).warnings)
    # With room and no region, the answer still counts for the people who are sampled.
    assert ("could not work out which weights fit answer 1" in said) == (arguments == 6)
    assert "fits no weights" not in said


def test_a_failure_is_not_called_an_empty_region(monkeypatch):
    fail(monkeypatch)
    with pytest.raises(InputError, match="solver could not work out which weights"):
        maximise_all(on_sphere(5, 3, 8), orderings=[("c0", "c1")])


def test_qhull_joggles_and_then_refuses(monkeypatch):
    values, real, works = on_sphere(12, 3, 9), spatial.HalfspaceIntersection, ["QJ"]
    expected = maximise_all(values, orderings=[("c0", "c1")]).front["share"].to_numpy()

    def fussy(*given, qhull_options):
        if qhull_options not in works:
            raise spatial.QhullError
        return real(*given, qhull_options=qhull_options)

    monkeypatch.setattr(spatial, "HalfspaceIntersection", fussy)
    found = maximise_all(2 * values, orderings=[("c0", "c1")]).front["share"].to_numpy()
    assert found == pytest.approx(expected, abs=1e-6)
    works.clear()
    with pytest.raises(InputError, match="what wins at which weights"):
        maximise_all(3 * values).to_dict()
