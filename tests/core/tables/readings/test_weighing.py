"""Questions are data, each answer leads on, and no refusal is a dead end."""

import copy
import json
import shlex

import pandas as pd
import pytest

import dmrcs
from support.command import dmrcs as command
from support.command import dmrcs_json

COUNTED = "Hours,Status,Number\n410,F,1\n760,F,2\n980,F,1\n1240,F,2\n1510,F,1\n900,S,6\n1600,S,30\n"


@pytest.fixture
def counted(tmp_path):
    (path := tmp_path / "counted.csv").write_text(COUNTED)
    return path


def asked(*words):
    done = command(*words, "--json")
    assert done.returncode == 2
    (question,) = json.loads(done.stdout)["questions"]
    return question, done.stderr


def test_the_command_and_the_api_ask_the_same_and_each_choice_gives_what_it_says(counted):
    question, said = asked("life", counted)
    with pytest.raises(dmrcs.InputError) as raised:
        dmrcs.life(counted)
    assert raised.value.questions == [question] == copy.deepcopy(raised.value).questions
    assert (raised.value.kind, raised.value.key) == ("question", "columns.count")
    assert question["text"] in said
    assert [each["args"] for each in question["choices"]] == [
        ["--count", "Number"],
        ["--column", "count="],
    ]
    for choice in question["choices"]:
        (group,) = dmrcs_json("life", counted, *choice["args"])["groups"]
        assert f"{group['failures']} failures of {group['units']}, typical life" in choice["label"]
        assert dmrcs.life(counted, reading=choice["answer"])["groups"] == [group]
    assert command("life", counted).stdout == ""


def test_a_study_is_answered_with_flags_that_can_be_pasted(tmp_path):
    (tmp_path / "records.csv").write_text(COUNTED.replace("Number", 'No. of "units" & lots'))
    (study := tmp_path / "study.toml").write_text(
        'model = "replacement"\n[settings]\nplanned_cost = 1\nfailure_cost = 9\n'
    )
    question, said = asked("run", study)
    first = question["choices"][0]["args"]
    assert shlex.split(next(line for line in said.splitlines() if "--set" in line)) == first
    assert (
        "was read as 7 failures and 36 still running, with nothing set aside"
        in command("run", study, *first).stdout
    )


@pytest.mark.parametrize(
    ("text", "flags"),
    [
        (
            "Van,Price,Range\nA,1.234,5\nB,2.345,6\n".replace(",", ";"),
            ("decide", "--min", "Price", "--max", "Range"),
        ),
        ("age,result\n1,a\n2,b\n3,a\n", ("fit",)),
    ],
)
def test_every_command_prints_its_questions(tmp_path, text, flags):
    (path := tmp_path / "t.csv").write_text(text)
    question, _ = asked(flags[0], path, *flags[1:])
    assert (
        "questions"
        not in command(flags[0], path, *flags[1:], *question["choices"][0]["args"], "--json").stdout
    )


@pytest.mark.parametrize("row", ["-2,S", "soon,F", ",F"])
def test_rows_that_cannot_be_used_are_refused_with_a_way_past_them(tmp_path, row):
    (path := tmp_path / "r.csv").write_text(f"time,status\n5,F\n{row}\n9,S\n7,F\n12,F\n")
    with pytest.raises(dmrcs.InputError, match="row 3") as raised:
        dmrcs.life(path)
    assert (raised.value.kind, raised.value.row) == ("table", 3)
    assert raised.value.questions[0]["choices"][0]["args"] == ["--set-aside"]
    found = dmrcs.life(path, reading={"set_aside": True})
    assert found["understood"].endswith(
        "3 failures and 1 still running, with 1 row that could not be used set aside."
    )
    assert "set aside row 3" in str(found["warnings"])


def test_a_file_with_no_ages_names_a_flag(tmp_path):
    (path := tmp_path / "r.csv").write_text("part,status\nA,F\nB,S\n")
    done = command("life", path, "--json")
    assert (done.returncode, done.stdout, "--time" in done.stderr) == (2, "", True)


def test_rows_are_set_aside_by_a_word_and_a_wrong_header_is_named(counted):
    found = dmrcs_json("life", counted, "--count", "Number", "--aside", "status=s")
    assert found["understood"].endswith("with 2 rows where 'Status' is 's' set aside.")
    assert "no column 'Stage'" in command("life", counted, "--aside", "Stage=x").stderr


def test_the_second_visit_adds_rows_to_a_file_whose_headers_say_nothing(tmp_path):
    first = pd.DataFrame({"Elapsed": [4, 5, 7, 9, 10, 12], "Verdict": ["Failed", "Suspended"] * 3})
    settings = {"planned_cost": 1, "failure_cost": 9}
    dmrcs.solve("replacement", {"records": first}, settings).save(study := tmp_path / "s.dmrcs")
    (more := tmp_path / "more.csv").write_text("Elapsed,Verdict\n8,Failed\n")
    done = command("update", study, "--append", f"records={more}")
    assert "4 failures and 3 still running" in done.stdout, done.stderr
