"""Recovering from a file that the model cannot use as it is."""

from pathlib import Path

import pytest
from streamlit.testing.v1 import AppTest

from dmrcs.core.study.edits import blank_study
from dmrcs.core.study.store import Store
from dmrcs.core.study.study import Blob, TableFile
from dmrcs.models import get_model
from support.studies import inputs_for


def measure_with(model, table, text):
    study = blank_study(get_model(model)).with_table(table, TableFile("own.csv", Blob(text)))
    page = AppTest.from_file(str(Path(__file__).parents[3] / "app.py"), default_timeout=120)
    page.query_params["study"] = Store.default().create(study, "")
    return page.switch_page("pages/2_Measure.py").run()


def test_the_card_asks_for_a_column_that_was_not_found():
    page = measure_with("spares", "sites", b"Garage,Buses\nLeeds,4\nYork,5\n")
    assert [box.label for box in page.selectbox][:2] == [
        "Which column holds “Site”?",
        "Which column holds “Systems”?",
    ]
    page.selectbox(key="lacking-sites-site").select("Garage").run()
    page.selectbox(key="lacking-sites-systems").select("Buses").run()
    assert any("9 systems at 2 sites" in each.value for each in page.markdown)


def test_a_table_that_the_model_refuses_loses_its_tick():
    page = measure_with(
        "maintenance", "components", b"name,life,planned_cost,failure_cost\na,9,1,2"
    )
    assert "fill in 'Age' or 'Remaining life'" in page.error[0].value
    assert not any("check_circle" in each.value for each in page.markdown)
    assert any("Upload a mended file" in each.value for each in page.caption)


@pytest.mark.parametrize(
    ("model", "table", "column"),
    [("spares", "parts", "price"), ("refresh", "parts", "unit_cost")]
    + [("maintenance", "components", f"{kind}_cost") for kind in ("planned", "failure")],
)
def test_prices_in_thousands_reach_the_model_in_full(model, table, column):
    full = inputs_for(model).table(table).frame
    scaled = full.assign(**{column: full[column] / 1000}).rename(columns={column: f"{column} ($k)"})
    scaled = scaled.rename(columns=lambda name: f"{name} ($)" if name.endswith("_cost") else name)
    read = inputs_for(model, {table: scaled}).table(table).frame
    assert read[column].tolist() == pytest.approx(full[column].tolist())
