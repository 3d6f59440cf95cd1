"""Each optimiser behind a model is made to fail. It falls back, or the user is told."""

from dataclasses import replace
from types import SimpleNamespace

import clarabel
import numpy as np
import pytest
from scipy import optimize

import dmrcs
from dmrcs import InputError, Run
from dmrcs.core.life import likelihood, posterior
from dmrcs.core.life.distributions import Weibull
from dmrcs.core.search.selection import rinott_constant
from dmrcs.models.replacement.long_run import LongRun
from dmrcs.models.replacement.settings import ReplacementSettings
from dmrcs.models.stockpile.curves import curve_of
from dmrcs.models.stockpile.reliability import posterior as reliability
from dmrcs.models.stockpile.scoring import ReliabilityTable
from dmrcs.models.stockpile.search import certificate, floor
from dmrcs.models.stockpile.solve import _certified
from dmrcs.models.warranty.claims import fit as claims
from support.lives import failures
from support.models.claims import PAPER, study
from support.models.stockpile import TESTS
from support.synthetic import field_data


def cut_short(monkeypatch, name, **limit):
    real = getattr(optimize, name)
    monkeypatch.setattr(optimize, name, lambda *given, **more: real(*given, **more | limit))


def test_rinotts_constant_errs_on_the_safe_side(monkeypatch):
    exact = rinott_constant(5, 10, 0.9)
    cut_short(monkeypatch, "brentq", maxiter=1)
    assert exact < rinott_constant.__wrapped__(5, 10, 0.9) < 4 * exact


def test_the_cheapest_age_falls_back_on_a_grid(monkeypatch):
    cut_short(monkeypatch, "minimize_scalar", options={"maxiter": 1})
    settings = ReplacementSettings(planned_cost=1, failure_cost=5, discount_rate=0)
    found = LongRun(Weibull(np.array(2.5), np.array(1000.0)), settings)
    assert found.cheapest_age == pytest.approx(493.05, abs=0.01)


@pytest.mark.parametrize("module", [likelihood, posterior])
def test_a_life_that_has_not_converged_says_so(monkeypatch, module):
    records = failures("A", 3, 9, 200, "years")
    assert "settled" not in str(dmrcs.life(records, distribution="lognormal")["warnings"])
    monkeypatch.setattr(module, "NEWTON_STEPS", 1)
    found = dmrcs.life(failures("B", 3, 9, 200, "years"), distribution="lognormal")
    assert "stopped before it had settled" in str(found["warnings"])


def test_a_reliability_curve_that_has_not_converged_is_refused(monkeypatch):
    monkeypatch.setattr(reliability, "NEWTON_STEPS", 1)
    with pytest.raises(InputError, match="did not settle"):
        dmrcs.fit(TESTS, cache=False)


def test_a_claim_rate_goes_on_and_then_says_that_it_has_not_converged(monkeypatch):
    field = study(*field_data(2, 3_000, PAPER)[:2]).problem
    monkeypatch.setattr(claims, "DRAWS", 4)
    monkeypatch.setattr(claims, "CHECK_DRAWS", 4)
    for evaluations, warned in ((2, 300), False), ((2, 2), True):
        monkeypatch.setattr(claims, "EVALUATIONS", evaluations)
        assert ("settled" in str(claims.measure(field, Run()).warnings)) == warned


@pytest.fixture(scope="module")
def stock():
    inputs = dmrcs.example("stockpile")._decision.inputs
    return inputs, ReliabilityTable.of(
        inputs.problem, curve_of(inputs.problem, inputs.evidence)
    ).space()


def break_clarabel(monkeypatch, value, always=True):
    real = clarabel.DefaultSolver

    def solver(*program):
        if program[-1].iterative_refinement_enable and not always:
            return real(*program)
        x, z = [value] * len(program[1]), [value] * len(program[3])
        answer = SimpleNamespace(status=clarabel.SolverStatus.NumericalError, x=x, z=z)
        return SimpleNamespace(solve=lambda: answer)

    monkeypatch.setattr(clarabel, "DefaultSolver", solver)


def test_clarabel_is_tried_again_with_more_care(stock, monkeypatch):
    expected = certificate.lower_bounds(stock[1], np.eye(3), Run())
    break_clarabel(monkeypatch, np.nan, always=False)
    assert certificate.lower_bounds(stock[1], np.eye(3), Run()) == pytest.approx(expected, abs=1e-5)


@pytest.mark.parametrize("value", [np.nan, np.inf, 1e200, 3.0])
def test_without_clarabel_the_gap_still_holds_and_is_said_to_be_loose(stock, monkeypatch, value):
    inputs, space = stock
    break_clarabel(monkeypatch, value)
    found = _certified(inputs.problem, space, inputs.solution, Run())
    assert inputs.solution.details["gap"]["worst"] < found.details["gap"]["worst"] < np.inf
    assert "solver failed at 91 of the 91" in found.warnings[-1]


def test_a_floor_is_not_called_impossible_because_highs_failed(stock, monkeypatch):
    stopped = lambda cost, **_: optimize.OptimizeResult(status=4, x=0 * cost)  # noqa: E731
    monkeypatch.setattr(optimize, "milp", stopped)
    monkeypatch.setattr(floor, "TRIES", 0)
    with pytest.raises(InputError, match="none could be ruled out"):
        floor.plan_above_floor(replace(stock[1], floor=0.5), np.random.default_rng(0))
