import json
import sys

import pytest

from dmrcs.core.base.errors import InputError
from dmrcs.core.explain.algorithms import tuning_panels
from dmrcs.core.jobs.run import Run
from dmrcs.core.search.tune import smac_installed, tune
from support.search_problems import knapsack, sphere

needs_smac = pytest.mark.skipif(not smac_installed(), reason="needs the tune extra")


@needs_smac
def test_tuning_mends_poor_settings_on_unseen_seeds(tmp_path, monkeypatch, capfd):
    monkeypatch.chdir(tmp_path)
    poor, heard = {"population": 100, "mutation": 0.05, "crossover": 0.6}, []
    run = Run(report=lambda done, message: heard.append(done))
    evidence = tune(sphere(evaluations=600), run, trials=8, tuning=poor)
    details = json.loads(json.dumps(evidence.details, allow_nan=False))
    assert details["improved"]
    assert details["tuning"]["population"] < 100
    assert len(details["trials"]) == 8
    assert not set(details["tuning_seeds"]) & set(details["test_seeds"])
    for side in ("default", "tuned"):
        assert set(details[side]["evaluations"]["runs"]) == {600}
    assert heard == pytest.approx(sorted(heard))
    assert heard[-1] == pytest.approx(1)
    verdict = tuning_panels(evidence)[0]
    assert "worth keeping" in verdict.text
    assert list(verdict.table["Settings"]) == ["Current", "Tuned"]
    evidence.details["gain"].update(mean=2e-4 * details["default"]["hypervolume"]["mean"])
    assert "too little to notice. After 8 trials, hypervolume rose by 0.02%" in (
        tuning_panels(evidence)[0].text
    )
    assert capfd.readouterr() == ("", "")
    assert not list(tmp_path.iterdir())

    again = tune(sphere(evaluations=600), Run(workers=2), trials=8, tuning=poor)
    assert again.details["trials"] == details["trials"]


@needs_smac
def test_no_gain_is_claimed_when_every_setting_finds_the_whole_front():
    evidence = tune(knapsack(most=1), Run(), trials=6)
    assert not evidence.details["improved"]
    assert "nothing to change" in tuning_panels(evidence)[0].text


def test_without_smac_it_says_how_to_get_it(monkeypatch):
    monkeypatch.setitem(sys.modules, "smac", None)
    with pytest.raises(InputError, match=r'pip install "\.\[tune\]"'):
        tune(sphere(), Run())
