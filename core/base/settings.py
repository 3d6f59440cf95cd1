"""One schema for a model's settings: its form, its validation and its part of `study.toml`."""

from __future__ import annotations

import re
from collections.abc import Mapping
from copy import copy
from dataclasses import asdict, dataclass
from functools import partial
from typing import Any, Literal, get_args, get_origin

from pydantic import (
    BaseModel,
    ConfigDict,
    Field,
    ValidationInfo,
    create_model,
    field_validator,
)
from pydantic.fields import FieldInfo

from .aliases import renamed
from .errors import InputError, message_of
from .messages import Mention, Message, Part, fraction
from .stages import Stage

Step = Literal["define", "measure", "reduce"]
ColumnRole = Literal[
    "names", "criteria", "spreads", "covariates", "factors", "budgets", "values", "kinds", "steps"
]
METHOD: dict[str, Any] = {"step": "reduce", "group": "Method", "affects": "search"}
"""A setting of the search. It is shown beside the seed."""


class Record(BaseModel):
    """A frozen value that is checked when it is read from a file."""

    model_config = ConfigDict(
        frozen=True,
        extra="forbid",
        allow_inf_nan=False,
        coerce_numbers_to_str=True,
        serialize_by_alias=True,
    )


class Settings(Record):
    """Base of every model's settings. Each field has a default and is made by `setting`.

    The form has widgets for bool, int, float, str, date, Literal, lists of numbers, lists of
    pairs of numbers, lists of Literal, and any of these `| None`. With `columns_of`, it also has
    them for `list[str]` and `dict[str, float]`.
    """

    @field_validator("*", mode="before")
    @classmethod
    def _as_meant(cls, value: object, info: ValidationInfo) -> object:
        """One number or header is a list of one, and `85%` a fraction, but `true` is not the number 1."""
        field = cls.model_fields[info.field_name or ""]
        kind = field.annotation
        if kind == list[str] and isinstance(value, str) and presentation(field).columns_of:
            return [value]
        if presentation(field).percent and re.fullmatch(r"\d{1,9}(\.\d+)? ?%", str(value)):
            value = float(f"{str(value).rstrip(' %')}e-2")
        if isinstance(value, bool) and bool not in (kind, *get_args(kind)):
            raise ValueError(f"it cannot be {str(value).lower()}")
        listed = list in map(get_origin, (kind, *get_args(kind)))
        return [value] if listed and isinstance(value, int | float) else value

    @classmethod
    def named(cls, key: str) -> str:
        """A setting as a warning names it: for those who edit a file, and those who use a form."""
        return f"{key} ({cls.model_fields[key].title})"

    @classmethod
    def for_forms(cls, message: str) -> str:
        """`message` for someone who sees only the form: labels, where to find them, percentages."""
        said = message_of(message)
        return (said if said.mentions else _parsed(cls, said)).worded(partial(_in_forms, cls))


@dataclass(frozen=True)
class Presentation:
    """Where and how the dashboard shows a setting."""

    step: Step = "define"
    group: str = ""
    """Title of the closed expander that holds it; "" keeps it in plain view."""
    choices: Mapping[Any, str] | None = None
    """Words for each value of a Literal."""
    percent: bool = False
    """A fraction that is typed and shown as a percentage."""
    affects: Stage = "fit"
    """The first stage that a change makes stale: the `fit`, the `search`, or only the `display`."""
    query: bool = False
    """It is a query: it only asks something of a finished result, so it is shown beside that and affects nothing."""
    hidden: bool = False
    columns_of: str = ""
    """Its value names columns of this table: one header, a list, or a number for each header."""
    role: ColumnRole | None = None
    """With `columns_of`: what those columns are for, which decides how they are picked."""
    among: str = ""
    """It is about the columns that this other setting picks, and the form offers only those."""
    user_only: bool = False
    """Only the user can know it. While it has its default or an example's value, the answer says so."""
    sound_default: bool = False
    """With `user_only`: its default makes nothing up, as is taken of any that is empty or zero."""
    meaning: tuple[str, str] | None = None
    """For optional settings that one figure could mean: a question that they share, and the answer
    that picks this one. The form asks it, and shows only the one that is meant."""


def setting(default: Any, label: str, help: str = "", **options: Any) -> Any:
    """A field of `Settings`. `options` are those of `Presentation`, and pydantic's bounds."""
    options = renamed("setting", options)
    if options.get("role") not in (None, *get_args(ColumnRole)):
        raise ValueError(f"The role of {label} must be one of {', '.join(get_args(ColumnRole))}.")
    shown = {key: options.pop(key) for key in asdict(Presentation()) if key in options}
    return Field(default, title=label, description=help, json_schema_extra=shown, **options)


def currency_setting(**options: Any) -> Any:
    return setting(
        "$",
        "Currency",
        "The sign or code of every cost.",
        max_length=12,
        affects="display",
        **options,
    )


def tuning_setting() -> Any:
    """The `tuning` field of a model that has a search, which `dmrcs tune` fills in."""
    return setting({}, "Tuned search settings", step="reduce", affects="search", hidden=True)


def reshown(
    base: type[Settings], name: str, module: str, shown: Mapping[str, Mapping[str, Any]]
) -> type[Settings]:
    """The same settings, with these shown in this order and the rest hidden.

    Each of `shown` may change its `title`, its `description` and its `Presentation`.
    """
    fields: dict[str, Any] = {}
    for key, field in base.model_fields.items():
        changes, field = dict(shown.get(key, {})), copy(field)
        field.title = changes.pop("title", field.title)
        field.description = changes.pop("description", field.description)
        field.json_schema_extra = {
            **asdict(presentation(field)),
            "hidden": key not in shown,
            **changes,
        }
        fields[key] = (field.annotation, field)
    ordered = {key: fields[key] for key in dict.fromkeys([*shown, *fields])}
    return create_model(name, __base__=Settings, __module__=module, **ordered)


def presentation(field: FieldInfo) -> Presentation:
    extra: Any = field.json_schema_extra
    return Presentation(**(extra or {}))


def mention(settings: Settings | type[Settings], key: str, lead: str = "") -> Mention:
    """A setting as an error names it."""
    return Mention("setting", key, settings.named(key), lead)


def setting_error(
    settings: Settings | type[Settings], key: str, *fault: Part, table: str = ""
) -> InputError:
    """An error that opens with the setting's name, which `fault` follows."""
    return InputError(Message(mention(settings, key, "Setting "), *fault), setting=key, table=table)


def _in_forms(settings: type[Settings], named: Mention) -> str:
    if named.kind == "fraction":
        return f"{100 * float(named.value):g}%"
    if named.kind != "setting" or (field := settings.model_fields.get(named.value)) is None:
        return named.lead + named.text
    shown = presentation(field)
    place = f" (in {shown.step.title()}, under “{shown.group}”)" if shown.group else ""
    return f"{named.lead}“{field.title}”{place}"


def _parsed(settings: type[Settings], text: str) -> Message:
    """The mentions in plain text: a warning that a study saved, or an installed model's error."""
    known = {settings.named(key): mention(settings, key) for key in settings.model_fields}
    share = r"(-?\d+(?:\.\d+)?(?:e[+-]?\d+)?) \(that is, [^()]*%\)"
    parts: list[Part] = []
    end = 0
    for match in re.finditer("|".join([share, *map(re.escape, known)]), text):
        found = fraction(float(match[1]), match[1]) if match[1] else known[match[0]]
        parts += [text[end : match.start()], found]
        end = match.end()
    return Message(*parts, text[end:])
