"""Combine: what wins under which priorities?"""

import streamlit as st

from dmrcs.core.explain import panels, reasons
from dmrcs.core.explain.choice_warnings import choice_warnings
from dmrcs.core.explain.top import top_summary, wanted
from dmrcs.core.plots.weight_plane import Plane
from dmrcs.core.study.decision import Decision
from dmrcs.pages.parts import core_index, page, text, top
from dmrcs.pages.parts.combine import scoring_form, shortlist, weights
from dmrcs.pages.parts.combine.curves_form import curves_form
from dmrcs.pages.parts.combine.elicitation import questions, think_ahead
from dmrcs.pages.parts.combine.rates_form import rates_form
from dmrcs.pages.parts.combine.stakeholders import stakeholders
from dmrcs.pages.parts.define import own_figures
from dmrcs.pages.parts.measure import checks
from dmrcs.pages.parts.panels import show_panel, show_panels, show_shortlist
from dmrcs.pages.parts.select import limits_risk
from dmrcs.pages.parts.widgets import lazy_tabs, opened

WAYS = ["Questions", "Weights", "Exchange rates"]

with page.step_page("Combine") as workspace:
    st.title("What wins under which priorities?", anchor=False)
    decision = page.require_decision(workspace)
    preferences = decision.preferences
    if decision.landscape.no_trade_off:
        text.answer(top_summary(decision) or reasons.headline(decision))
        checks.failed(workspace)
        own_figures.notice(workspace)
        text.warnings(choice_warnings(decision))
        top.ranked_list(workspace, decision)
    else:
        plane = Plane.through(decision.recommendation.weights)
        weights.live_answer(decision)
        # Side by side, so that a caution which comes and goes hardly moves the controls.
        values, risk = st.container(key="stack-pick").columns([5, 6], vertical_alignment="center")
        with values:
            weights.live_values(decision)
        with risk:
            if decision.footing == "firm" or not decision.landscape.narrowed.used:
                pick = Decision.of(workspace.unchosen) if decision.choice else decision
                limits_risk.show(workspace, pick)
        checks.failed(workspace)
        own_figures.notice(workspace)
        # The tab that opens is the way in which priorities were last given. It then stays put.
        way = 0 if workspace.guest else 2 if preferences.worth else bool(preferences.weights)
        asking = st.session_state.get("ways", WAYS[way]) == WAYS[0]
        widths = [7, 7.5] if asking else [7, 8, 3.4]
        left, middle, *right = st.container(key="priorities").columns(widths, gap="medium")
        with left:
            asked, *typed = lazy_tabs(WAYS, "ways", WAYS[way])
        if asked.open:
            with asked:
                questions(workspace, decision)
            with middle:
                show_panel(panels.contenders_panel(decision), "contenders", titled=False)
        # Both are always drawn, so that a rate which is half typed outlasts a look at another tab.
        for tab, form in zip(typed, (weights.sliders, rates_form), strict=True):
            with tab:
                form(workspace, decision)
        if not asked.open:
            with middle:
                plane = weights.weight_map(decision)
            with right[0] if right else middle:
                weights.ranking(workspace, decision, plane)
        with st.container():
            core_index.summary(decision)
            top.summary(decision)
            text.warnings(choice_warnings(decision))

        *itemised, compared, traded, every, people, scoring, ranked = lazy_tabs(
            [
                *core_index.tab_label(decision),
                "The contenders",
                "Their trade-offs",
                "Every winner",
                "Stakeholders",
                "Scoring",
                "Ranked list",
            ],
            "combine-tabs",
            "Ranked list" if wanted(decision) else None,
        )
        for tab in (each for each in itemised if each.open):
            with tab:
                core_index.show(decision)
        if compared.open:
            with compared:
                show_shortlist(decision, scored=not asked.open)
                shortlist.shortlist_picker(workspace, decision)
        if traded.open:
            with traded:
                charts = [panels.trade_off_panel(decision), *panels.many_criteria_panels(decision)]
                show_panels(charts, "combine")
        if every.open:
            with every:
                panel = panels.mixture_panel(decision, plane.free, every_winner=True)
                show_panel(panel, "every-winner")
        if people.open:
            with people:
                stakeholders(workspace, decision)
        for label, key, form in (
            (
                ("Diminishing returns: when more stops mattering", "curves", curves_form),
                (
                    "Weight region: rule out weights you would never use",
                    "region",
                    scoring_form.region_form,
                ),
                ("The scale, and how criteria combine", "scoring", scoring_form.scoring_form),
            )
            if scoring.open
            else ()
        ):
            with scoring:
                part = opened(label, key)
            if part.open:
                with part:
                    form(workspace, decision)
        if ranked.open:
            with ranked:
                top.ranked_list(workspace, decision)
        if asked.open:
            think_ahead(decision)
