"""Exchange rates: what a step of each criterion is worth, typed in place of weights."""

from __future__ import annotations

import streamlit as st

from ....core.base.errors import InputError
from ....core.base.words import listing, titled
from ....core.decide.preferences import weight_vector
from ....core.decide.recommendation import weights_from_worth
from ....core.describe.rates import Rates, unit_of_gaps
from ....core.study.decision import Decision
from ..text import md
from ..widgets import guarded
from ..workspace import Workspace


def rates_form(workspace: Workspace, decision: Decision) -> None:
    rates, criteria, recommendation = (
        Rates(decision.landscape),
        decision.criteria,
        decision.recommendation,
    )
    if len(rates.bases) < 2:
        st.markdown(
            "Multiplied scores have no fixed exchange rates. Switch to additive under Scoring."
        )
        return
    base, *others = rates.bases
    preferences = decision.preferences
    aside = preferences.set_aside and preferences.set_aside.worth
    typed = preferences.worth or (None if recommendation.weighted else aside)
    weights = (
        weight_vector(weights_from_worth(decision.landscape, typed), criteria)
        if typed
        else recommendation.weights
    )
    known = (typed or recommendation.weighted) and weights[base] > 0
    shown = {
        column: rates.shown(weights, column, base, typed=bool(typed)) if known else None
        for column in sorted(others)
    }
    keys = {column: f"worth-{column}-{price}" for column, price in shown.items()}

    def save() -> None:
        prices = {column: st.session_state[key] for column, key in keys.items()}
        if empty := [criteria[column].label for column, price in prices.items() if price is None]:
            raise InputError(f"Give a worth for {listing(empty)}. It may be 0.")
        worth, priced = rates.worth(prices, base), criteria[base].name
        # A criterion that does not vary just now has no field, and keeps the rate that it had.
        for at, name in enumerate(worth) if typed and typed.get(priced) else ():
            if typed and at not in rates.bases:
                worth[name] = typed.get(name, 0) / typed[priced]
        workspace.prefer(worth=worth)

    priced_in = titled(criteria[base].label, unit_of_gaps(criteria[base])[0])
    with st.form("worth", border=False):
        st.markdown(md(f"How much {priced_in} would you give for each of these?"))
        for column, price in shown.items():
            st.number_input(
                md(f"{criteria[column].label}, better by {rates.step_text(column)}"),
                min_value=0.0,
                value=price,
                step=1.0,
                format="%.10g",
                key=keys[column],
            )
        st.form_submit_button("Use these rates", on_click=guarded(save), type="primary")
    if aside and preferences.weights:
        st.button(
            "Bring back the rates that I typed", on_click=guarded(workspace.prefer, worth=aside)
        )
