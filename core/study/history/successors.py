"""A file that takes the place of another, with the answers about how to read it carried over."""

from __future__ import annotations

import contextlib
from dataclasses import replace
from difflib import SequenceMatcher
from typing import Any

from ...base.errors import AmbiguousInput, InputError
from ...base.questions import MOST_CHOICES
from ...tables.diagnostics import quoted
from ...tables.layout.matching import key, lacking
from ...tables.spec import ReadOptions, TableSpec
from ...tables.values.units import agree, split_header
from ..edits import with_answer
from ..inputs import peeked, read
from ..study import TableFile
from .rows import plainly

LAYOUT = ("encoding", "delimiter", "quotes", "header_row")
SPELLING = ("decimal", "date_order")
"""A file often proves these for itself, so the earlier answer counts only where it is asked for."""
WORDS = ("pass_value", "failed_value")


def successor(file: TableFile, earlier: TableFile, spec: TableSpec) -> TableFile:
    """Answers that `file` already has stand. The earlier file itself comes back as it was."""
    own = file.options.model_dump(exclude_defaults=True)
    if file.blob == earlier.blob and len({own.get("sheet"), earlier.options.sheet} - {None}) < 2:
        return earlier
    answers = earlier.options.model_dump(exclude_defaults=True)

    def answering(*names: str, **more: Any) -> TableFile:
        given = {name: answers[name] for name in names if name in answers}
        more = {name: each | own.get(name, {}) for name, each in more.items()}
        return replace(file, options=ReadOptions(**given | own | more))

    meaning = answers.keys() - {"sheet", "columns", "units", *LAYOUT, *SPELLING}
    old, found = _headers(earlier, spec), answering(*meaning)
    with contextlib.suppress(InputError):
        meaning |= {"sheet"} if earlier.options.sheet in peeked(found).sheets else set()
    # A text that is valid UTF-8 is that, whatever the last one was.
    layout = LAYOUT[1:] if _is_utf_8(file) else LAYOUT
    if old and _headers(answering(*meaning, *layout), spec) == old:
        meaning |= {*layout}
    new = _headers(answering(*meaning), spec)
    if not new:  # it is refused, and its own successor may still need them all
        return answering(*meaning)
    columns = {
        name: found_as
        for name, header in earlier.options.columns.items()
        if (found_as := header if new == old else _reworded(header, new)) is not None
    }
    units = {
        name: unit
        for name, unit in earlier.options.units.items()
        if new == old or _header_of(name, earlier, spec) in new
    }
    for names in (meaning, meaning - {*WORDS}):
        with contextlib.suppress(InputError):
            found = _answered(answering(*names, columns=columns, units=units), answers, spec)
            return _named_as(found, earlier, spec)
    return answering(*meaning, columns=columns, units=units)


def _answered(file: TableFile, answers: dict[str, Any], spec: TableSpec) -> TableFile:
    """Raises an error if the file is refused, but not if a question is left open."""
    try:
        read(file, spec)
    except AmbiguousInput as question:
        if question.key in SPELLING and answers.get(question.key) in question.choices:
            file = with_answer(file, question.key, answers[question.key])
            return _answered(file, answers | {question.key: None}, spec)
    return file


def _named_as(file: TableFile, earlier: TableFile, spec: TableSpec) -> TableFile:
    """A trade study's options keep their names, wherever that column now stands."""
    with contextlib.suppress(InputError):
        if spec.trade_study and (was := plainly(earlier, spec).names):
            header = _reworded(was, _headers(file, spec))
            if header and header != plainly(file, spec).names:
                return with_answer(file, "names", header)
    return file


def _is_utf_8(file: TableFile) -> bool:
    try:
        file.blob.content.decode()
    except UnicodeDecodeError:
        return False
    return True


def _headers(file: TableFile, spec: TableSpec) -> tuple[str, ...]:
    try:
        return peeked(file, spec=spec).headers
    except InputError:
        return ()


def _header_of(name: str, file: TableFile, spec: TableSpec) -> str | None:
    with contextlib.suppress(InputError):
        return plainly(file, spec).mapping.get(name)
    return None


def _reworded(header: str, headers: tuple[str, ...]) -> str | None:
    """The one header that says the same, such as `Price (USD)` for `Price ($)`."""
    if header in headers:
        return header
    stem, unit = split_header(header)
    alike = [
        each
        for each, (other, other_unit) in zip(headers, map(split_header, headers), strict=True)
        if key(other) == key(stem) and agree(unit, other_unit)
    ]
    return alike[0] if header and len(alike) == 1 else None


def _likeliest(lost: str, fresh: list[str]) -> list[str]:
    return sorted(
        fresh, key=lambda each: -SequenceMatcher(None, lost.lower(), each.lower()).ratio()
    )


def check_succession(file: TableFile, earlier: TableFile, spec: TableSpec) -> None:
    """Asks about a column that the study needs, and that has another header or unit in `file`."""
    try:
        then, headers = plainly(earlier, spec), peeked(file, spec=spec).headers
    except InputError:
        return
    fresh = [each for each in headers if each not in then.headers]
    missing = lacking(headers, spec, file.options.columns)
    # A file with none of the old columns is another table, and the reader says what it lacks.
    if missing and 0 < len(fresh) < len(headers):
        column = missing[0]
        lost = then.mapping.get(column.name, column.name)
        raise AmbiguousInput(
            f"{file.filename} has no column {quoted(lost)}. "
            "Which of its new columns takes that place, in the same unit?",
            f"columns.{column.name}",
            {header: header for header in _likeliest(lost, fresh)},
            spec.name,
        )
    if not (spec.trade_study or spec.own_units):  # its columns are converted to the model's units
        return
    now = plainly(file, spec)
    # Its optional columns are rules, and to lose one would quietly change what is allowed.
    for name, lost in then.mapping.items() if spec.trade_study and not earlier.example else ():
        optional = any(each.name == name and not each.required for each in spec.columns)
        if (
            optional
            and name not in {*now.mapping, *file.options.columns}
            and (then.frame[name] != "").any()
        ):
            choices = {header: header for header in _likeliest(lost, fresh)[: MOST_CHOICES - 1]}
            raise AmbiguousInput(
                f"{file.filename} has no column {quoted(lost)}, so what that column said would no "
                "longer apply. Does another take its place?",
                f"columns.{name}",
                choices | {"": "No: go on without it"},
                spec.name,
            )
    for name, header in now.mapping.items():
        was, unit = then.units.get(name, ""), now.units.get(name, "")
        if not (was and unit) or agree(was, unit):
            continue
        advice = (
            f"{file.filename} gives {quoted(header)} in {unit}, but the study's limits, priorities "
            f"and history are in {was}. Convert the column to {was}"
        )
        if name in file.options.units:
            raise InputError(f"{advice}.", table=spec.name, column=name)
        choices = {was: f"Only the header is wrong: the figures are in {was}"}
        advice += ", unless its figures are in that unit already."
        raise AmbiguousInput(advice, f"units.{name}", choices, spec.name)
