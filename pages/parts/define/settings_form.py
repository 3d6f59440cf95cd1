"""A model's settings as a form, drawn from its schema."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from datetime import date
from functools import partial
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, Union, get_args, get_origin

import streamlit as st
from pydantic.fields import FieldInfo

from ....core.base.column_settings import column_settings, set_columns
from ....core.base.settings import Step, presentation
from ....core.study.draft import Draft
from ..choices import multiselect, selectbox
from ..text import md
from ..widgets import bound, day, number, opened
from ..workspace import Workspace
from .column_picker import column_picker, picked
from .number_lists import list_text, parse_list

ACROSS, EACH = 3, "One for each"


class _Group:
    def __init__(self) -> None:
        self.narrow: list[Callable[[], None]] = []
        self.wide: list[Callable[[], None]] = []

    def draw(self) -> None:
        for start in range(0, len(self.narrow), ACROSS):
            columns = st.columns(ACROSS, vertical_alignment="bottom")
            for column, widget in zip(columns, self.narrow[start:], strict=False):
                with column:
                    widget()
        for widget in self.wide:
            widget()


def settings_form(
    workspace: Workspace,
    step: Step,
    *,
    queries: bool = False,
    extra: Mapping[str, Callable[[], None]] | None = None,
) -> None:
    """The settings of one step: first those in plain view, then each group in a closed expander."""
    groups: dict[str, _Group] = defaultdict(_Group, {"": _Group()})
    columns = {each.key: each for each in column_settings(workspace.model.settings)}
    for name, field in workspace.model.settings.model_fields.items():
        shown = presentation(field)
        if (shown.step, shown.query) != (step, queries) or shown.hidden:
            continue
        group = groups[shown.group]
        if shown.columns_of:
            group.wide += [partial(column_picker, workspace, columns[name])] * bool(shown.group)
            continue
        if shown.among:
            group.wide.append(partial(_for_all_or_each, workspace, name, field))
            continue
        if shown.meaning:
            group.wide.append(partial(_one_of, workspace, shown.meaning[0]))
            continue
        several_choices = shown.choices and get_origin(field.annotation) is list
        (group.wide if several_choices else group.narrow).append(
            partial(_field, workspace, name, field)
        )
    for title, widget in (extra or {}).items():
        groups[title].narrow.append(widget)
    for title, group in groups.items():
        if not (group.narrow or group.wide):
            continue
        if not title:
            with st.container():
                group.draw()
        elif (part := opened(title, f"group-{step}-{title}")).open:
            with part:
                group.draw()


def fields_form(workspace: Workspace, names: Iterable[str], prefix: str) -> None:
    """These settings in plain view, wherever else they belong."""
    group, fields = _Group(), workspace.model.settings.model_fields
    group.narrow += [partial(_field, workspace, name, fields[name], prefix) for name in names]
    group.draw()


def has_queries(workspace: Workspace) -> bool:
    shown = map(presentation, workspace.model.settings.model_fields.values())
    return any(each.query and not each.hidden for each in shown)


def _kinds(annotation: Any) -> list[Any]:
    """The types that a field allows, without their constraints."""
    if get_origin(annotation) is Annotated:
        return _kinds(get_args(annotation)[0])
    if get_origin(annotation) in (Union, UnionType):
        return [kind for each in get_args(annotation) for kind in _kinds(each)]
    return [annotation]


def _one_of(workspace: Workspace, question: str) -> None:
    """Settings that one figure could mean. Another answer takes the figure to that setting."""
    fields, settings = workspace.model.settings.model_fields, workspace.drafted.settings
    meanings = {name: presentation(field).meaning for name, field in fields.items()}
    answers = {name: each[1] for name, each in meanings.items() if each and each[0] == question}
    given, memory = (
        [name for name in answers if settings.get(name) is not None],
        f"meant-{workspace.id}-{question}",
    )
    if len(given) == 1:
        st.session_state[memory] = given[0]

    def save(name: str) -> None:
        now = workspace.latest().drafted.settings
        st.session_state[memory] = name
        if figures := [now[each] for each in answers if now.get(each) is not None]:
            workspace.edit(Draft(dict.fromkeys(answers) | {name: figures[0]}))

    with st.container(horizontal=True, vertical_alignment="bottom", gap="medium"):
        if len(given) < 2:
            meant = bound(
                st.radio,
                question,
                key=f"setting-meaning-{next(iter(answers))}",
                options=list(answers),
                format_func=lambda name: md(answers[name]),
                index=None,
                value=st.session_state.get(memory),
                save=save,
                disabled=workspace.guest,
            )
            given = [meant] if meant else []
        for name in given:
            with st.container(width=300):
                _field(workspace, name, fields[name])


def _for_all_or_each(workspace: Workspace, name: str, field: FieldInfo) -> None:
    """One choice for all of some columns, or one for each of them."""
    value, words = (
        workspace.drafted.settings.get(name, field.default),
        presentation(field).choices or {},
    )
    headers = picked(workspace, presentation(field).among)
    fixed = set_columns(workspace.model.settings, workspace.drafted.settings)

    def save(header: str | None, choice: str) -> None:
        now = workspace.latest().drafted.settings.get(name, field.default)
        each = now if isinstance(now, dict) else dict.fromkeys(headers, now)
        changed = {**each, header: choice} if header else each if choice == EACH else choice
        workspace.edit(Draft({name: changed}))

    own = [each for each in headers if each not in fixed] if isinstance(value, dict) else []
    for place, header in enumerate([None, *own]):
        if place % ACROSS == 0:
            row = st.columns(ACROSS, vertical_alignment="bottom")
        with row[place % ACROSS]:
            bound(
                selectbox,
                f"{field.title}: {header}" if header else field.title or name,
                options=[*words, *[EACH] * (not header)],
                format_func=lambda choice: words.get(choice, choice),
                value=value.get(header, field.default)
                if header
                else EACH
                if isinstance(value, dict)
                else value,
                key=f"setting-{name}-{header or ''}",
                save=partial(save, header),
                disabled=workspace.guest,
            )


def _field(workspace: Workspace, name: str, field: FieldInfo, prefix: str = "setting") -> None:
    setting_field(
        field,
        workspace.drafted.settings.get(name, field.default),
        lambda new: workspace.edit(Draft({name: new})),
        key=f"{prefix}-{name}",
        disabled=workspace.guest,
    )


def setting_field(field: FieldInfo, value: Any, save: Callable[[Any], None], **common: Any) -> None:
    """The widget that suits a setting's type."""
    shown, label, kinds = presentation(field), field.title or "", _kinds(field.annotation)
    optional = NoneType in kinds
    kind = next((each for each in kinds if get_origin(each) in (list, tuple)), kinds[0])

    def words(choice: Any) -> str:
        return (shown.choices or {}).get(choice, "Not set" if choice is None else str(choice))

    common["help"] = field.description or None
    empty = {"placeholder": "Not set"} if optional else {}
    if kind is bool and not (optional and shown.choices):
        bound(st.checkbox, label, value=bool(value), save=save, wrap=True, **common)
    elif kind is bool or get_origin(kind) is Literal:
        choices = [*([None] if optional else []), *(get_args(kind) or (True, False))]
        bound(
            selectbox,
            label,
            options=choices,
            format_func=words,
            value=value,
            save=save,
            **common,
        )
    elif kind in (int, float):
        step = 1.0 if kind is int or shown.percent else _step(value)
        number(
            label,
            value=value,
            percent=shown.percent,
            save=save,
            step=step,
            required=not optional,
            **empty,
            **common,
        )
    elif get_origin(kind) is dict:
        key = common.pop("key")
        for name, each in value.items():
            number(
                f"{label}: {name}",
                value=each,
                save=partial(lambda name, new: save({**value, name: new}), name),
                required=True,
                key=f"{key}-{name}",
                **common,
            )
    elif kind is date:
        day(label, value=value, save=save, **common)
    elif get_origin(kind) in (list, tuple):
        _list(label, _kinds(get_args(kind)[0])[0], value, save, words, optional, kinds, common)
    else:
        bound(
            st.text_input,
            label,
            value=value or "",
            save=lambda new: save(new or (None if optional else "")),
            **empty,
            **common,
        )


def _step(value: float | None) -> float:
    return 10.0 ** (int(f"{value:e}".split("e")[1]) - 1) if value else 1.0


def _list(
    label: str,
    item: Any,
    value: Any,
    save: Callable[[Any], None],
    words: Callable[[Any], str],
    optional: bool,
    kinds: list[Any],
    common: dict[str, Any],
) -> None:
    if get_origin(item) is Literal:
        choices: dict[str, Any] = {
            "options": get_args(item),
            "format_func": words,
            "placeholder": "None",
        }
        bound(multiselect, label, value=list(value or []), save=save, **choices, **common)
        return
    paired = get_origin(item) in (list, tuple)

    def parse(text: str) -> None:
        items = parse_list(label, text, paired=paired)
        single = len(items) == 1 and (float in kinds or int in kinds)
        save(items[0] if single else None if optional and not items else items)

    hint = "For example: 10-12, 40-45" if paired else "Numbers, with commas between"
    bound(st.text_input, label, value=list_text(value), save=parse, placeholder=hint, **common)
