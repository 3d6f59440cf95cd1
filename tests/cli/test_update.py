"""`dmrcs update` and `dmrcs history`, and a choice in a `study.toml`."""

import re
import shlex

import pytest

from support.command import dmrcs, dmrcs_json
from support.vans import VANS, decided, written


@pytest.fixture
def saved(tmp_path):
    decided(tmp_path).save(tmp_path / "s.dmrcs")
    return tmp_path / "s.dmrcs"


def test_without_save_it_changes_no_file_and_its_json_is_that_of_run(saved, tmp_path):
    before, new = saved.read_bytes(), written(tmp_path, VANS.replace("350", "360"))
    found = dmrcs_json("update", saved, "--table", f"options={new}")
    assert found.keys() == {*dmrcs_json("run", saved), "changes"}
    assert found["changes"]["recorded"]["stands"] and saved.read_bytes() == before


def test_it_opens_with_the_verdict_and_its_advice_records_the_switch(saved, tmp_path):
    more = f"options={written(tmp_path, VANS.splitlines()[0] + chr(10) + 'New one,110,390')}"
    said = dmrcs("update", saved, "--append", more, "--save", saved).stdout
    assert said.startswith("The decision does not stand: “Middle” is well behind")
    assert "1 row added (New one)" in said and "$90 dearer" in said
    assert dmrcs(*shlex.split(re.search(r"switch: dmrcs (.*)", said)[1])).returncode == 0
    history = dmrcs_json("history", saved)
    assert [each["name"] for each in history["decisions"]] == ["Middle", "New one"]
    assert [each["recorded"] and each["recorded"]["stands"] for each in history["revisions"]] == [
        None,
        False,
    ]
    assert "Decision 1 (superseded)" in dmrcs("history", saved).stdout
    assert dmrcs_json("run", saved, "--revision", 1, "--no-cache")["chosen"] == "Middle"


def test_a_question_names_the_flag_that_answers_it_and_nothing_is_saved(saved, tmp_path):
    before, new = saved.read_bytes(), written(tmp_path, VANS.replace("Price ($)", "Outlay"))
    command = ("update", saved, "--table", f"options={new}", "--save", saved)
    asked = dmrcs(*command)
    assert asked.returncode == 2 and saved.read_bytes() == before
    assert dmrcs(*command, *shlex.split(re.search(r"Add (.*)\.$", asked.stderr)[1])).returncode == 0
    for flag, cause in (("--table", "no table called x"), ("--append", "no table called x")):
        assert cause in dmrcs("update", saved, flag, f"x={new}").stderr


def test_a_bare_number_works_with_a_warning_and_a_saved_one_never_drifts(tmp_path):
    dmrcs("new", "refresh", tmp_path)
    toml, saved = tmp_path / "study.toml", tmp_path / "s.dmrcs"
    toml.write_text(toml.read_text() + '\n[preferences]\nchoice = "3"\nreason = "Approved"\n')
    found = dmrcs_json("run", toml, "--save", saved)
    assert found["chosen"] == "3" and any("only a number" in each for each in found["warnings"])
    approved = found["front"][2]["decision"]
    for command, study in (("run", saved), ("update", toml)):
        later = dmrcs_json(command, study, "--set", "refresh_cost=300")
        every = {each["id"]: each["decision"] for each in [*later["front"], *later["baselines"]]}
        assert every[later["chosen"]] == approved != every.get("3")
        assert any("only a number" in each for each in later["warnings"]) == (study == toml)


def test_a_bare_label_works_with_a_warning(tmp_path):
    dmrcs("new", "refresh", tmp_path)
    toml = tmp_path / "study.toml"
    toml.write_text(toml.read_text() + '\n[preferences]\nchoice = "Fewest refreshes"\n')
    found = dmrcs_json("run", toml)
    fewest = min(found["front"], key=lambda each: each["values"]["refreshes"])
    assert found["chosen"] == fewest["id"]
    assert any("Fewest refreshes is only a label" in each for each in found["warnings"])
    toml.write_text(toml.read_text().replace("Fewest refreshes", "Safest"))
    (said,) = [each for each in dmrcs_json("run", toml)["warnings"] if "Safest" in each]
    assert "the recommendation stands in" in said


def test_weights_given_with_an_update_are_not_said_to_keep_the_old_priorities(saved, tmp_path):
    command = (
        "update",
        saved,
        "--table",
        f"options={written(tmp_path, VANS.replace('300', '500'))}",
    )
    assert "To keep your priorities" in dmrcs(*command).stdout
    said = dmrcs(*command, "--weight", "Price ($)=1", "--weight", "Range (km)=9").stdout
    assert "The weights changed: Range from 50% to 90%" in said
    assert "At today's, Far is the best" in said


def test_records_that_run_later_name_the_flag_that_moves_their_end(tmp_path):
    dmrcs("new", "replacement", tmp_path)
    said = dmrcs("update", tmp_path / "study.toml", "--set", "records.as_of=2020-01-01").stderr
    assert "--set records.as_of=" in said
