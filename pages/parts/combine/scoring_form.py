"""What shapes the comparison before any weights: the weight region, the scale and the form."""

from __future__ import annotations

from itertools import permutations

import streamlit as st

from ....core.decide.preferences import Bounds
from ....core.explain import robustness
from ....core.study.decision import Decision
from ....core.study.inputs import Inputs
from ....core.study.study import Study
from ..choices import multiselect
from ..define.limits_form import value_input
from ..text import md
from ..widgets import bound
from ..workspace import Workspace

FORMS = {"additive": "Additive", "multiplicative": "Multiplicative"}
SCALES = {"front": "The front", "all": "All options", "custom": "My own values"}


def _prefer_if_workable(workspace: Workspace, **changes: object) -> None:
    """Refuse what would leave no weights or no scale, so that the page can always be drawn."""

    def changed(study: Study) -> Study:
        study = study.preferring(**changes)
        Decision.of(Inputs(workspace.model, study)).landscape.scaled_by("custom")
        return study

    if workspace.guest:
        changed(workspace.study)
        workspace.prefer(**changes)
    else:
        workspace.update(changed)


def region_form(workspace: Workspace, decision: Decision) -> None:
    preferences, labels = decision.preferences, {c.name: c.label for c in decision.criteria}

    def save_range(name: str, ends: tuple[int, int]) -> None:
        ranges = {
            **workspace.latest().study.preferences.model_dump()["ranges"],
            name: {"low": ends[0] / 100, "high": ends[1] / 100},
        }
        _prefer_if_workable(
            workspace, ranges={k: v for k, v in ranges.items() if v != {"low": 0, "high": 1}}
        )

    def range_slider(label: str, **options: object) -> object:
        return st.slider(label, 0, 100, (0, 100), format="%d%%", **options)  # type: ignore[call-overload]

    st.caption(
        "If you cannot name exact weights, rule out those you would never use. Shares and worst "
        "cases then count only what is left, which is outlined on the maps."
    )
    pairs = list(dict.fromkeys([*permutations(labels, 2), *preferences.orderings]))
    bound(
        multiselect,
        "Orderings",
        options=pairs,
        format_func=lambda pair: f"{labels[pair[0]]} counts at least as much as {labels[pair[1]]}",
        placeholder="For example: one criterion counts at least as much as another",
        key="orderings",
        value=list(preferences.orderings),
        save=lambda orderings: _prefer_if_workable(workspace, orderings=orderings),
    )
    columns = st.columns(min(len(labels), 3), gap="large")
    for index, (name, label) in enumerate(labels.items()):
        bounds = preferences.ranges.get(name, Bounds())
        ends = (bounds.low or 0, 1 if bounds.high is None else bounds.high)
        with columns[index % len(columns)]:
            bound(
                range_slider,
                f"Weight on {label}",
                key=f"range-{name}",
                value=tuple(min(max(round(100 * end), 0), 100) for end in ends),
                save=lambda ends, name=name: save_range(name, ends),  # type: ignore[misc]
            )


def scoring_form(workspace: Workspace, decision: Decision) -> None:
    preferences = decision.preferences
    left, right = st.columns(2, gap="large")
    with left:
        bound(
            st.radio,
            "How the criteria combine",
            options=list(FORMS),
            format_func=FORMS.get,
            captions=[
                "Being good at one thing makes up for being bad at another.",
                "Being bad at anything drags the whole score down.",
            ],
            key="form",
            value=preferences.form,
            save=lambda form: workspace.prefer(form=form),
        )
    with right:
        bound(
            st.radio,
            "What sets 0 and 1 on each criterion",
            options=list(SCALES),
            format_func=SCALES.get,
            captions=[
                "The worst and best of those worth considering.",
                "The worst and best of everything scored.",
                "You say what is worst and what is best.",
            ],
            key="scale",
            value=preferences.scale,
            save=lambda scale: _prefer_if_workable(workspace, scale=scale),
        )
    if preferences.scale == "custom":
        _anchors(workspace, decision)
    st.markdown(md(robustness.method_dependence(decision)))


def _anchors(workspace: Workspace, decision: Decision) -> None:
    front, given = decision.front, decision.preferences.model_dump()["anchors"]
    for column, criterion in enumerate(decision.criteria):
        costs, values = front.costs[:, column], front.values[:, column]
        ends = given.get(criterion.name) or {
            "worst": float(values[costs.argmax()]),
            "best": float(values[costs.argmin()]),
        }

        def save(
            end: str, value: float | None, name: str = criterion.name, ends: dict[str, float] = ends
        ) -> None:
            anchors = workspace.latest().study.preferences.model_dump()["anchors"]
            ends = anchors.pop(name, ends)
            _prefer_if_workable(
                workspace, anchors=anchors | ({} if value is None else {name: {**ends, end: value}})
            )

        about, *fields = st.columns([3, 2, 2], vertical_alignment="center")
        about.markdown(f"**{md(criterion.label)}**")
        for field, end in zip(fields, ends, strict=True):
            with field:
                value_input(
                    criterion,
                    end.capitalize(),
                    ends[end] if criterion.name in given else float(f"{ends[end]:.6g}"),
                    key=f"{end}-{criterion.name}",
                    save=lambda value, end=end, save=save: save(end, value),
                )
