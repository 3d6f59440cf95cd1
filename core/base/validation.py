"""Settings, preferences and saved records checked against their schema, with faults in words."""

from __future__ import annotations

import difflib
import re
from collections.abc import Mapping
from decimal import Decimal
from typing import Any, TypeVar

from pydantic import BaseModel, ValidationError
from pydantic.fields import FieldInfo

from .errors import InputError, message_of
from .messages import Message, Part, fraction
from .settings import Settings, mention, presentation

Schema = TypeVar("Schema", bound=BaseModel)
MAX_DIGITS, MAX_NESTING = 300, 20
TOO_MANY_DIGITS = 10**MAX_DIGITS
SURROGATE = re.compile("[\ud800-\udfff]")

# Our words for pydantic's kinds of error. Any other kind keeps pydantic's.
BOUNDS = {
    "greater_than": "greater than",
    "greater_than_equal": "at least",
    "less_than": "less than",
    "less_than_equal": "at most",
}
LENGTHS = {"too_short": ("least", "min_length"), "too_long": ("most", "max_length")}
TYPES = {"tuple_type": "a pair, as in [[2, 4]]", "int_from_float": "a whole number"}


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
        raise InputError(Message.lines(list(dict.fromkeys(faults))), setting=str(key)) from None


def _explain(schema: type[BaseModel], fault: Any, noun: str) -> Message:
    if not fault["loc"]:
        return _requirement(fault, percent=False)
    key, *inner = fault["loc"]
    written = {each.serialization_alias or name: each for name, each in schema.model_fields.items()}
    field = written.get(key) or schema.model_fields.get(key)
    if field is None:
        close = difflib.get_close_matches(str(key), written, n=1)
        known = f"Did you mean {close[0]}?" if close else f"Known: {', '.join(written)}."
        return Message(f"{noun} {key} does not exist. {known}")
    name = _name(schema, key, field, f"{noun} ")
    place = "".join(
        f", item {part + 1}" if isinstance(part, int) else f", {part}" for part in inner
    )
    given = fault["input"]
    percent = fault["type"] in BOUNDS and presentation(field).percent
    percent = percent and isinstance(given, int | float)
    required = _requirement(fault, percent)
    if fault["type"] in ("value_error", "missing"):
        return Message(name, f"{place}: ", required, "" if required.endswith(".") else ".")
    shown = fraction(given, repr(given)[:80]) if percent else repr(given)[:80]
    return Message(name, f"{place}: ", required, ", but it is ", shown, ".")


def _name(schema: type[BaseModel], key: str, field: FieldInfo, lead: str) -> Part:
    if not field.title:
        return lead + key
    if issubclass(schema, Settings):
        return mention(schema, key, lead)
    return f"{lead}{key} ({field.title})"


def _requirement(fault: Any, percent: bool) -> Message:
    kind, fields = fault["type"], fault.get("ctx", {})
    if kind == "value_error":
        return message_of(fields["error"])
    if kind in BOUNDS:
        (bound,) = fields.values()
        digits = f"{Decimal(str(bound)).normalize():f}" if isinstance(bound, float) else str(bound)
        return Message(f"should be {BOUNDS[kind]} ", fraction(bound, digits) if percent else digits)
    if kind in LENGTHS and fields["actual_length"] is not None:
        end, limit = LENGTHS[kind][0], fields[LENGTHS[kind][1]]
        return Message(
            f"{fields['field_type']} should have at {end} {limit} item{'s' * (limit != 1)}, "
            f"not {fields['actual_length']}"
        )
    return Message(
        f"should be {TYPES[kind]}" if kind in TYPES else fault["msg"].removeprefix("Input ")
    )
