"""Select: which one, and how sure are we?"""

import streamlit as st

from dmrcs.core.base.words import sentence
from dmrcs.core.explain import gains, panels, ranks, reasons, robustness, tabulate, top, verdict
from dmrcs.core.explain.choice_warnings import choice_warnings
from dmrcs.core.explain.selection.variations import forced_line
from dmrcs.core.study.history.rescoring import record_waits
from dmrcs.pages.parts import core_index, jobs, page, text
from dmrcs.pages.parts.combine.elicitation import questions
from dmrcs.pages.parts.define import own_figures
from dmrcs.pages.parts.measure import checks
from dmrcs.pages.parts.panels import show_panels, show_shortlist, show_table
from dmrcs.pages.parts.reduce.own_plan import score_if_waiting
from dmrcs.pages.parts.select import changes, history, limits_risk, outcome, record
from dmrcs.pages.parts.select.action_plan import action_plan
from dmrcs.pages.parts.select.what_if import what_if_tab
from dmrcs.pages.parts.update import update_form
from dmrcs.pages.parts.widgets import lazy_tabs

with page.step_page("Select") as workspace:
    st.title("Which one, and how sure are we?", anchor=False)
    job = jobs.last_job(workspace)
    decision, past = page.decision_or_obstacle(workspace), workspace.study.history
    obstacle = decision if isinstance(decision, page.Obstacle) else None
    waits = not obstacle and record_waits(workspace.inputs)
    job = score_if_waiting(workspace, job) if waits else job
    updating = job and job.active and job.request["step"] == "update"
    if updating or waits or (obstacle and past.revisions):
        history.while_out_of_date(workspace, job, obstacle)
        st.stop()
    if obstacle and jobs.searching(job):
        text.answer("Searching again, under the new inputs.")
        jobs.show_job(workspace, job)
        st.stop()
    if isinstance(decision, page.Obstacle):
        jobs.show_job(workspace, job, "solve")
        page.not_ready(workspace, *decision)
    name, described, role = decision.subject.name, decision.describe(), reasons.role(decision)
    several = top.wanted(decision)
    with st.container():
        if several:
            text.answer(top.top_summary(decision))
            record.status(workspace, decision)
            checks.failed(workspace)
            history.what_changed(workspace, decision)
            show_panels(top.top_panels(decision, several), "top")
            st.caption(text.md(f"The tabs below are about one {decision.model.noun}, {name}."))
        elif role == "Stand-in":
            text.answer(reasons.headline(decision), "No choice yet")
            checks.failed(workspace)
            own_figures.notice(workspace)
            history.what_changed(workspace, decision)
            with st.container(width=700):
                questions(workspace, decision)
            st.caption(text.md(reasons.stand_in(decision)))
        else:
            about = f"{sentence(described)}. " if described else ""
            ground = reasons.ground(decision)
            said = about + ground
            if ground == verdict.verdict(decision):
                # After advice to switch, it would pass for the plan to switch to.
                unseated = about and decision.standing and not decision.standing.stands
                said = f"{ground} {'What was recorded: ' * bool(unseated)}{about}"
            text.answer(said.strip(), f"{role}: {name}")
            record.status(workspace, decision)
            checks.failed(workspace)
            own_figures.notice(workspace)
            limits_risk.show(workspace, decision, on_select=True)
            if not history.what_changed(workspace, decision):
                colours = gains.compared_colours(decision, panels.labels_of(decision).colour)
                show_table(gains.gains_table(decision), colours, "gains")
            with st.container(horizontal=True, vertical_alignment="center"):
                st.markdown(
                    f"**{line}**"
                    if (line := text.md(robustness.robustness_summary(decision)))
                    else ""
                )
                if (
                    role == "Provisional pick"
                    and decision.question
                    and not decision.too_close_to_ask
                ):
                    which = "next" if decision.preferences.pairwise_comparisons else "first"
                    page.go_to(workspace, "Combine", f"Answer the {which} question")
        outcome.replies(workspace, decision)
        if forced := forced_line(decision):
            st.info(text.md(forced), icon=":material/push_pin:")
        if job and job.request["step"] == "update":
            jobs.show_job(workspace, job, "update")
        text.warnings(
            map(workspace.worded, [*decision.solution.warnings, *choice_warnings(decision)])
        )
    outcome.downloads(workspace, decision)
    update_form(workspace)

    windowed = bool(decision.inputs.specifications)
    plan, *varying, sure, other, maps, detail, recording, earlier = lazy_tabs(
        [
            "The plan",
            *["Room to move"] * windowed,
            *changes.tab_labels(decision),
            "How sure we are",
            "What if",
            "Over all weights",
            "In detail",
            record.TAB,
            "History",
        ],
        record.TABS,
        "How sure we are" if role == "Stand-in" else None,
    )
    if plan.open:
        with plan:
            action_plan(decision)
    if windowed and varying[0].open:
        with varying[0]:
            show_panels(panels.window_panels(decision), "window")
    changes.draw_tabs(workspace, decision, varying[windowed:])
    if sure.open:
        with sure:
            core_index.summary(decision)
            core_index.show(decision)
            text.bullets(robustness.further_checks(decision))
            show_panels(ranks.rank_panels(decision, panels.labels_of(decision)), "ranks")
            show_shortlist(decision, scored=role != "Stand-in")
            if (ranges := tabulate.ranges_table(decision)) is not None:
                show_table(ranges)
    if other.open:
        with other:
            what_if_tab(workspace, decision)
    if maps.open:
        with maps:
            if decision.landscape.no_trade_off:
                st.markdown("Weights make no difference here.")
            else:
                show_panels(panels.efficiency_panels(decision), "efficiency")
    if detail.open:
        with detail:
            text.bullets(gains.trades(decision))
            show_panels(panels.choice_panels(decision), "choice")
    if recording.open:
        with recording:
            if workspace.guest:
                st.markdown("Only the study's owner can record a choice, or share it.")
            else:
                record.record_form(workspace, decision)
            outcome.sharing(workspace)
            outcome.follow_up(workspace, decision)
    if earlier.open:
        with earlier:
            history.history_tab(workspace)
