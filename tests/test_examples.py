"""The solved examples that ship are what `make examples` would make today."""

from dataclasses import replace

import numpy as np
import pytest

from dmrcs.api import Result
from dmrcs.core.explain import panels
from dmrcs.core.model import ASSETS
from dmrcs.core.plots.numbers import numbers_of
from dmrcs.core.plots.theme import PALETTE
from dmrcs.core.study.folder import load_study, write_example
from dmrcs.core.study.inputs import Inputs
from dmrcs.models import BUILT_IN, get_model
from dmrcs.models.examples import example_named, solved_example
from support.studies import inputs_for, solved
from support.synthetic import TABLES

EXAMPLES = [f"{name}-{key}".strip("-") for name in BUILT_IN for key in get_model(name).examples]


def shipped(name):
    return Inputs(example_named(name)[0], solved_example(name))


@pytest.mark.parametrize("name", TABLES)
def test_synthetic_tables_are_what_their_generator_makes(name):
    made = TABLES[name]().to_csv(index=False, lineterminator="\n")
    assert (ASSETS / "examples" / name).read_text(encoding="utf-8") == made


@pytest.mark.parametrize("name", EXAMPLES)
def test_it_matches_a_fresh_run(name):
    saved, fresh = shipped(name), inputs_for(name)
    assert replace(saved.study, results={}) == fresh.study, "Run make examples."
    if name in ("stockpile", "stockpile-lots"):
        # NUTS draws differ between versions of PyMC, so the search starts from the saved ones,
        # and the next test checks those against the posterior.
        evidence = {"evidence": saved.study.results["evidence"]}
        fresh = replace(fresh, study=replace(fresh.study, results=evidence))
    fresh = solved(fresh)
    assert saved.evidence.details.keys() == fresh.evidence.details.keys()
    assert saved.evidence.arrays.keys() == fresh.evidence.arrays.keys()
    for key, array in saved.evidence.arrays.items():
        assert array == pytest.approx(fresh.evidence.arrays[key], rel=1e-6, nan_ok=True)
    old, new = saved.solution, fresh.solution
    assert old.alternatives.criteria == new.alternatives.criteria
    assert (old.details.keys(), old.arrays.keys()) == (new.details.keys(), new.arrays.keys())
    if old.baselines:
        assert old.baselines.ids == new.baselines.ids
        assert old.baselines.values == pytest.approx(new.baselines.values, rel=1e-6)
    # Last digits differ between processors, and a search can then take another path to as good a front.
    weights = np.random.default_rng(0).dirichlet(np.ones(len(old.alternatives.criteria)), 200)
    scaled = (weights / np.ptp(old.alternatives.costs, axis=0)).T
    best = [(each.alternatives.costs @ scaled).min(axis=0) for each in (old, new)]
    assert best[0] == pytest.approx(best[1], abs=0.02)


def test_the_saved_stockpile_fit_has_the_reference_posterior():
    draws = shipped("stockpile").solution.details["draws"]
    assert (np.mean(draws["intercept"]), np.std(draws["intercept"])) == pytest.approx(
        (1.5286, 0.1650), abs=0.012
    )
    assert (np.mean(draws["slope"]), np.std(draws["slope"])) == pytest.approx(
        (-0.014465, 0.003288), abs=0.00025
    )


@pytest.mark.parametrize("name", EXAMPLES)
def test_a_new_study_folder_reads_back_as_the_example(name, tmp_path):
    model, example_key = example_named(name)
    write_example(model, tmp_path, example_key)
    assert load_study(tmp_path, get_model) == inputs_for(name).study


@pytest.mark.parametrize("name", EXAMPLES)
def test_every_chart_says_how_to_read_it_and_has_its_numbers(name):
    result = Result(shipped(name))
    decision = result._decision
    assert any(
        decision.model.examples[example_named(name)[1]].caveat in each for each in result.warnings
    )
    shown = [
        *panels.measure_panels(decision.inputs),
        *panels.front_panels(decision),
        *panels.choice_panels(decision),
        *panels.efficiency_panels(decision),
        *panels.many_criteria_panels(decision),
        panels.pairs_panel(decision),
        panels.mixture_panel(decision),
        panels.trade_off_panel(decision),
    ]
    assert [p.title for p in shown if p.figure and not (p.text and len(numbers_of(p)))] == []


@pytest.mark.parametrize("name", BUILT_IN[1:])
def test_the_numbers_on_a_front_have_no_gaps(name):
    ids = list(Result(shipped(name)).front.index)
    assert ids == [str(number + 1) for number in range(len(ids))]


@pytest.mark.parametrize("name", ["spares", "refresh", "warranty", "maintenance"])
def test_a_choice_keeps_its_colour_in_the_models_own_charts(name):
    result = Result(shipped(name))
    second = result._decision.front.ids[result._decision.shortlist[1]]
    decision = result.prefer(choice=second)._decision
    traces = [t for p in panels.choice_panels(decision) if p.figure for t in p.figure.data]
    own = [t.to_json() for t in traces if t.name in (decision.name(decision.chosen), "Under cover")]
    assert own and all(PALETTE[1] in trace for trace in own)
