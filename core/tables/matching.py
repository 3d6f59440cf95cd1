"""Which header holds which of a model's columns."""

from __future__ import annotations

import functools
import unicodedata
from collections.abc import Callable, Mapping, Sequence

from ..errors import InputError
from ..words import listing
from .dates import mostly_dates
from .findings import Findings, quoted
from .grid import Cells
from .numbers import mostly_numbers
from .outcomes import names_an_outcome
from .spec import Column, TableSpec
from .units import is_known, split_header


@functools.lru_cache(maxsize=4096)
def key(name: str) -> str:
    """A name without its case, accents, spaces and punctuation."""
    letters = unicodedata.normalize("NFKD", name[:200].casefold())
    return "".join(filter(str.isalnum, letters)) or name


def _alike(header: str, name: str) -> bool:
    stem, unit = split_header(name)
    names = {key(name), key(stem if is_known(unit) else name)}
    return key(header) in names or key(split_header(header)[0]) in names


# From the strongest kind of match to the weakest.
_TESTS: tuple[Callable[[str, Column], bool], ...] = (
    lambda header, column: header == column.name,
    lambda header, column: _alike(header, column.name),
    lambda header, column: (
        any(_alike(header, name) for name in (*column.synonyms, column.label) if name)
        or (column.kind == "outcome" and names_an_outcome(split_header(header)[0]))
    ),
)


def candidates(
    headers: Sequence[str],
    spec: TableSpec,
    chosen: Mapping[str, str],
    cells: Mapping[str, Cells] | None = None,
) -> dict[str, list[str]]:
    """For each column that is found, the headers that fit it best. The user's choices stand."""
    fixed = {
        column.name: _named(chosen[column.name], headers)
        for column in spec.columns
        if chosen.get(column.name)
    }
    # A column that depends on another is the more specific claim to a header they both fit.
    columns = sorted(
        (column for column in spec.columns if column.name not in chosen),
        key=lambda column: (not column.needs, not column.required),
    )
    kinds = {column.name: column.kind for column in spec.columns}
    while True:
        found = {name: options for name, options in fixed.items() if options}
        taken = {options[0] for options in found.values() if len(options) == 1}
        for test in _TESTS:
            for column in (column for column in columns if column.name not in found):
                options = [h for h in headers if h not in taken and test(h, column)]
                options = [h for h in options if not cells or _suits(cells[h], column)]
                if options:
                    found[column.name] = options
                    taken.update(options if len(options) == 1 else ())
        stranded = [column for column in columns if column.needs and column.needs not in found]
        if not stranded:
            break
        # Those that need a count go first, since a header they took may be the outcome.
        stranded = [column for column in stranded if kinds[column.needs] != "outcome"] or stranded
        columns = [column for column in columns if column not in stranded]
    if any(kinds.get(column.needs) == "integer" and column.name in found for column in columns):
        # Beside counts of tests and failures, `Passed` is a third count and not an outcome.
        for column in columns:
            spare = column.kind == "outcome" and not column.required and column.name in found
            if spare and all(names_an_outcome(split_header(h)[0]) for h in found[column.name]):
                del found[column.name]
    return found


def _named(name: str, headers: Sequence[str]) -> list[str]:
    return [name] if name in headers else [h for h in headers if _alike(h, name)]


def _suits(cells: Cells, column: Column) -> bool:
    """`Tested` may head dates or counts, so an optional column passes over the wrong kind."""
    if column.required or column.kind not in ("number", "integer", "date"):
        return True
    sample = cells.sample(30)
    if column.kind == "date":
        return mostly_dates(sample, serials=True) or not mostly_numbers(sample)
    return not mostly_dates(sample)


def lacking(headers: Sequence[str], spec: TableSpec, chosen: Mapping[str, str]) -> list[Column]:
    """The required columns that no header fits."""
    found = candidates(headers, spec, chosen)
    return [column for column in spec.columns if column.required and column.name not in found]


def _wanted(column: Column) -> str:
    if not column.label or _alike(column.label, column.name):
        return quoted(column.name)
    return f"{quoted(column.label)} ({quoted(column.name)} in the template)"


def match_columns(
    cells: Mapping[str, Cells], spec: TableSpec, chosen: Mapping[str, str], findings: Findings
) -> dict[str, str]:
    """Column name -> header, in the spec's order. Each header is used at most once."""
    headers = list(cells)
    found = candidates(headers, spec, chosen, cells)
    absent = [
        quoted(chosen[column.name]) if chosen.get(column.name) else _wanted(column)
        for column in spec.columns
        if column.name not in found and (column.required or chosen.get(column.name))
    ]
    if spec.columns and not found and not absent and not spec.keep_others:
        absent = [quoted(column.label or column.name) for column in spec.columns]
    if absent:
        raise InputError(
            f"{findings.source} has no column {listing(absent, last='or')}. "
            f"Its headers are {listing(map(quoted, headers), 30)}."
        )

    mapping: dict[str, str] = {}
    settled = {options[0] for options in found.values() if len(options) == 1}
    for column in (column for column in spec.columns if column.name in found):
        options = found[column.name]
        options = [header for header in options if header not in settled] or options
        if len(options) > 1:
            raise findings.question(
                f": {listing(map(quoted, options))} could each be the column "
                f"{quoted(column.label or column.name)}. Which one is it?",
                f"columns.{column.name}",
                {header: header for header in options},
            )
        for other in (each for each in spec.columns if mapping.get(each.name) == options[0]):
            first, second = (quoted(each.label or each.name) for each in (other, column))
            raise InputError(
                f"{findings.source}: the column {quoted(options[0])} cannot be both {first} and "
                f"{second}. Choose it for one of them. {column.help}".rstrip()
            )
        mapping[column.name] = options[0]
    _ask_if_counts(cells, spec, chosen, mapping, findings)
    if strangers := sorted(chosen.keys() - {column.name for column in spec.columns}):
        findings.note(
            f"the header chosen for {listing(map(quoted, strangers))} was not used, "
            "since this table has no such column."
        )
    return mapping


def _ask_if_counts(
    cells: Mapping[str, Cells],
    spec: TableSpec,
    chosen: Mapping[str, str],
    mapping: Mapping[str, str],
    findings: Findings,
) -> None:
    """With a quantity of 10, a 1 under `Failed` may mean one of the ten, or all of them."""
    for column in spec.columns:
        answered = {column.name, column.needs, column.could_be} & chosen.keys()
        if not column.could_be or column.name not in mapping or answered:
            continue
        header, outcome = mapping[column.name], mapping[column.needs]
        if names_an_outcome(split_header(outcome)[0]) and mostly_numbers(cells[outcome].sample(30)):
            raise findings.question(
                f": does {quoted(outcome)} count units out of {quoted(header)}, or is it a yes or "
                "no for all of them?",
                f"columns.{column.could_be}",
                {header: "It is a count", "": "It is a yes or no"},
            )
