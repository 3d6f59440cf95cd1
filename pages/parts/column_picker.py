"""Choosing a table's name column and criteria, for settings that name columns."""

from __future__ import annotations

from functools import lru_cache, partial
from textwrap import shorten
from typing import Any, get_origin

import streamlit as st

from ...core.errors import InputError
from ...core.settings import presentation
from ...core.study.draft import Draft
from ...core.study.inputs import peeked
from ...core.tables.reader import column_kinds
from ...core.tables.spec import Table
from .text import md
from .widgets import bound, number
from .workspace import Workspace

GOALS = {
    None: "Just a note",
    "max": "More is better",
    "min": "Less is better",
    "target": "Close to a target",
}
MAX_LISTED = 30
_kinds = lru_cache(maxsize=8)(column_kinds)


def column_pickers(workspace: Workspace) -> None:
    study = workspace.drafted
    for name, field in workspace.model.settings.model_fields.items():
        file = study.tables.get(presentation(field).columns_of)
        if file is None:
            continue
        try:
            table = peeked(file)
        except InputError:
            continue  # the table's own card says what is wrong
        if get_origin(field.annotation) is list:
            st.subheader(md(field.title), anchor=False)
            _criteria(workspace, name, table)
            continue
        with st.columns(3)[0]:
            bound(
                st.selectbox,
                field.title or name,
                options=table.headers,
                index=None,
                placeholder="Work it out",
                key=f"setting-{name}",
                value=study.settings.get(name)
                if study.settings.get(name) in table.headers
                else None,
                save=lambda header, name=name: workspace.edit(Draft({name: header})),  # type: ignore[misc]
                help=field.description,
                disabled=workspace.guest,
            )


def _criteria(workspace: Workspace, setting: str, table: Table) -> None:
    chosen = {each["column"]: each for each in workspace.drafted.settings.get(setting, [])}
    kinds = _kinds(table)

    def save(header: str, **changes: Any) -> None:
        entries = {**chosen, header: {**chosen.get(header, {"column": header}), **changes}}
        workspace.edit(Draft({setting: [each for each in entries.values() if each["goal"]]}))

    def save_goal(header: str, goal: str | None) -> None:
        save(header, goal=goal, target=None)

    usable = [
        h
        for h in table.headers
        if h in chosen or (kinds[h] != "text" and h != table.headers[0]) or kinds[h] == "number"
    ]
    others = [header for header in chosen if header not in table.headers]
    if len(usable) > MAX_LISTED:
        rest = [header for header in usable if header not in chosen]
        usable = [*chosen, *st.multiselect("More columns to choose from", rest)]
    st.caption("Pick 2 to 10 columns. The rest ride along as notes.")
    for header in dict.fromkeys([*usable, *others]):
        entry = chosen.get(header, {})
        name, goal, detail = st.columns([3, 3, 4], vertical_alignment="center")
        samples = table.others[header].head(50).unique()[:3] if header in table.headers else []
        name.markdown(
            f"**{md(header)}**  \n:gray[:small[{md(shorten('; '.join(samples), 36, placeholder=''))} …]]"
        )
        common: dict[str, Any] = {"disabled": workspace.guest, "label_visibility": "collapsed"}
        worded = bool(entry.get("levels")) or kinds.get(header) == "words"
        with goal:
            bound(
                st.selectbox,
                header,
                options=["", "max", "min"] if worded else ["", "max", "min", "target"],
                format_func=lambda each: GOALS[each or None],
                key=f"goal-{header}",
                value=entry.get("goal", ""),
                save=partial(save_goal, header),
                **common,
            )
        with detail:
            if entry and worded:
                levels = list(entry.get("levels", []))
                words = {
                    word.casefold(): word
                    for word in [*table.others.get(header, []), *levels]
                    if word
                }
                bound(
                    st.multiselect,
                    f"Order of {header}",
                    options=list(words.values()),
                    placeholder="Pick its words in order, lowest first",
                    key=f"levels-{header}",
                    value=levels,
                    save=lambda order, header=header: save(header, levels=order),  # type: ignore[misc]
                    **common,
                )
            elif entry.get("goal") == "target":
                number(
                    f"Target for {header}",
                    placeholder="The target",
                    key=f"target-{header}",
                    value=entry.get("target"),
                    save=lambda target, header=header: save(header, target=target),
                    **common,
                )
