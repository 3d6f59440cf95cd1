"""Measure: what do we know?"""

import streamlit as st

from dmrcs.core.explain import panels
from dmrcs.core.study.draft import fault
from dmrcs.core.words import listing
from dmrcs.pages.parts import frame, text, work
from dmrcs.pages.parts.panels import show_panels
from dmrcs.pages.parts.settings_form import settings_form
from dmrcs.pages.parts.table_card import MORE, table_cards
from dmrcs.pages.parts.widgets import guarded

with frame.step_page("Measure") as workspace:
    st.title("What do we know?", anchor=False)
    model, job = workspace.model, work.last_job(workspace)
    inputs = workspace.inputs
    error = fault(inputs)
    evidence = None if error else inputs.evidence
    with st.container():
        if inputs.missing:
            text.answer(
                f"Nothing yet. Add your data below: {listing(s.title.lower() for s in inputs.missing)}."
            )
        elif error:
            st.error(text.md(workspace.worded(error)), icon=":material/error:")
            if workspace.worded(error) == str(error) and workspace.study.tables:
                st.caption(f"Upload a mended file, or open “{MORE}” under the table.")
            else:
                st.page_link(
                    frame.script("Define"),
                    label="Change the settings in Define",
                    icon=":material/arrow_back:",
                    query_params=workspace.address,
                )
        elif evidence:
            found = model.findings(inputs.problem, evidence) if model.findings else ""
            text.answer(workspace.worded(found or "Your data is ready."))
            text.warnings(map(workspace.worded, evidence.warnings))
        elif workspace.guest:
            text.answer("The study's owner has not yet analysed this data.")
        else:
            if job is None or job.state == "done":
                work.start(workspace, "measure")
                job = work.last_job(workspace)
            work.show_job(workspace, job, "measure", "solve")
            if job and not job.active:
                st.button("Analyse the data", on_click=guarded(work.start, workspace, "measure"))
    table_cards(workspace, list(inputs.specs))
    settings_form(workspace, "measure")
    if evidence:
        show_panels(panels.measure_panels(inputs), "measure")
