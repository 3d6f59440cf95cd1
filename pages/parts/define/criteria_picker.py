"""Choosing which of a table's columns are criteria, with their goals and their spreads."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from functools import lru_cache, partial
from itertools import cycle
from textwrap import shorten
from typing import Any, get_args

import streamlit as st

from ....core.base.column_settings import (
    MAX_CRITERIA,
    ColumnSetting,
    SpecifiedCriterion,
    column_settings,
    set_columns,
)
from ....core.base.errors import InputError
from ....core.front.alternatives import Criterion
from ....core.study.draft import Draft
from ....core.study.inputs import read
from ....core.study.stated_priorities import unused_priorities, with_stated_priorities
from ....core.study.study import Study
from ....core.tables.layout.matching import candidates
from ....core.tables.reader import column_kinds
from ....core.tables.spec import Column, Table
from ..choices import multiselect, selectbox
from ..measure.table_edits import drafted_inputs
from ..text import md
from ..widgets import bound, guarded, number
from ..workspace import Workspace
from .limits_form import value_input

GOALS = {
    "": "Just a note",
    "max": "More is better",
    "min": "Less is better",
    "target": "Close to a target",
}
SPECIFICATION = {
    "max": {"low": "At least", "high": "Enough at"},
    "min": {"high": "At most", "low": "Enough at"},
    "target": {"target": "Target", "low": "At least", "high": "At most"},
}
MAX_LISTED = 30
kinds_of = lru_cache(maxsize=8)(column_kinds)


def criteria_picker(workspace: Workspace, setting: ColumnSetting, table: Table) -> None:
    st.subheader(md(setting.field.title), anchor=False)
    _offer_priorities(workspace)
    _criteria(workspace, setting, table)


def save_columns(workspace: Workspace, changes: Mapping[str, Any]) -> None:
    """A column's spread goes once it is neither a criterion nor under a budget."""
    kind, settings = workspace.model.settings, {**workspace.drafted.settings, **changes}
    picks = (settings.get(each.key, []) for each in column_settings(kind, "criteria"))
    used = [*(entry["column"] for own in picks for entry in own), *_budgeted(workspace, settings)]
    spreads = column_settings(kind, "spreads")
    shares = {each.key: each.only(settings.get(each.key, {}), used) for each in spreads}
    workspace.edit(Draft({**changes, **shares}))


def _budgeted(workspace: Workspace, settings: Mapping[str, Any]) -> list[str]:
    """The columns under a budget that the model reads."""
    specs = drafted_inputs(workspace).specs
    return [
        header
        for each in column_settings(workspace.model.settings, "budgets")
        for header in settings.get(each.key, {})
        if any(column.name == header for column in specs[each.table].columns)
    ]


def _offer_priorities(workspace: Workspace) -> None:
    inputs = drafted_inputs(workspace)
    with st.container(horizontal=True, vertical_alignment="center"):
        if workspace.guest or not (unused := unused_priorities(inputs)):
            return
        st.markdown(f"Your table gives {unused} of its own.", width="content")
        st.button(f"Use its {unused}", type="primary", on_click=guarded(_use_priorities, workspace))


def _use_priorities(workspace: Workspace) -> None:
    study = with_stated_priorities(drafted_inputs(workspace))
    workspace.edit(Draft(study.settings))
    if not workspace.draft:
        workspace.prefer(**study.preferences.model_dump(include={"weights", "scale", "anchors"}))


