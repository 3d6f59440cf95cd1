"""A wrong file costs nothing, and a replaced table can be had back."""

import random
from dataclasses import replace

import pandas as pd
import pytest
import streamlit as st

from dmrcs.core.study.draft import Draft
from dmrcs.core.study.edits import table_file
from dmrcs.core.study.history.revisions import before_replacement
from dmrcs.core.study.inputs import peeked
from dmrcs.core.study.store import Store
from dmrcs.core.tables.writer import to_xlsx
from dmrcs.pages.parts.measure.table_edits import (
    answer_question,
    save_rows,
    take_file,
    without_lacking,
)
from dmrcs.pages.parts.update import go_back
from dmrcs.pages.parts.workspace import Workspace
from dmrcs.pages.server.access import Visitor
from support.studies import inputs_for, solved
from support.vans import PRICE, RANGE, VANS, decided

WRONG = [
    b"",
    b"\x00\x01\xff junk",
    b"PK\x03\x04 not a workbook",
    b"Colour,Size\nred,big\nblue,small\n",
    b"Name,Weight,Height\na,1,2\nb,3,4\n",
    to_xlsx({"Notes": pd.DataFrame({"Remark": ["none"]})}),
]


def workspace_of(study):
    store = Store.default()
    st.session_state.clear()
    return Workspace(Visitor(""), store, study, store.create(study, ""))


def upload(workspace, name, content, filename="other.csv"):
    file = table_file(workspace.model, name, filename, content)
    take_file(workspace, workspace.inputs.specs[name], file)


def own_log():
    study = inputs_for("replacement").study
    log = study.tables["records"]
    content = b"\n".join(log.blob.content.splitlines()[:300])
    own = table_file(inputs_for("replacement").model, "records", "log.csv", content)
    return study.with_table("records", replace(own, options=log.options))


def cases(folder):
    limited = {"limits": {PRICE: {"high": 250}}}
    return {
        "decided": (decided(folder, **limited)._decision.inputs.study, "options"),
        "example": (solved(inputs_for("table")).study.preferring(**limited), "options"),
        "log": (own_log(), "records"),
    }


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("case", ["decided", "example", "log"])
def test_any_run_of_refused_uploads_and_then_the_original_changes_nothing(case, seed, tmp_path):
    (study, name), chance = cases(tmp_path)[case], random.Random(seed)
    workspace, original = workspace_of(study), study.tables[name]
    header, *rows = original.blob.content.splitlines()
    spoilt = [header, *rows, b",".join([b"x"] * len(header.split(b",")))]
    reworded = [header.replace(b"Price", b"Outlay").replace(b"nstalled", b"x"), *rows]
    for content in chance.choices([*WRONG, b"\n".join(spoilt), b"\n".join(reworded)], k=4):
        upload(workspace, name, content)
        assert workspace.draft and workspace.store.load(workspace.id) == study
        if chance.random() < 0.3:
            st.session_state.clear()  # a reload
    upload(workspace, name, original.blob.content, "sent again.csv")
    assert not workspace.draft and workspace.store.load(workspace.id) == study


def test_a_corrected_log_keeps_the_date_to_which_the_records_run():
    workspace = workspace_of(own_log())
    log = workspace.study.tables["records"]
    upload(workspace, "records", WRONG[3])
    upload(workspace, "records", log.blob.content.rpartition(b"\n")[0])
    assert not workspace.draft
    assert workspace.study.tables["records"].options == log.options


def test_a_criterion_goes_only_on_request_and_undoing_brings_back_its_limit(tmp_path):
    study = solved(inputs_for("table")).study.preferring(limits={PRICE: {"high": 9000}})
    workspace = workspace_of(study)
    cells = peeked(study.tables["options"]).others.drop(columns=PRICE)
    upload(workspace, "options", cells.to_csv(index=False).encode())
    assert workspace.study == study
    file, spec = workspace.draft.tables["options"], workspace.inputs.specs["options"]
    workspace.edit(Draft(without_lacking(workspace, spec, file)))
    assert len(workspace.inputs.criteria) == 2 and not workspace.study.preferences.limits
    go_back(workspace, before_replacement(workspace.inputs, "options"))
    assert replace(workspace.study, history=study.history) == study


def test_a_new_header_is_asked_about_and_the_answer_keeps_the_criterion(tmp_path):
    study = decided(tmp_path, limits={PRICE: {"high": 250}})._decision.inputs.study
    workspace = workspace_of(study)
    upload(workspace, "options", VANS.replace(PRICE, "Outlay").encode())
    file, spec = workspace.draft.tables["options"], workspace.inputs.specs["options"]
    answer_question(workspace, spec, file, f"columns.{PRICE}", "Outlay")
    assert not workspace.draft
    assert (workspace.study.settings, workspace.study.preferences) == (
        study.settings,
        study.preferences,
    )


LONG = f"""Option,Criterion,Value,Weight,Worst,Best
A,{PRICE},100,0.7,400,50
A,{RANGE},200,0.3,100,500
Middle,{PRICE},200,0.7,400,50
Middle,{RANGE},350,0.3,100,500
"""


@pytest.mark.parametrize("text", [VANS + "Weight,0.7,0.3\nDirection,min,max\n", LONG])
def test_saving_rows_keeps_the_sheets_own_priorities(text, tmp_path):
    study = decided(tmp_path, text)._decision.inputs.study
    workspace, file = workspace_of(study), study.tables["options"]
    spec, stated = workspace.inputs.specs["options"], workspace.inputs.table("options").priorities
    raw = peeked(file, spec=spec)
    save_rows(workspace, spec, file, raw, raw.others.reset_index(drop=True))
    assert workspace.study == study
    save_rows(workspace, spec, file, raw, raw.others.replace("350", "360"))
    table = workspace.inputs.table("options")
    assert table.priorities == stated and stated.weights and 360 in table.frame[RANGE].tolist()
    assert bool(stated.scales) == (text == LONG)
