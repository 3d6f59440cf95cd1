"""Reduce: which options are worth considering?"""

import streamlit as st

from dmrcs.core.describe.cautions import cautions
from dmrcs.core.describe.dropped import LimitsNotMet
from dmrcs.core.explain import reasons
from dmrcs.core.study.decision import Decision
from dmrcs.pages.parts import core_index, jobs, page, text, top
from dmrcs.pages.parts.define import own_figures
from dmrcs.pages.parts.define.limits_form import limits_expander
from dmrcs.pages.parts.measure import checks
from dmrcs.pages.parts.reduce import contenders, front
from dmrcs.pages.parts.reduce.algorithms import algorithms_panel
from dmrcs.pages.parts.reduce.own_plan import score_if_waiting

with page.step_page("Reduce") as workspace:
    noun = workspace.model.noun
    st.title(text.md(f"Which {noun}s are worth considering?"), anchor=False)
    page.require_inputs(workspace)
    page.solve_if_instant(workspace)
    job, decision = score_if_waiting(workspace, jobs.last_job(workspace)), None
    asking = not jobs.searching(job) and own_figures.needed_first(workspace)
    with st.container():
        if asking:
            own_figures.ask(workspace, then_search=True)
        elif jobs.searching(job):
            text.answer(f"Searching for every {noun} that no other beats on all criteria.")
        elif workspace.inputs.stale("solution"):
            text.answer(
                f"The inputs have changed, so the {noun}s found before are out of date. Search again."
            )
        elif workspace.inputs.solution is None:
            text.answer(
                f"We don't know yet. The search looks for every {noun} that no other beats on all criteria."
            )
        else:
            try:
                decision = Decision.of(workspace.inputs)
                text.answer(reasons.contenders_summary(decision))
                core_index.summary(decision)
                top.summary(decision)
                checks.failed(workspace)
                own_figures.notice(workspace)
                if not decision.landscape.no_trade_off or decision.inputs.specifications:
                    contenders.cards(decision)
                known = workspace.inputs.evidence
                fresh = [
                    each
                    for each in decision.solution.warnings
                    if not known or each not in known.warnings
                ]
                text.warnings(map(workspace.worded, [*fresh, *cautions(decision.landscape)]))
            except LimitsNotMet as error:
                st.error(text.md(error), icon=":material/error:")
    with st.container():
        if decision:
            front.show_front(workspace, decision, job)
    with st.container():
        if decision and not decision.landscape.no_trade_off:
            contenders.renaming(workspace, decision)
    if not (workspace.model.instant or asking):
        front.search_controls(workspace, job, len(decision.front) if decision else 0)
    with st.container():
        if workspace.inputs.solution:
            limits_expander(workspace, "Hard limits")
    with st.container(gap="xsmall"):
        if not workspace.model.instant:
            front.search_settings(workspace)
        algorithms_panel(workspace, job)
