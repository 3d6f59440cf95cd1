"""Every model's plan as a workbook, and the columns that are carried through to it."""

import io

import openpyxl
import pandas as pd
import pytest

import dmrcs
from dmrcs.core.explain.exports import plan_file
from dmrcs.core.tables.carried import carried
from dmrcs.core.tables.spec import Column
from dmrcs.models import get_model
from support.workbooks import lines_and_total, sheets_of

EXAMPLES = [
    "table",
    "stockpile",
    "stockpile-lots",
    "spares",
    "spares-turbines",
    "refresh-signalling",
]
EXAMPLES += ["maintenance-log", "replacement", "warranty", "warranty-claims", "portfolio"]
EXAMPLES += ["experiment"]


@pytest.mark.parametrize("name", EXAMPLES)
def test_the_workbook_is_a_document_whose_first_sheet_is_the_plan(name, tmp_path):
    result = dmrcs.example(name)
    sheets, summary = sheets_of(result, tmp_path)
    assert list(sheets)[:2] == ["Plan", "Summary"]
    assert (list(sheets["Plan"]), len(sheets["Plan"])) == (list(result.plan()), len(result.plan()))
    assert summary["Status"].startswith("Nobody has recorded")
    assert sheets.keys() - {"Summary"} <= summary.keys()
    assert result._decision.inputs.caveat in sheets["Summary"].iloc[:, 1].tolist()
    for sheet in openpyxl.load_workbook(tmp_path / "plan.xlsx"):
        assert sheet.freeze_panes == "A2"
        widths = {
            at: each.width
            for each in sheet.column_dimensions.values()
            for at in range(each.min, each.max + 1)
        }
        for cell in (cell for row in sheet.iter_rows() for cell in row if cell.data_type in "sf"):
            assert cell.data_type == "s"
            assert cell.alignment.wrap_text or len(cell.value) < widths[cell.column]
    for each in (each for each in result._decision.handover.sheets if each.totals):
        lines, total = lines_and_total(sheets[each.name])
        assert [total[column] for column in each.totals] == pytest.approx(
            [lines[column].sum() for column in each.totals]
        )
    if name != "table":
        own = result.score_plan(tmp_path / "plan.xlsx").to_dict()["baselines"][-1]["values"]
        assert own == pytest.approx(result.front.loc[result.recommended, list(own)].to_dict())


def test_the_summary_says_whose_it_is_and_which_columns_count(tmp_path):
    parts = pd.read_csv(get_model("refresh").example.tables["parts"]).assign(Supplier="Acme")
    result = dmrcs.solve("refresh", {"parts": parts})
    about = sheets_of(result, tmp_path)[1]["Plan"]
    assert "reads only 'From year' and 'Action'" in about
    assert about.endswith("affect no figure: 'Supplier'.")
    trial = openpyxl.load_workbook(io.BytesIO(plan_file(result._decision, "a.xlsx", trial=True)))
    assert trial["Summary"]["A4"].value == "A guest's trial"


def test_a_carried_header_takes_no_other_columns_place():
    plan, others = (
        pd.DataFrame({"Item": ["b", "x"]}),
        pd.DataFrame({"item": ["1", "2"], "Site": ["3", "4"], "Empty": "", "Bin": ["5", "6"]}),
    )
    found = carried(plan, others, [1, -1], "Parts", [Column("site", "text", "Store")])
    assert found.to_dict("list") == {
        "Item": ["b", "x"],
        "Parts: item": ["2", ""],
        "Parts: Site": ["4", ""],
        "Bin": ["6", ""],
    }


def test_a_stockpiles_columns_stay_beside_their_units():
    example = get_model("stockpile").example
    units = pd.read_csv(example.tables["units"]).head(12)
    units["Bunker"] = [f"00{each}" for each in units.iloc[:, 0]]
    result = dmrcs.solve(
        "stockpile", {"tests": example.tables["tests"], "units": units}, {"demand": [6, 6]}
    )
    plan = result.plan()
    assert plan["Bunker"].tolist() == [f"00{each}" for each in plan["ID"]]
    assert (
        result.score_plan(plan).prefer(choice="Your plan").plan()["Bunker"].equals(plan["Bunker"])
    )


def test_the_assets_to_replace_keep_their_columns(tmp_path):
    example = get_model("replacement").example
    records = pd.read_csv(example.tables["records"], dtype=str)
    records["Remarks"] = "of " + records.iloc[:, 0]
    assets = sheets_of(
        dmrcs.solve("replacement", {"records": records}, example.settings), tmp_path
    )[0]["Assets in order"]
    assert assets["Remarks"].tolist() == [f"of {each}" for each in assets["Asset"]]
