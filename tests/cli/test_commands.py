import pytest

from support.command import dmrcs, dmrcs_json

TABLE = "name,cost,life,support\na,10,2,low\nb,20,5,high\nc,30,6,high\nd,40,1,low\n"
CRITERIA = ("--min", "cost", "--max", "life")


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "t.csv").write_text(TABLE)
    return tmp_path


def test_decide_prints_the_documented_json(folder):
    found = dmrcs_json(
        "decide",
        "t.csv",
        "--id",
        "name",
        *CRITERIA,
        "--weight",
        "cost=1",
        "--weight",
        "LIFE=3",
        "--all",
    )
    assert found["criteria"] == [{"name": "life", "goal": "max"}, {"name": "cost", "goal": "min"}]
    assert found["front"][1] == {
        "id": "b",
        "values": {"life": 5, "cost": 20},
        "decision": {"support": "high"},
        "score": pytest.approx(0.75 * 0.75 + 0.25 * 0.5),
        "share": pytest.approx(2 / 3 - 2 / 5),
        "worst_efficiency": pytest.approx(0.5),
    }
    assert (found["recommended"], found["tied"], found["warnings"], found["details"]) == (
        "c",
        [],
        [],
        {},
    )
    assert [(each["id"], each["reason"]) for each in found["others"]] == [("d", "Beaten by b")]


def test_words_limits_and_brief(folder):
    words = ("--max", "support", "--order", "support=low,high", "--limit", "support>=high")
    found = dmrcs_json("decide", "t.csv", *CRITERIA, *words, "--brief")
    assert [(each["id"], "decision" in each) for each in found["front"]] == [
        ("b", True),
        ("c", False),
    ]


@pytest.mark.parametrize("table", ["n,a,b\nx,50%,2\ny,90%,1\n", "n,a (%),b\nx,50,2\ny,90,1\n"])
def test_a_limit_may_be_a_percentage(folder, table):
    (folder / "t.csv").write_text(table)
    found = dmrcs_json("decide", "t.csv", "--max", "a", "--max", "b", "--limit", "a>=80%")
    assert [each["id"] for each in found["front"]] == ["y"]


def test_a_saved_file_replays_with_its_preferences(folder):
    files = ("--save", "s.dmrcs", "--report", "out/r.html", "--plan", "p.csv")
    first = dmrcs_json("decide", "t.csv", *CRITERIA, "--weight", "cost=1", "--scale", "all", *files)
    (folder / "t.csv").unlink()
    assert dmrcs_json("run", "s.dmrcs") == first == dmrcs_json("run", "s.dmrcs", "--no-cache")
    assert (folder / "p.csv").read_text(encoding="utf-8-sig").splitlines()[1].startswith("a,")
    assert "Recommended" in (folder / "out/r.html").read_text()


def test_new_writes_a_study_that_runs_and_never_overwrites(folder):
    assert dmrcs("new", "table", "s").returncode == 0
    done = dmrcs("run", "s/study.toml")
    assert "Recommended: Alder 300" in done.stdout
    assert "illustrative" in done.stderr
    again = dmrcs("new", "table", "s")
    assert (again.returncode, "already exists" in again.stderr) == (2, True)


def test_an_ambiguous_file_names_the_flag_that_settles_it(folder):
    (folder / "t.csv").write_text('name,cost,life\na,"1,234",2\nb,"2,345",5\n')
    asked = dmrcs("decide", "t.csv", *CRITERIA)
    assert (asked.returncode, "--decimal ','" in asked.stderr) == (2, True)
    assert (
        dmrcs_json("decide", "t.csv", *CRITERIA, "--decimal", ",")["front"][0]["values"]["cost"]
        == 1.234
    )


@pytest.mark.parametrize(
    ("arguments", "named"),
    [
        (("decide", "nothing.csv", *CRITERIA), "nothing.csv"),
        (("decide", "t.csv", "--min", "price", "--max", "life"), "price"),
        (("decide", "t.csv", *CRITERIA, "--weight", "speed=1"), "speed"),
        (("decide", "t.csv", *CRITERIA, "--weight", "cost=-1"), "cost is negative"),
        (("decide", "t.csv", *CRITERIA, "--weight", "cost=nan"), "not a number"),
        (("decide", "t.csv", *CRITERIA, "--plan", "p.pdf"), "p.pdf"),
        (("decide", "t.csv", *CRITERIA, "--save", "study.toml"), "does not end in .dmrcs"),
        (("decide", "gap.csv", *CRITERIA), "out with --skip-incomplete."),
        (("decide", "t.csv", "--min", "cost"), "Check --min, --max and --target."),
        (("decide", "t.csv", *CRITERIA, "--spread", "cost=200%"), "--spread, cost: should be"),
        (("fit", "passes.csv"), "change --prior to weak"),
        (("run", "t.csv"), "t.csv"),
        (("run", "study.toml", "--set", "skip_incomplet=true"), "Did you mean skip_incomplete"),
        (("compare", "study.toml"), "no search algorithm"),
        (("new", "stock", "s"), "stockpile"),
    ],
)
def test_bad_input_exits_with_2_and_one_message(folder, arguments, named):
    (folder / "study.toml").write_text('model = "table"\n[tables]\noptions = "t.csv"\n')
    (folder / "gap.csv").write_text("name,cost,life\na,1,\nb,2,3\n")
    (folder / "passes.csv").write_text("age,result\n1,pass\n2,pass\n")
    done = dmrcs(*arguments)
    assert (done.returncode, done.stdout) == (2, "")
    assert named in done.stderr
    assert done.stderr.startswith("Error: ")
    assert "Traceback" not in done.stderr
