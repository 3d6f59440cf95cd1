import pytest

from support.models.stockpile import PAPER_CRITERIA
from support.models.surveillance import FITTED, programme, surveillance
from support.studies import inputs_for, solved


@pytest.fixture(scope="session")
def example():
    return solved(inputs_for("stockpile"))


@pytest.fixture(scope="session")
def two_phase():
    return solved(inputs_for("stockpile", method="two-phase"))


@pytest.fixture
def brief_search(monkeypatch):
    """The same searches with less effort, for tests of what they must never do."""
    from dmrcs.models.stockpile.search import genes, refined, two_phase

    for name in ("BLENDS", "PERTURBATIONS", "FINE_WEIGHTINGS"):
        monkeypatch.setattr(refined, name, 30)
    monkeypatch.setattr(two_phase, "GENERATIONS", 12)
    monkeypatch.setattr(genes, "EVALUATIONS", 600)


@pytest.fixture(scope="session")
def truth():
    """Its youngest lot has never been tested."""
    return programme(3, tests=1500, lots=8, spread=0.5, untested=1)


@pytest.fixture(scope="session")
def with_lots(truth):
    settings = {**FITTED, "demand": [100] * 4, "requirement": 0.8, "criteria": PAPER_CRITERIA}
    return solved(surveillance(truth.tables, **settings))