def _criteria(workspace: Workspace, setting: ColumnSetting, table: Table) -> None:
    def entries(study: Study) -> dict[str, dict[str, Any]]:
        return {each["column"]: each for each in study.settings.get(setting.key, [])}

    chosen, limited = entries(workspace.drafted), _budgeted(workspace, workspace.drafted.settings)
    # A criterion keeps its name when a newer file rewords its header.
    answers = workspace.drafted.tables[setting.table].options.columns
    spec = drafted_inputs(workspace).specs[setting.table]
    found = candidates(table.headers, spec, answers)
    names = {each[0]: name for name, each in found.items() if name not in table.headers}
    cells = table.others.rename(columns=names)
    kinds, headers = {names.get(h, h): kind for h, kind in kinds_of(table).items()}, [*cells]
    margins = [
        each
        for each in column_settings(workspace.model.settings, "spreads")
        if each.table == setting.table
    ]
    specified = SpecifiedCriterion in get_args(setting.field.annotation)
    factors = set_columns(workspace.model.settings, workspace.drafted.settings) if specified else {}
    spreads = {each.key: workspace.drafted.settings.get(each.key, {}) for each in margins}

    def save(header: str, **changes: Any) -> None:
        study = workspace.latest().drafted
        edited = entries(study)
        edited[header] = {**edited.get(header, {"column": header}), **changes}
        kept = {column: each for column, each in edited.items() if each.get("goal")}
        save_columns(workspace, {setting.key: list(kept.values())})

    def save_spread(key: str, header: str, share: float | None) -> None:
        shares = {**workspace.latest().drafted.settings.get(key, {}), header: share}
        workspace.edit(Draft({key: {column: each for column, each in shares.items() if each}}))

    def save_goal(header: str, goal: str | None) -> None:
        # What is a limit under one goal is none under another.
        save(
            header, goal=goal, **dict.fromkeys(SPECIFICATION["target"] if specified else ["target"])
        )

    others = [header for header in chosen if header not in headers]
    # Columns that the model reads for something else, such as a rule, are no criteria.
    others_read = {c.name for c in spec.columns if not c.required and c.name in found}
    others_read |= {found[name][0] for name in others_read}
    usable = [
        h
        for h in (each for each in headers if each not in others_read)
        if h in chosen or (kinds[h] != "text" and h != table.headers[0]) or kinds[h] == "number"
    ]
    # What was measured comes before what was set.
    usable = sorted((h for h in usable if factors.get(h, True)), key=factors.__contains__)
    if len(usable) > MAX_LISTED:
        rest = [header for header in usable if header not in chosen]
        usable = [*chosen, *multiselect("More columns to choose from", rest)]
    fewest = 1 if workspace.model.selection or specified else 2
    about = (
        "The specification is optional. Past “Enough at”, a result is allowed but gains nothing."
        if specified
        else "The rest ride along as notes."
    )
    st.caption(f"Pick {fewest} to {MAX_CRITERIA} columns. {about}")
    for header in dict.fromkeys([*usable, *others]):
        entry = chosen.get(header, {})
        name, goal, detail = st.columns(
            [3, 3, 5 if specified else 4], vertical_alignment="bottom" if specified else "center"
        )
        samples = cells[header].head(50).unique()[:3] if header in headers else []
        name.markdown(
            f"**{md(header)}**  \n:gray[:small[{md(shorten('; '.join(samples), 36, placeholder=''))} …]]"
        )
        common: dict[str, Any] = {"disabled": workspace.guest, "label_visibility": "collapsed"}
        worded = bool(entry.get("levels")) or kinds.get(header) in ("words", "ordinal")
        idle = (
            "Only a budget"
            if header in limited
            else "Only a setting"
            if header in factors
            else GOALS[""]
        )
        with goal:
            bound(
                selectbox,
                header,
                options=["", "max", "min"] if worded else ["", "max", "min", "target"],
                format_func=(GOALS | {"": idle}).get,
                key=f"goal-{header}",
                value=entry.get("goal", ""),
                save=partial(save_goal, header),
                **common,
            )
        with detail:
            if entry and worded:
                levels = list(entry.get("levels", []))
                words = {
                    word.casefold(): word for word in [*cells.get(header, []), *levels] if word
                }
                bound(
                    multiselect,
                    f"Order of {header}",
                    options=list(words.values()),
                    placeholder="Its usual order, or pick your own"
                    if kinds.get(header) == "ordinal"
                    else "Pick its words in order, lowest first",
                    key=f"levels-{header}",
                    value=levels,
                    save=lambda order, header=header: save(header, levels=order),  # type: ignore[misc]
                    **common,
                )
            elif entry and specified:
                written, ends = (
                    _as_written(workspace, setting, header),
                    SPECIFICATION[entry["goal"]],
                )
                fields = st.container(key=f"ends-{header}").columns(len(ends))
                for field, (end, label) in zip(fields, ends.items(), strict=True):
                    with field:
                        value_input(
                            written,
                            label,
                            entry.get(end),
                            placeholder="Needed" if end == "target" else "Not set",
                            key=f"specification-{end}-{header}",
                            save=lambda value, header=header, end=end: save(header, **{end: value}),
                            disabled=workspace.guest,
                        )
            elif entry.get("goal") == "target":
                value_input(
                    _as_written(workspace, setting, header),
                    f"Target for {header}",
                    entry.get("target"),
                    placeholder="The target",
                    key=f"target-{header}",
                    save=lambda target, header=header: save(header, target=target),
                    **common,
                )
    amounts = [
        header for header in dict.fromkeys([*chosen, *limited]) if kinds.get(header) == "number"
    ]
    for key in spreads if amounts else ():
        with st.expander(md(workspace.model.settings.model_fields[key].title)):
            st.caption(
                "Give a whole column a margin here. In the file, a single cell can be a range such "
                "as 3 to 5 or 4 ± 1, or a count such as 20 of 136."
            )
            for column, header in zip(cycle(st.columns(3)), amounts):
                with column:
                    number(
                        f"{header}: plus or minus",
                        value=spreads[key].get(header),
                        percent=True,
                        key=f"spread-{header}",
                        save=partial(save_spread, key, header),
                        placeholder="Exact",
                        disabled=workspace.guest,
                    )


def _as_written(workspace: Workspace, setting: ColumnSetting, header: str) -> Criterion:
    """The column's notation, which a target is typed in. It is read without needing the target."""
    name = setting.table
    file, plain = workspace.drafted.tables[name], Criterion(header, "target", header)
    spec = replace(
        drafted_inputs(workspace).specs[name], columns=(Column(header, "number", blank_ok=True),)
    )
    try:
        table = read(file, spec)
    except InputError:
        return plain
    percent = table.units.get(header) == "%"
    return replace(plain, percent=percent, notation=table.notations.get(header))
