"""Measure: what do we know?"""

import streamlit as st

from dmrcs.core.base.errors import AmbiguousInput, OpenSetting
from dmrcs.core.base.words import listing
from dmrcs.core.explain import panels
from dmrcs.core.study.draft import fault
from dmrcs.core.study.history.data_checks import data_checks
from dmrcs.core.study.provenance import OWN_PLAN
from dmrcs.pages.parts import jobs, page, text
from dmrcs.pages.parts.define import own_figures
from dmrcs.pages.parts.define.column_picker import column_pickers
from dmrcs.pages.parts.define.settings_form import fields_form, settings_form
from dmrcs.pages.parts.measure import checks, next_tests
from dmrcs.pages.parts.measure.table_card import MORE, table_cards
from dmrcs.pages.parts.panels import show_panels
from dmrcs.pages.parts.update import update_form
from dmrcs.pages.parts.widgets import guarded, lazy_tabs, opened

with page.step_page("Measure") as workspace:
    st.title("What do we know?", anchor=False)
    model, job = workspace.model, jobs.last_job(workspace)
    inputs = workspace.inputs
    error = fault(inputs)
    asking = not error and own_figures.needed_first(workspace, to_measure=True)
    evidence = None if error or asking else inputs.evidence
    with st.container():
        if inputs.missing:
            text.answer(
                f"Nothing yet. Add your data below: {listing(s.title.lower() for s in inputs.missing)}."
            )
        elif error and checks.is_about_a_file(error):
            text.answer("There is a question about your file, beside its table below.")
        elif isinstance(error, AmbiguousInput | OpenSetting):
            checks.ask(workspace, error, "open-setting")
        elif error:
            st.error(text.md(workspace.worded(error)), icon=":material/error:")
            checks.choices(workspace, error, "past-the-fault")
            if workspace.study.settings.get(error.setting, "") is None and not workspace.guest:
                fields_form(workspace, [error.setting], "needed")
            elif error.table and error.table not in workspace.study.tables:
                pass
            elif workspace.study.tables and not error.setting:
                st.caption(f"Upload a mended file, or open “{MORE}” under the table.")
            else:
                st.page_link(
                    page.script("Define"),
                    label="Change the settings in Define",
                    icon=":material/arrow_back:",
                    query_params=workspace.address,
                )
        elif asking:
            own_figures.ask(workspace)
        elif evidence:
            found = model.findings(inputs.problem, evidence) if model.findings else ""
            text.answer(workspace.worded(found or "Your data is ready."))
            checks.failed(workspace)
            if inputs.understood:
                st.caption(text.md(" ".join(inputs.understood)))
            own_figures.notice(workspace)
            text.warnings(map(workspace.worded, evidence.warnings))
            if passed := [each.text for each in data_checks(inputs) if each.passed]:
                st.caption(text.md(" ".join(passed)))
        elif workspace.guest:
            text.answer("The study's owner has not yet analysed this data.")
        else:
            if job is None or job.state == "done":
                jobs.start(workspace, "measure")
                job = jobs.last_job(workspace)
            jobs.show_job(workspace, job, "measure", "solve")
            if job and not job.active:
                st.button("Analyse the data", on_click=guarded(jobs.start, workspace, "measure"))
    own = [name for name, file in workspace.study.tables.items() if not file.example]
    # It opens by itself while there is something to do in it, or something to read.
    if error or workspace.draft or "data" not in st.session_state:
        st.session_state["data"] = bool(
            error
            or workspace.draft
            or (not workspace.guest and any(inputs.tables[n].notes for n in own if n != OWN_PLAN))
        )
    if (data := opened("The data: see it, replace it or add to it", "data")).open:
        with data:
            table_cards(workspace, [name for name in inputs.specs if name != OWN_PLAN])
            column_pickers(workspace, "measure")
            settings_form(workspace, "measure")
    if "solution" in workspace.study.results:
        update_form(workspace)
    if evidence and model.plan_tests:
        known, to_test = lazy_tabs(["What the tests show", next_tests.TAB], "measure-tabs")
        with known:
            if known.open:
                show_panels(panels.measure_panels(inputs), "measure", folded=True)
        with to_test:
            if to_test.open:
                next_tests.next_tests_tab(workspace, evidence)
    elif evidence:
        show_panels(panels.measure_panels(inputs), "measure", folded=True)
