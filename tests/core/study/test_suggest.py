"""The decision that a file is suggested for."""

import io

import pandas as pd
import pytest

from dmrcs import InputError
from dmrcs.core.model import ASSETS
from dmrcs.core.study.inputs import Inputs
from dmrcs.core.study.suggest import suggestions
from dmrcs.models import BUILT_IN, get_model

EXAMPLES = ASSETS / "examples"


def suggested(content, filename="data.csv"):
    content = content.encode() if isinstance(content, str) else content
    return suggestions(map(get_model, BUILT_IN), filename, content)


@pytest.mark.parametrize(
    ("file", "model"),
    [
        ("table/options.csv", "table"),
        ("stockpile/tests.csv", "stockpile"),
        ("stockpile-flares/tests.csv", "stockpile"),
        ("stockpile-flares/units.csv", "stockpile"),
        ("spares-turbines/parts.csv", "spares"),
        ("refresh/parts.csv", "refresh"),
        ("maintenance/components.csv", "maintenance"),
        ("maintenance-log/components.csv", "maintenance"),
        ("replacement/records.csv", "replacement"),
        ("portfolio/projects.csv", "portfolio"),
        ("experiment/runs.csv", "experiment"),
        ("warranty-claims/claims.csv", "warranty"),
        ("warranty-claims/sales.csv", "warranty"),
    ],
)
def test_each_examples_table_leads_to_its_model(file, model):
    best = suggested((EXAMPLES / file).read_bytes())[0]
    assert (best.model.name, list(best.study.tables)) == (model, [file.split("/")[1][:-4]])


@pytest.mark.parametrize(
    ("text", "model"),
    [
        ("Name,Price,Life\nAlder,10,5\nBirch,14,9\nCedar,20,11\n", "table"),
        ("Name,Price,MTBF\nAlder,10,5\nBirch,14,9\nCedar,20,11\nWeight,0.4,0.6\n", "table"),
        ("Part No.;Unit cost (€);Failure rate (FIT);TAT (days)\nA-1;1.250,50;900;30\n", "spares"),
        ("time,event,entry\n34,1,33\n28,0,27\n12,1,2\n40,1,0\n", "replacement"),
        (
            "Sold,Quantity,2026-02,2026-03,2026-04\n2026-01,900,3,4,5\n2026-02,800,,2,6\n",
            "warranty",
        ),
    ],
)
def test_other_files(text, model):
    assert suggested(text)[0].model.name == model


def test_a_list_whose_names_have_an_unknown_header_is_still_offered():
    found = suggested("Thing,Price,MTBF,Turnaround\nFan,10,900,30\nPump,40,700,30\n")
    assert found[0].model.name == "spares"


def test_a_workbook_fills_every_table_that_it_holds():
    buffer = io.BytesIO()
    with pd.ExcelWriter(buffer) as book:
        for name in ("sites", "parts", "stock"):
            table = pd.read_csv(EXAMPLES / "spares-turbines" / f"{name}.csv")
            table.to_excel(book, sheet_name=name, index=False)
    best = suggested(buffer.getvalue(), "fleet.xlsx")[0]
    assert best.study.tables.keys() == {"sites", "parts", "stock"}
    assert len(Inputs(best.model, best.study).problem.parts.names) == 12


def test_what_fits_nothing_is_not_forced():
    assert suggested("Remark\nAll is well\nNothing to report\n") == []
    with pytest.raises(InputError, match="is empty"):
        suggested("")
