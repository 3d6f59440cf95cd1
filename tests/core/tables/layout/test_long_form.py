"""Trade studies with a row for each option and criterion."""

import io

import numpy as np
import pandas as pd
import pytest

import dmrcs

LONG = """Pump,Criterion,Value
Ash,Price,900
Ash,Life,6
Beech,Price,1100
Beech,Life,9
Cherry,Life,12
Cherry,Price,1600
"""
PUMPS = {"Ash": [6, 900], "Beech": [9, 1100], "Cherry": [12, 1600]}


@pytest.fixture
def decide(tmp_path):
    def decide(table, minimise=("Price",), maximise=("Life",), **more):
        path = tmp_path / "long.csv"
        path.write_text(table if isinstance(table, str) else table.to_csv(index=False))
        return dmrcs.decide(path, minimise=minimise, maximise=maximise, **more)

    return decide


def frame(**columns):
    table = pd.read_csv(io.StringIO(LONG))
    for name, (price, life) in columns.items():
        table[name] = np.where(table["Criterion"] == "Price", price, life)
    return table


def values(result):
    found = result.to_dict(others=True)
    return {each["id"]: [*each["values"].values()] for each in found["front"] + found["others"]}


@pytest.mark.parametrize(
    "table",
    [
        LONG,
        frame()[["Criterion", "Value", "Pump"]],
        frame().to_csv(),
        LONG + "Total,,3627\n",
        "Bids for the north site\n\n" + LONG + "\nSource: the makers' quotes\n",
        frame().sort_values("Criterion").to_csv(index=False).replace("Ash,Price", "\nAsh,Price"),
    ],
)
def test_each_option_gets_one_row(decide, table):
    result = decide(table)
    assert values(result) == PUMPS
    assert "'Pump' was read as the options" in str(result.warnings)


@pytest.mark.parametrize("seed", range(5))
def test_a_shuffled_long_table_gives_the_wide_tables_result(decide, seed, tmp_path):
    random = np.random.default_rng(seed)
    wide = pd.DataFrame(random.integers(1, 999, (120, 3)) / 8, columns=["Price", "Life", "Mass"])
    wide.insert(0, "Design", [f"D{at}" for at in range(len(wide))])
    long = wide.melt("Design").sample(frac=1, random_state=seed)
    long.to_excel(tmp_path / "long.xlsx", index=False)
    goals = {"minimise": ["Price", "Mass"], "maximise": ["Life"]}
    expected = values(decide(wide, **goals))
    assert values(dmrcs.decide(long, **goals)) == expected
    assert values(dmrcs.decide(tmp_path / "long.xlsx", **goals)) == expected


def test_other_columns_become_notes_or_are_named(decide):
    table = frame().assign(Maker=list("XXYYZZ"), Year=[1, 1, 2, 2, 3, 3], Page=range(6))
    result = decide(table, maximise=["Year"])
    assert result.to_dict()["front"][0]["decision"]["Maker"] == "X"
    assert values(result)["Cherry"] == [3, 1600]
    assert "nothing was read from column 'Page'" in str(result.warnings)


def test_a_column_of_units_is_honoured(decide):
    table = frame(Unit=("$", "years"))
    assert [each.unit for each in decide(table)._decision.inputs.criteria] == ["years", "$"]
    table.loc[1, ["Value", "Unit"]] = 72, "months"
    assert values(decide(table)) == PUMPS


def test_a_unit_over_the_figures_goes_to_every_criterion(decide):
    result = decide(LONG.replace("Value", "Value (%)"))
    assert [each.unit for each in result._decision.inputs.criteria] == ["%", "%"]


def test_its_weights_directions_and_scales_are_used_on_request(decide):
    table = frame(Weight=(3, 1), Direction=("min", "max"), Worst=(2000, 0), Best=(0, 20))
    found = decide(table, (), (), use_priorities=True).to_dict()
    assert found["recommended"] == "Ash"
    assert max(each["score"] for each in found["front"]) == pytest.approx(
        0.75 * 1100 / 2000 + 0.25 * 6 / 20
    )


def test_a_scale_in_percent_is_read_as_its_column_is(decide):
    table = frame(Weight=(0, 1), Unit=("$", "%"), Worst=(2000, 0), Best=(0, 20))
    found = decide(table, (), (), use_priorities=True).to_dict()
    assert max(each["score"] for each in found["front"]) == pytest.approx(12 / 20)


def test_low_and_high_columns_are_estimates(decide):
    table = frame(Unit=("$", "years"))
    table = table.assign(Low=table["Value"] - 1, High=table["Value"] + 4)
    assert values(decide(table))["Ash"] == pytest.approx([7, 901])
    result = decide(table.rename(columns={"Low": "Low (%)", "High": "High (%)"}))
    assert values(result) == PUMPS
    assert "nothing was read from column 'Low (%)' or 'High (%)'" in str(result.warnings)


@pytest.mark.parametrize(
    ("headers", "second"), [("alpha,beta", lambda k, n: n - k), ("Events,N", lambda k, n: n)]
)
def test_two_columns_of_counts_give_a_share(decide, headers, second):
    counts = [("A,Leaks", 1, 5), ("A,Jams", 4, 5), ("B,Leaks", 2, 5), ("B,Jams", 1, 5)]
    rows = "".join(f"{names},{k},{second(k, n)}\n" for names, k, n in counts)
    result = decide(f"Seal,Outcome,{headers}\n{rows}", ["Leaks", "Jams"], ())
    assert values(result) == {"A": [0.2, 0.8], "B": [0.4, 0.2]}
    assert result.prefer(choice="A").plan()["Leaks"].tolist() == ["20%"]
    assert 0.2 < result.to_dict()["acceptability"]["A"][0] < 0.5
    with pytest.raises(dmrcs.InputError, match=r"row 2, .*'1.5' is not a count"):
        decide(f"Seal,Outcome,{headers}\n{rows.replace('1', '1.5', 1)}", ["Leaks", "Jams"], ())


@pytest.mark.parametrize(
    ("text", "fault"),
    [
        (LONG + "Ash,Life,7\n", "'Life' is given twice for 'Ash', in rows 3 and 8"),
        (LONG.replace("Beech,Life,9", "Beech,Life,long"), "row 5, column 'Life': 'long'"),
        (LONG.replace("Beech,Life,9", ",Life,9"), "row 5, column 'Pump': the cell is empty"),
        (LONG.replace("Beech,Life,9\n", ""), r"no value in row 4 \(Beech\), column Life"),
    ],
)
def test_a_fault_is_named_with_its_row_in_the_file(decide, text, fault):
    with pytest.raises(dmrcs.InputError, match=fault):
        decide(text)


def test_the_rows_stay_options_for_whoever_chooses_the_files_own_columns(decide):
    table = frame().assign(Page=range(6))
    assert len(values(decide(table, ["Value"], ["Page"]))) == 6
    with pytest.raises(dmrcs.InputError, match="Price"):
        decide(LONG, settings={"options_in": "rows"})
