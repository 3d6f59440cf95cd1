"""Studies of format 1 whose tables now read differently, or would be refused."""

import json
from pathlib import Path

import pytest

import dmrcs
from support.command import dmrcs as command
from support.command import dmrcs_json

FORMAT_1 = Path(__file__).parents[2] / "fixtures" / "format-1"
EXPECTED = json.loads((FORMAT_1 / "reread" / "expected.json").read_text())


def outdated(result):
    return [warning for warning in result.warnings if "earlier version of dmrcs" in warning]


@pytest.mark.parametrize("name", EXPECTED)
def test_it_opens_whole_with_a_warning_and_stays_so_when_saved_again(name, tmp_path):
    result = dmrcs.run(FORMAT_1 / "reread" / f"{name}.dmrcs")
    result.save(tmp_path / "again.dmrcs")
    for opened in (result, dmrcs.run(tmp_path / "again.dmrcs")):
        front = [
            {key: each[key] for key in ("id", "values", "decision")}
            for each in opened.to_dict()["front"]
        ]
        assert front == EXPECTED[name]["front"]
        assert opened.recommended == EXPECTED[name]["recommended"]
        assert opened.plan().to_csv(index=False) == EXPECTED[name]["plan"]
        assert "--no-cache" in outdated(opened)[0]
    result.save_report(tmp_path / "report.html")
    assert "earlier version of dmrcs" in (tmp_path / "report.html").read_text(encoding="utf-8")


@pytest.mark.parametrize("path", sorted(FORMAT_1.glob("*.dmrcs")), ids=lambda path: path.stem)
def test_a_table_that_reads_as_before_gets_no_warning(path):
    assert not outdated(dmrcs.run(path))


def test_solving_again_uses_the_file_as_it_reads_now(tmp_path):
    saved, again = FORMAT_1 / "reread" / "weights-row.dmrcs", tmp_path / "again.dmrcs"
    found = dmrcs_json("run", saved, "--no-cache", "--save", again)
    assert [each["id"] for each in found["front"]] == ["Ash", "Beech", "Cherry"]
    assert not outdated(dmrcs.run(again))
    asked = command("run", FORMAT_1 / "reread" / "ditto.dmrcs", "--no-cache")
    assert (asked.returncode, "--set options.quotes='text'" in asked.stderr) == (2, True)
