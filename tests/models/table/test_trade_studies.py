"""Trade studies as people lay them out."""

import csv
import io
import json
import random

import pandas as pd
import pytest

import dmrcs
from dmrcs.core.base.errors import AmbiguousInput
from dmrcs.core.tables.reader import peek
from dmrcs.core.tables.spec import Priorities
from dmrcs.models.table.options import TableSettings, specs
from support.command import dmrcs as command

HEADER = "Option,Price,Life\n"
ROWS = "Ash,900,6\nBeech,1100,9\nCherry,1600,12\nElm,1000,8\n"
PUMPS = {"Ash": [6, 900], "Beech": [9, 1100], "Cherry": [12, 1600], "Elm": [8, 1000]}
WEIGHTS, GOALS = {"Price": 0.6, "Life": 0.4}, {"Price": "min", "Life": "max"}
(NO_CRITERIA,) = specs(TableSettings())


@pytest.fixture
def decide(tmp_path):
    def decide(text, minimise=("Price",), maximise=("Life",), **more):
        path = tmp_path / "options.csv"
        path.write_text(text, encoding="utf-8")
        return dmrcs.decide(path, minimise=minimise, maximise=maximise, **more)

    return decide


def options_of(result):
    found = result.to_dict(others=True)
    return {each["id"]: [*each["values"].values()] for each in found["front"] + found["others"]}


@pytest.mark.parametrize(
    ("text", "note", "weights", "goals"),
    [
        (HEADER + ROWS + "Weight,0.6,0.4\nType,-1,1\n", "holds weights", WEIGHTS, GOALS),
        (HEADER + "Weighting (%),60%,40%\n" + ROWS, "holds weights", WEIGHTS, {}),
        (HEADER + ROWS + "\nPriority,0.6,0.4\n", "holds weights", WEIGHTS, {}),
        (HEADER + ",0.6,0.4\n,-,+\n" + ROWS, "holds directions", WEIGHTS, GOALS),
        (HEADER + ROWS + "Type,(1),1.0E+00\n", "holds directions", {}, GOALS),
        (HEADER + "Goal,min,max\n" + ROWS, "holds directions", {}, GOALS),
        (HEADER + ROWS + "Direction,Lower is better,↑\n", "holds directions", {}, GOALS),
        (HEADER + ROWS + "Criteria type,cost,benefit\n", "holds directions", {}, GOALS),
        ("Weights,0.6,0.4\nSense,min,max\n" + HEADER + ROWS, "above the header", WEIGHTS, GOALS),
        (HEADER + ROWS + "Ideal,900,12\nAnti-ideal,1600,6\n", "'Ideal'", {}, GOALS),
        (HEADER + ROWS + "Best,0,20\nWorst,2000,0\n", "'Worst'", {}, {}),
        (HEADER + ROWS + "\nTarget,1000,10\n", "'Target'", {}, {}),
        (HEADER + "Requirement,1200,7\n" + ROWS, "'Requirement'", {}, {}),
        (HEADER + ROWS + "Target,<=1000,>=10\n", "'Target'", {}, {}),
        (HEADER + ROWS + "Total,4600,35\nWeight,0.6,0.4\n", "as a total", WEIGHTS, {}),
        (HEADER + ROWS + "\n" + HEADER + "Ash,.4,.3\nBeech,.5,.5\nElm,.4,.4\n", "second", {}, {}),
        (HEADER + ROWS + "Normalised\nAsh,.4,.3\nBeech,.5,.5\nElm,.4,.4\n", "second", {}, {}),
        (HEADER + ROWS + "\nOption,Score,Rank\nAsh,.4,2\nBeech,.5,1\n", "second", {}, {}),
        (
            HEADER + ROWS + "\nCriterion,Weight,Goal\nLife,0.4,max\nPrice,0.6,min\n",
            "second",
            WEIGHTS,
            GOALS,
        ),
        (HEADER + ROWS + ",net of tax,as quoted\n", "as notes", {}, {}),
        (HEADER + ROWS + "Prices exclude delivery\n", "as notes", {}, {}),
        (
            "Criterion,Ash,Beech,Cherry,Elm\nPrice,900,1100,1600,1000\nLife,6,9,12,8\n",
            "side",
            {},
            {},
        ),
        (
            "Pumps\n\n,Weight,Goal,Ash,Beech,Cherry,Elm\nPrice,0.6,min,900,1100,1600,1000\n"
            "Life,0.4,max,6,9,12,8\n\nSource: the vendors' quotes\n",
            "column B",
            WEIGHTS,
            GOALS,
        ),
    ],
)
def test_only_the_options_are_options(decide, text, note, weights, goals):
    result = decide(text)
    assert options_of(result) == PUMPS
    assert result.recommended == "Beech"
    assert note in " ".join(result.warnings)
    # The dashboard shows the table before any criteria are chosen.
    seen = peek(text.encode(), "options.csv", spec=NO_CRITERIA)
    assert seen.others.iloc[:, 0].tolist() == [*PUMPS]
    assert seen.priorities == Priorities(weights, goals)


