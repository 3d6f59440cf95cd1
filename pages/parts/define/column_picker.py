"""A widget for each setting that names columns, which offers the headers of its table."""

from __future__ import annotations

import contextlib
from functools import partial
from typing import Any, get_origin

import streamlit as st

from ....core.base.column_settings import ColumnSetting, column_settings
from ....core.base.errors import InputError
from ....core.base.settings import Step, presentation
from ....core.base.words import with_unit
from ....core.study.draft import Draft
from ....core.study.inputs import peeked
from ....core.tables.spec import Table
from ..choices import multiselect, selectbox
from ..measure.table_edits import drafted_inputs
from ..text import md
from ..widgets import bound, number
from ..workspace import Workspace
from .criteria_picker import criteria_picker, kinds_of, save_columns

MOST_VALUES = 200


def column_pickers(workspace: Workspace, step: Step = "define") -> None:
    """Those in plain view. The form draws the ones that are in a group."""
    for setting in column_settings(workspace.model.settings):
        if setting.step == step and not presentation(setting.field).group:
            column_picker(workspace, setting)


def column_picker(workspace: Workspace, setting: ColumnSetting) -> None:
    spec = drafted_inputs(workspace).specs.get(setting.table)
    file = workspace.drafted.tables.get(spec.name) if spec else None
    if file is None or setting.role == "spreads":  # those are drawn with their criteria
        return
    try:
        table = peeked(file, spec=spec)
    except InputError:
        return  # the table's own card says what is wrong
    container = get_origin(setting.field.annotation)
    if setting.role == "criteria":
        criteria_picker(workspace, setting, table)
    elif setting.role in ("values", "kinds"):
        _choice_for_each(workspace, setting, table)
    elif setting.role == "steps":
        _steps(workspace, setting, table)
    elif container is dict:
        _number_for_each(workspace, setting, table)
    elif container is list:
        _several(workspace, setting, table)
    else:
        _one(workspace, setting, table)


def picked(workspace: Workspace, key: str) -> list[str]:
    """The columns that a list of headers or of criteria names."""
    own = workspace.drafted.settings.get(key, [])
    return [each if isinstance(each, str) else each["column"] for each in own]


def _common(workspace: Workspace, setting: ColumnSetting) -> dict[str, Any]:
    return {
        "key": f"setting-{setting.key}",
        "save": lambda value: workspace.edit(
            Draft({setting.key: setting.empty if value is None else value})
        ),
        "help": setting.field.description,
        "disabled": workspace.guest,
    }


def _one(workspace: Workspace, setting: ColumnSetting, table: Table) -> None:
    chosen = workspace.drafted.settings.get(setting.key)
    with st.columns(3)[0]:
        bound(
            selectbox,
            setting.field.title or setting.key,
            options=table.headers,
            index=None,
            placeholder="Work it out" if setting.role == "names" else "None",
            value=chosen if chosen in table.headers else None,
            **_common(workspace, setting),
        )


def _several(workspace: Workspace, setting: ColumnSetting, table: Table) -> None:
    chosen = list(workspace.drafted.settings.get(setting.key, []))
    among = presentation(setting.field).among
    bound(
        multiselect,
        setting.field.title or setting.key,
        options=list(
            dict.fromkeys([*(picked(workspace, among) if among else table.headers), *chosen])
        ),
        value=chosen,
        **_common(workspace, setting),
    )


def _save_entry(workspace: Workspace, setting: ColumnSetting, header: str, value: object) -> None:
    settings = workspace.latest().drafted.settings
    entries = {**settings.get(setting.key, {}), header: value}
    changes = {setting.key: {column: each for column, each in entries.items() if each is not None}}
    if setting.role == "budgets" and value is None:
        save_columns(workspace, changes)
    else:
        workspace.edit(Draft(changes))


def _choice_for_each(workspace: Workspace, setting: ColumnSetting, table: Table) -> None:
    """One of a column's own `values`, once the model has asked for it, or the kind of each
    covariate that holds numbers."""
    settings, words = workspace.drafted.settings, presentation(setting.field).choices or {}
    headers = list(given := settings.get(setting.key, {}))
    for each in column_settings(workspace.model.settings, "covariates") if words else ():
        headers += [h for h in settings.get(each.key, []) if kinds_of(table).get(h) == "number"]
    for header in (each for each in dict.fromkeys(headers) if each in table.others):
        options = [*(words or sorted(filter(None, table.others[header].unique()[:MOST_VALUES])))]
        bound(
            selectbox,
            md(f"{header}: {(setting.field.title or '').lower()}"),
            options=list(dict.fromkeys([*options, *filter(None, [given.get(header)])])),
            format_func=lambda value: words.get(value, value),
            index=None,
            placeholder="Work it out",
            accept_new_options=not words,
            value=given.get(header),
            width=360,
            key=f"setting-{setting.key}-{header}",
            save=partial(_save_entry, workspace, setting, header),
            help=setting.field.description,
            disabled=workspace.guest,
        )


def _steps(workspace: Workspace, setting: ColumnSetting, table: Table) -> None:
    given = workspace.drafted.settings.get(setting.key, {})
    among = picked(workspace, presentation(setting.field).among)
    numeric = [each for each in among if kinds_of(table).get(each, "number") == "number"]
    for place, header in enumerate(dict.fromkeys([*numeric, *given])):
        if place % 3 == 0:
            row = st.columns(3)
        with row[place % 3]:
            number(
                f"{setting.field.title}: {header}",
                value=given.get(header),
                key=f"setting-{setting.key}-{header}",
                save=partial(_save_entry, workspace, setting, header),
                placeholder="Fine steps",
                disabled=workspace.guest,
            )


def _number_for_each(workspace: Workspace, setting: ColumnSetting, table: Table) -> None:
    """Such as a budget for each column of amounts. A column that is left empty is not picked."""
    given = workspace.drafted.settings.get(setting.key, {})
    inputs = drafted_inputs(workspace)
    benefits = {each.name for each in inputs.model.criteria(inputs.settings) if each.goal == "max"}
    amounts = [h for h, kind in kinds_of(table).items() if kind == "number" and h not in benefits]
    totals = {}
    with contextlib.suppress(InputError):  # the table's own card says what is wrong
        read = inputs.table(setting.table)
        totals = {
            h: with_unit(f"{read.frame[h].sum():,.10g}", read.units.get(h, ""))
            for h in given
            if h in read.frame
        }

    st.subheader(md(setting.field.title), anchor=False)
    st.caption(md(f"{setting.field.description} Leave the other columns empty.".strip()))
    for place, header in enumerate(dict.fromkeys([*amounts, *given])):
        if place % 3 == 0:  # a row at a time, so that they stack in order on a phone
            row = st.columns(3)
        with row[place % 3]:
            number(
                header,
                value=given.get(header),
                key=f"setting-{setting.key}-{header}",
                save=partial(_save_entry, workspace, setting, header),
                placeholder="No limit",
                disabled=workspace.guest,
            )
            if header in totals:
                st.caption(md(f"All the rows add up to {totals[header]}."))
