"""One schema for a model's settings: its form, its validation and its part of `study.toml`."""

from __future__ import annotations

import difflib
import re
from collections.abc import Mapping
from copy import copy
from dataclasses import asdict, dataclass
from typing import Any, Literal, TypeVar, get_args, get_origin

from pydantic import (
    BaseModel,
    ConfigDict,
    Field,
    ValidationError,
    ValidationInfo,
    create_model,
    field_validator,
)
from pydantic.fields import FieldInfo

from .aliases import renamed
from .errors import InputError
from .stages import Stage

Schema = TypeVar("Schema", bound=BaseModel)
Step = Literal["define", "measure", "reduce"]
METHOD: dict[str, Any] = {"step": "reduce", "group": "Method", "affects": "search"}
"""A setting of the search. It is shown beside the seed."""
MAX_DIGITS, MAX_NESTING = 300, 20
TOO_MANY_DIGITS = 10**MAX_DIGITS
SURROGATE = re.compile("[\ud800-\udfff]")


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
    pairs of numbers, lists of Literal, and any of these `| None`.
    """

    @field_validator("*", mode="before")
    @classmethod
    def _as_meant(cls, value: object, info: ValidationInfo) -> object:
        """One number is a list of one, but `true` is not the number 1."""
        kind = cls.model_fields[info.field_name or ""].annotation
        if isinstance(value, bool) and bool not in (kind, *get_args(kind)):
            raise ValueError(f"it cannot be {str(value).lower()}")
        listed = list in map(get_origin, (kind, *get_args(kind)))
        return [value] if listed and isinstance(value, int | float) else value

    @classmethod
    def named(cls, key: str) -> str:
        """A setting as a message names it: for those who edit a file, and those who use a form."""
        return f"{key} ({cls.model_fields[key].title})"

    @classmethod
    def for_forms(cls, message: str) -> str:
        """`message` for someone who sees only the form: labels, where to find them, percentages."""
        for key, field in cls.model_fields.items():
            shown = presentation(field)
            place = f" (in {shown.step.title()}, under “{shown.group}”)" if shown.group else ""
            message = message.replace(cls.named(key), f"“{field.title}”{place}")
        return re.sub(r"-?\d[\d.e+-]* \(that is, ([^()]*%)\)", r"\1", message)


class ColumnCriterion(Settings):
    """A column that the user made a criterion. A setting may hold a list of these."""

    column: str
    goal: Literal["min", "max", "target"]
    target: float | None = None
    levels: list[str] = Field(default_factory=list)
    """The column's words, lowest first, if it holds words and not numbers."""


@dataclass(frozen=True)
class Presentation:
    """Where and how the dashboard shows a setting."""

    step: Step = "define"
    group: str = ""
    """Title of the closed expander that holds it; "" keeps it in plain view."""
    choices: Mapping[str, str] | None = None
    """Words for each value of a Literal."""
    percent: bool = False
    """A fraction that is typed and shown as a percentage."""
    affects: Stage = "fit"
    """The first stage that a change makes stale: the `fit`, the `search`, or only the `display`."""
    query: bool = False
    """It only asks something of a finished result, so it is shown beside that and affects nothing."""
    hidden: bool = False
    columns_of: str = ""
    """Its value names columns of this table."""
    user_only: bool = False
    """Only the user can know it. While it has its default or an example's value, the answer says so."""
    sound_default: bool = False
    """With `user_only`: its default makes nothing up, as is taken of any that is empty or zero."""


def setting(default: Any, label: str, help: str = "", **options: Any) -> Any:
    """A field of `Settings`. `options` are those of `Presentation`, and pydantic's bounds."""
    options = renamed("setting", options)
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


PLAINER = {
    "a valid tuple": "a pair, as in [[2, 4]]",
    "a valid integer, got a number with a fractional part": "a whole number",
    "greater than or equal to": "at least",
    "less than or equal to": "at most",
    " after validation": "",
}


def _excess(value: object, depth: int = 0) -> str:
    """What Python could not print or store about a value, or "" if there is nothing."""
    if isinstance(value, int) and abs(value) >= TOO_MANY_DIGITS:
        return f"holds a number of more than {MAX_DIGITS} digits"
    if isinstance(value, str) and SURROGATE.search(value):
        return "holds text that is not valid Unicode"
    if not isinstance(value, dict | list | tuple):
        return ""
    if depth == MAX_NESTING:
        return f"is nested more than {MAX_NESTING} deep"
    items = [*value, *value.values()] if isinstance(value, dict) else value
    return next(filter(None, (_excess(each, depth + 1) for each in items)), "")


def validate(schema: type[Schema], values: Mapping[str, Any], noun: str = "Setting") -> Schema:
    """`values` checked against `schema`, with every fault named in one message."""
    for name, value in values.items() if isinstance(values, Mapping) else ():
        if excess := _excess(value):
            raise InputError(
                f"{noun} {name} {excess}.", setting=name if issubclass(schema, Settings) else ""
            )
    try:
        return schema.model_validate(values)
    except ValidationError as error:
        faults = [_explain(schema, fault, noun) for fault in error.errors()[:8]]
        first = error.errors()[0]
        # A check of several settings together has no location, so its own error names one.
        named = getattr(first.get("ctx", {}).get("error"), "setting", "")
        key = next(iter(first["loc"]), named) if issubclass(schema, Settings) else ""
        raise InputError("\n".join(dict.fromkeys(faults)), setting=str(key)) from None


def _explain(schema: type[BaseModel], fault: Any, noun: str) -> str:
    message = fault["msg"].removeprefix("Value error, ").replace("Input should", "should")
    for stiff, plain in PLAINER.items():
        message = message.replace(stiff, plain)
    if not fault["loc"]:
        return str(message)
    key, *inner = fault["loc"]
    field = schema.model_fields.get(key)
    if field is None:
        close = difflib.get_close_matches(str(key), schema.model_fields, n=1)
        known = (
            f"Did you mean {close[0]}?" if close else f"Known: {', '.join(schema.model_fields)}."
        )
        return f"{noun} {key} does not exist. {known}"
    name = f"{key} ({field.title})" if field.title else key
    place = "".join(
        f", item {part + 1}" if isinstance(part, int) else f", {part}" for part in inner
    )
    if fault["type"] in ("value_error", "missing"):
        return f"{noun} {name}{place}: {message.rstrip('.')}."
    given = repr(fault["input"])[:80]
    if presentation(field).percent and isinstance(fault["input"], int | float) and "ctx" in fault:
        (bound,) = fault["ctx"].values()
        message += f" (that is, {100 * bound:g}%)"
        given += f" (that is, {100 * fault['input']:g}%)"
    return f"{noun} {name}{place}: {message}, but it is {given}."