@pytest.mark.parametrize(
    "text",
    [
        HEADER + "Ash,900,6\nTarget,1050,7\nElm,1000,8\n",
        HEADER + "Good,900,6\nBetter,1000,8\nBest,1600,12\n",
        HEADER + "Standard,20,6\nExpress,40,8\nPriority,70,12\n",
        HEADER + "A+,900,6\nA,1000,8\nB,1600,12\n",
        "Option,Maker,Price,Life\nAsh,Acme,900,6\nElm,Bolt,1000,8\nBest,Acme,1600,12\n",
        "Feature,Price,Life\nSearch,900,6\nExport,1000,8\nSharing,1600,12\n",
        HEADER + "Ash,900,6\nBeech,1100,9\n\nCherry,1600,12\nElm,1000,8\n",
    ],
)
def test_a_clean_table_keeps_every_row_without_a_word(decide, text):
    result = decide(text)
    assert {*options_of(result)} == {line.split(",")[0] for line in text.split()[1:]}
    assert result.warnings == []


def test_a_row_that_may_be_either_is_a_question(decide):
    text = HEADER + ROWS + "Target,950,11\n"
    with pytest.raises(AmbiguousInput, match="row 6: is 'Target' one of the options") as raised:
        decide(text)
    assert raised.value.key == "rows.Target"
    assert decide(text, settings={"options.rows.Target": "option"}).recommended == "Target"
    assert options_of(decide(text, settings={"options.rows.Target": "aside"})) == PUMPS


def test_the_names_may_come_last(decide):
    result = decide("Price,Life,Option\n900,6,Ash\n1100,9,Beech\n0.6,0.4,Weight\n-1,1,Type\n")
    assert [*options_of(result)] == ["Ash", "Beech"]


def test_a_second_block_can_be_kept(decide):
    text = HEADER + ROWS + HEADER + "Ash,950,7\nElm,1020,9\n"
    assert len(options_of(decide(text))) == 4
    assert len(options_of(decide(text, settings={"blocks": "all"}))) == 6


def test_the_tables_own_priorities_take_one_flag(tmp_path):
    path = tmp_path / "pumps.csv"
    path.write_text(HEADER + ROWS + "Weight,0.9,0.1\nType,-1,1\n")
    offered = command("decide", path, "--min", "Price", "--max", "Life")
    assert "gives weights of its own. Add --use-priorities" in offered.stderr
    found = json.loads(command("decide", path, "--use-priorities", "--json").stdout)
    assert found["weights"] == pytest.approx({"Price": 0.9, "Life": 0.1})
    assert found["recommended"] == "Ash"


def test_priorities_that_cannot_be_used_say_why(decide):
    with pytest.raises(dmrcs.InputError, match="'Life' a weight but no direction"):
        decide(HEADER + ROWS + "Weight,0.6,0.4\n", maximise=(), use_priorities=True)
    with pytest.raises(dmrcs.InputError, match="no row of weights or of directions"):
        decide(HEADER + ROWS, use_priorities=True)
    against = decide(HEADER + ROWS + "Goal,min,max\n", minimise=("Price", "Life"), maximise=())
    assert "but the table says “more is better”" in " ".join(against.warnings)


@pytest.mark.parametrize(
    ("text", "ids"),
    [
        (",f1,f2\n0,1,9\n1,3,4\n2,8,1\n", ["0", "1", "2"]),
        (",x1,f1,f2\n0,0.73,1,9\n1,0.12,3,4\n2,0.55,8,1\n", ["0", "1", "2"]),
        (",x1,f1,f2\n0,7,1,9\n1,5,3,4\n2,6,8,1\n", ["0", "1", "2"]),
        (",Maker,f1,f2\n0,Acme,1,9\n1,Acme,3,4\n2,Bolt,8,1\n", ["0", "1", "2"]),
        (",Pump,f1,f2\n0,a,1,9\n1,b,3,4\n2,c,8,1\n", ["a", "b", "c"]),
        (",Part no,f1,f2\n0,17,1,9\n1,12,3,4\n2,15,8,1\n", ["17", "12", "15"]),
        ("x1,f1,f2\n0.73,1,9\n0.12,3,4\n0.55,8,1\n", ["1", "2", "3"]),
        ("Version,f1,f2\n1.1,1,9\n1.2,3,4\n2.5,8,1\n", ["1.1", "1.2", "2.5"]),
        ("f1,f2,Name\n1,9,a\n3,4,b\n8,1,c\n", ["a", "b", "c"]),
    ],
)
def test_ids_are_the_ones_in_the_file(decide, text, ids):
    result = decide(text, minimise=("f1", "f2"), maximise=())
    assert (result.front.index.tolist(), result.recommended) == (ids, ids[1])


