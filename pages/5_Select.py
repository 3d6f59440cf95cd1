"""Select: which one, and how sure are we?"""

import streamlit as st

from dmrcs.core.base.words import sentence
from dmrcs.core.explain import gains, panels, ranks, reasons, robustness, tabulate
from dmrcs.pages.parts import page, text
from dmrcs.pages.parts.combine.elicitation import questions
from dmrcs.pages.parts.define import own_figures
from dmrcs.pages.parts.panels import show_panels, show_shortlist, show_table
from dmrcs.pages.parts.select import outcome
from dmrcs.pages.parts.select.what_if import what_if_tab
from dmrcs.pages.parts.widgets import lazy_tabs

with page.step_page("Select") as workspace:
    st.title("Which one, and how sure are we?", anchor=False)
    decision = page.require_decision(workspace)
    name, described = decision.name(decision.chosen), decision.describe(decision.chosen)
    role = reasons.role(decision)
    with st.container():
        if role == "Stand-in":
            text.answer(reasons.headline(decision), "No choice yet")
            own_figures.notice(workspace)
            with st.container(width=700):
                questions(workspace, decision)
            st.caption(text.md(reasons.stand_in(decision)))
        else:
            about = f"{sentence(described)}. " if described else ""
            ground = reasons.headline(decision, recorded=decision.recorded)
            text.answer(about + ground, f"{role}: {name}")
            own_figures.notice(workspace)
            colours = map(panels.labels_of(decision).colour, gains.compared_rows(decision))
            show_table(gains.gains_table(decision), list(colours), "gains")
            with st.container(horizontal=True, vertical_alignment="center"):
                st.markdown(
                    f"**{line}**"
                    if (line := text.md(robustness.robustness_summary(decision)))
                    else ""
                )
                if role == "Provisional pick" and decision.question:
                    which = "next" if decision.preferences.pairwise_comparisons else "first"
                    page.go_to(workspace, "Combine", f"Answer the {which} question")
        outcome.replies(workspace, decision)
        if workspace.guest and decision.preferences.choice and decision.preferences.reason:
            st.markdown(text.md(f"The owner's reason: {decision.preferences.reason}"))
        text.warnings(map(workspace.worded, [*decision.solution.warnings, *decision.warnings]))
    outcome.downloads(workspace, decision)

    plan, sure, other, maps, detail, record = lazy_tabs(
        [
            "The plan",
            "How sure we are",
            "What if",
            "Over all weights",
            "In detail",
            "Record and share",
        ],
        "select-tabs",
        "How sure we are" if role == "Stand-in" else None,
    )
    if plan.open:
        with plan:
            st.subheader(text.md(f"What to do: {name}"), anchor=False)
            show_table(decision.plan())
    if sure.open:
        with sure:
            text.bullets(robustness.further_checks(decision))
            show_panels(ranks.rank_panels(decision, panels.labels_of(decision)), "ranks")
            show_shortlist(decision)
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
    if record.open:
        with record:
            if workspace.guest:
                st.markdown("Only the study's owner can record a choice, or share it.")
            else:
                outcome.choice_form(workspace, decision)
            outcome.sharing(workspace)
            outcome.follow_up(workspace, decision)
