"""Lists of projects as people write them, and what is said of those that cannot be used."""

import pytest

from dmrcs import InputError
from dmrcs.core.study.draft import with_proposals
from dmrcs.core.study.suggest import suggestions
from dmrcs.models import BUILT_IN, get_model
from dmrcs.models.portfolio.cautions import cautions
from support.studies import inputs_for

GAIN = [{"column": "gain", "goal": "max"}]


def problem(text, **settings):
    given = {"id_column": None, "criteria": GAIN, "budgets": {"cost": 10}} | settings
    return inputs_for("portfolio", {"projects": text}, **given).problem


def rows(header, *cells):
    lines = [
        f"{name},{cost},{gain},{cell}"
        for name, cost, gain, cell in zip("ABCD", (4, 5, 6, 3), (7, 8, 9, 2), cells, strict=True)
    ]
    return "\n".join([f"project,cost,gain,{header}", *lines])


@pytest.mark.parametrize(
    ("text", "settings", "said"),
    [
        (rows("needs", "", "E", "", "A; Z"), {}, "rows 3 and 5.*no project called 'E' or 'Z'"),
        (rows("must", "", "", "", "").replace("C,", "a,"), {}, "rows 2 and 4.*'A' is repeated"),
        (rows("must", "", "", "", "").replace("C,", ","), {}, "row 4.*has no name"),
        (rows("must", "yes", "maybe", "", ""), {}, "row 3.*'maybe' is neither yes nor no"),
        (
            rows("must", "", "x", "TRUE", ""),
            {},
            r"'C' \(row 4\) and 'B' \(row 3\) would take 11, and .* is 10",
        ),
        (
            rows("must,needs,one_of", "yes,,g", ",,G", ",,", "yes,B,"),
            {"budgets": {"cost": 15}},
            r"'A' \(row 2\) and 'B' \(row 3\) would have to be funded together",
        ),
        (
            rows("must,needs", "yes,D", ",", ",", ","),
            {"forced_out": ["D"]},
            r"'D' \(row 5\).*needed by 'A'",
        ),
        (rows("must", "", "", "", ""), {"forced_in": ["Q"]}, "'Q', which is not in the table"),
        (rows("must", "", "", "", ""), {"forced_in": ["A"], "forced_out": ["a"]}, "also forced in"),
        (
            rows("must", "", "", "", "").replace(",8,", ",1e40,"),
            {},
            "row 3.*cannot be computed with",
        ),
        (rows("must", "", "", "", ""), {"budgets": {}}, "budgets.* has no entry"),
        (rows("must", "", "", "", ""), {"budgets": {"cost": -1}}, "less than any set can cost"),
        (rows("must", "", "", "", ""), {"budgets": {"price": 1}}, "no column 'price'"),
        (
            rows("must", "", "", "", "").replace(",5,", ",,"),
            {},
            "row 3, column 'cost': no cost is given",
        ),
        (
            rows("must", "", "", "", "").replace(",8,", ",TBD,"),
            {},
            "no value under 'gain', row 3.*not known yet",
        ),
        (
            rows("due", *(f"2027-0{month}-15" for month in range(1, 5))),
            {"criteria": [{"column": "due", "goal": "min"}]},
            "dates, which cannot be added up",
        ),
    ],
)
def test_a_fault_names_its_rows(text, settings, said):
    with pytest.raises(InputError, match=said):
        problem(text, **settings)


@pytest.mark.parametrize(
    ("text", "settings"),
    [
        (rows("must", "", "", "", "").replace(",8,", ",,"), {}),
        (rows("must", "", "", "", "").replace("B,", "Engines,,,\nB,"), {}),
        (rows("current", "12 A", "3 A", "4 A", "1 A"), {}),
        (rows("must", "", "", "", ""), {"forced_in": ["A", "Q"]}),
        (rows("must", "", "", "", ""), {"forced_in": ["B", "C"]}),
    ],
)
def test_the_way_out_that_is_offered_works(text, settings):
    with pytest.raises(InputError) as raised:
        problem(text, **settings)
    answer = raised.value.questions[0]["choices"][0]["answer"]
    assert len(problem(text, **settings | answer).names) == 4


def test_needs_may_use_any_separator_names_that_hold_one_and_the_codes_of_another_column():
    text = (
        "ID,Project name,cost,gain,Depends on\n"
        'U-1,"Doors, front and rear",1,1,none\n'
        'U-2,R&D,1,2,"doors, front and rear"\n'
        'U-3,Radio,1,3,"R&D and Doors, front and rear"\n'
        "U-4,Mast,20,4,U-3 / U-2\n"
    )
    found = problem(text)
    assert found.names[1] == "R&D"
    assert found.rules.needs.tolist() == [[1, 0], [2, 0], [2, 1], [3, 1], [3, 2]]
    assert "name projects by their 'ID'" in " ".join(found.warnings)


def test_words_are_added_as_points_and_no_is_worth_nothing():
    criteria = [{"column": each, "goal": "max"} for each in ("impact", "green")]
    found = problem(
        rows("impact,green", "low,yes", "high,no", "medium,no", "low,yes"), criteria=criteria
    )
    assert [each.each.tolist() for each in found.benefits] == [[1, 3, 2, 1], [1, 0, 0, 1]]
    assert "counts 'no' as 0 and 'yes' as 1" in " ".join(found.warnings)


@pytest.mark.parametrize(
    ("text", "settings", "said"),
    [
        (rows("must", "", "", "", ""), {"budgets": {"cost": 10_000}}, "rules nothing out"),
        (rows("must", "", "", "", ""), {"budgets": {"cost": 0.01}}, "No project fits"),
        (rows("needs", "", "C", "", ""), {}, "'B' (row 3) can never be funded"),
        (rows("one_of", "doors", "door", "", ""), {}, "only one project is in 'doors' (row 2)"),
        (rows("After", "B", "", "A; D", ""), {}, "'After' was not read as a rule"),
        (
            "project,cost,gain\nA,$400k,1\nB,450,2\nC,$0.6M,3\n",
            {},
            "row 3: the figure under 'cost' is tiny",
        ),
        (rows("Excludes", "B", "", "", ""), {}, "'Excludes' was not read as a rule"),
    ],
)
def test_what_looks_like_a_slip_is_pointed_out(text, settings, said):
    found = problem(text, **settings)
    assert said in " ".join([*cautions(found), *found.warnings])


@pytest.mark.parametrize(
    ("text", "first", "benefits"),
    [
        (
            "Upgrade,Cost (£k),Risk removed,Duration\nA,4,7,3\nB,5,8,2\nC,1,2,9\n",
            "portfolio",
            ["Risk removed"],
        ),
        ("Item,Year 1,Year 2,Benefit\nA,4,7,3\nB,5,8,2\nC,1,2,9\n", "portfolio", ["Benefit"]),
        ("Pump,Cost,Life\nA,4,7\nB,5,8\nC,1,2\n", "table", []),
    ],
)
def test_home_tells_projects_from_options(text, first, benefits):
    best = suggestions(map(get_model, BUILT_IN), "list.csv", text.encode())[0]
    criteria = with_proposals(best.model, best.study).settings["criteria"]
    assert (best.model.name, [each["column"] for each in criteria]) == (first, benefits)