@pytest.mark.parametrize("between", [" ", "   ", "\t", ",", ";"])
@pytest.mark.parametrize("comments", ["", "# a front, found by hand\n# objectives=2\n"])
def test_a_table_without_a_header(decide, between, comments):
    text = comments + "0.1 0.9\n0.3 0.5\n0.6 0.3\n0.9 0.1\n".replace(" ", between)
    result = decide(text, minimise=("Column A", "Column B"), maximise=())
    assert result.front["Column A"].tolist() == [0.1, 0.3, 0.6, 0.9]
    assert len(peek(text.encode(), "front.txt", spec=NO_CRITERIA).others) == 4


def test_numbers_can_be_headers(decide):
    result = decide("Pump,10,20\na,1,9\nb,3,4\n", minimise=("10", "20"), maximise=())
    assert result.front.index.tolist() == ["a", "b"]


def test_a_fault_in_a_turned_table_is_named_where_it_is(decide):
    with pytest.raises(dmrcs.InputError, match="column C, row 'Life': 'long' is not a number"):
        decide("Criterion,Ash,Beech,Elm\nPrice,9,11,10\nLife,6,long,8\n")
    with pytest.raises(dmrcs.InputError, match=r"no value in column D \(Elm\), row Life"):
        decide("Criterion,Ash,Beech,Elm\nPrice,9,11,10\nLife,6,7,\n")


@pytest.mark.parametrize("seed", range(150))
def test_any_mixture_of_layouts_gives_the_same_options(tmp_path, seed):
    rng = random.Random(seed)
    criteria = rng.sample(["Price", "Life", "Noise", "Mass", "Flow", "Weight"], rng.randint(2, 5))
    names = rng.sample(["Ash", "Beech", "Mk 2", "X-9", "Total Care", "Élan"], rng.randint(3, 6))
    truth = {name: [rng.randint(10, 9000) / 10 for _ in criteria] for name in names}
    goals = [rng.choice(["min", "max"]) for _ in criteria]
    weights = [rng.randint(1, 9) for _ in criteria]
    words = rng.choice([("min", "max"), (-1, 1), ("cost", "benefit"), ("↓", "↑"), ("-", "+")])
    columns = list(zip(*truth.values(), strict=True))
    extras = [
        [rng.choice(["Weights", "Importance", "Criteria weight:"]), *weights],
        [rng.choice(["Type", "Direction", "Goal"]), *(words[goal == "max"] for goal in goals)],
        *rng.choice([[], [["Best", *map(min, columns)], ["Worst", *map(max, columns)]]]),
    ]
    rng.shuffle(extras)
    cut = rng.randint(0, len(extras))
    rows = [[name, *values] for name, values in truth.items()]
    lines = [["Option", *criteria], *extras[:cut], *rows, *extras[cut:]]
    if rng.random() < 0.4:
        lines = [list(line) for line in zip(*lines, strict=True)]
        lines[0][0] = "Criterion"
    copy = [lines[0], *([line[0], *(rng.random() for _ in line[1:])] for line in lines[1:])]
    lines = rng.choice([[], [["Trade study"], []]]) + lines
    lines += rng.choice([[], [[], *copy], [[], ["Source: the vendors' quotes"]]])
    text = io.StringIO()
    csv.writer(text, delimiter=rng.choice(",\t|")).writerows(lines)
    (path := tmp_path / "study.csv").write_text(text.getvalue(), encoding="utf-8")

    result = dmrcs.decide(path, use_priorities=True)
    assert options_of(result) == truth
    clean = dmrcs.decide(
        pd.DataFrame(truth, index=criteria).T,
        minimise=[c for c, goal in zip(criteria, goals, strict=True) if goal == "min"],
        maximise=[c for c, goal in zip(criteria, goals, strict=True) if goal == "max"],
    ).prefer(weights=dict(zip(criteria, weights, strict=True)))
    assert result.front["score"].to_dict() == pytest.approx(clean.front["score"].to_dict())
