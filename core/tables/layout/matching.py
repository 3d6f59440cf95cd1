"""Which header holds which of a model's columns."""

from __future__ import annotations

import functools
import unicodedata
from collections.abc import Callable, Mapping, Sequence

from ...base.errors import InputError
from ...base.words import listing
from ..diagnostics import Diagnostics, quoted
from ..grid import Cells
from ..spec import Column, TableSpec
from ..values.cell_units import split_cell
from ..values.dates import is_endless, mostly_dates, only_years
from ..values.numbers import is_missing, mostly_numbers
from ..values.outcomes import names_an_outcome
from ..values.unit_parser import SHARE_WORDS, in_header
from ..values.units import is_known, split_header


@functools.lru_cache(maxsize=4096)
def key(name: str) -> str:
    """A name without its case, accents, spaces and punctuation."""
    letters = unicodedata.normalize("NFKD", name[:200].casefold())
    return "".join(filter(str.isalnum, letters)) or name


def _alike(header: str, name: str) -> bool:
    stem, unit = split_header(name)
    names = {key(name), key(stem if is_known(unit) else name)}
    return key(header) in names or key(split_header(header)[0]) in names


def _is_synonym(header: str, column: Column) -> bool:
    return any(_alike(header, name) for name in (*column.synonyms, column.label) if name) or (
        column.kind == "outcome" and names_an_outcome(split_header(header)[0])
    )


# From the strongest kind of match to the weakest.
_NAMINGS: tuple[Callable[[str, Column], bool], ...] = (
    lambda header, column: header == column.name,
    lambda header, column: _alike(header, column.name),
    _is_synonym,
)
_LOOSE = len(_NAMINGS)
_COUNTING = {"n", "nr", "num", "number", "count", "qty", "quantity", "total", "units"}
_CODES = {"stocknumber", "stocknum", "stocknr"}
"""These name a part, and are not the number in stock."""


@functools.lru_cache(maxsize=16_384)
def naming(header: str, column: Column) -> int | None:
    """0 if a header is the column's name, 1 if it is alike, and 2 if it is a synonym."""
    return next((rank for rank, test in enumerate(_NAMINGS) if test(header, column)), None)


def _stem(text: str, column: Column) -> str:
    """A name without its unit, and without words such as `number of`."""
    spare = {"of", "in", "the"} | (_COUNTING if column.measure == "count" else set())
    spare |= SHARE_WORDS if column.share_of else set()
    return "".join(key(word) for word in in_header(text, column).name if word not in spare)


@functools.lru_cache(maxsize=16_384)
def _is_loosely_named(header: str, column: Column) -> bool:
    """Whether a header is an alias, or any of the column's names with a unit worked in."""
    if any(key(header) == key(name) for name in column.aliases if "%" not in name):
        return True
    if key(header) in _CODES or not any(map(str.isalpha, header[:200])):
        return False
    if not (column.measure or column.unit or column.aliases or column.currency is not None):
        return False
    said, stem = in_header(header, column), _stem(header, column)
    if column.rates and said.is_rate:
        names = (column.name, *column.synonyms, *column.rates)
        rates = {word for name in names for word in in_header(name, column).name}
        if said.name and set(said.name) <= rates:
            return True
    for name in (column.name, column.label, *column.synonyms, *column.aliases):
        # A header that is only a unit of time, such as `Running hours`, is no labour.
        if stem == _stem(name, column) and (stem or column.measure != "labour"):
            # `Years left` is `months_left`, but `Left` is not.
            own = in_header(name, column).unit.dimensions[0]
            if own == said.unit.dimensions[0] if own else stem:
                return True
    return False


def _strength(header: str, column: Column, cells: Cells | None) -> int | None:
    """How well a header fits a column, where 0 is best."""
    named = naming(header, column)
    if column.needs_digits and cells is not None and _only_words(cells.sample(30)):
        return None
    if (column.share_of or column.kind == "outcome") and in_header(header, column).is_share:
        # `% failed` is no outcome, and gives way to a count.
        fits = column.share_of and (named is not None or _is_loosely_named(header, column))
        return _LOOSE + 1 if fits else None
    if column.kind == "outcome" and named == _LOOSE - 1:
        return _LOOSE + 2  # beside `Pass`, `Fail` may be a count
    if named is None and _is_loosely_named(header, column):
        return _LOOSE if cells is None or _holds_kind(cells.sample(30), column) else None
    return named


def _only_words(sample: list[str]) -> bool:
    texts = [text for text in sample if not is_missing(text)]
    return bool(texts) and not any(map(str.isdigit, "".join(texts)))


def _holds_kind(sample: list[str], column: Column) -> bool:
    if column.kind == "date":
        return (
            mostly_dates(sample, serials=True) or only_years(sample) or any(map(is_endless, sample))
        )
    if column.kind == "text":
        return not mostly_dates(sample)
    row_numbers = len(sample) > 3 and sample == [str(row + 1) for row in range(len(sample))]
    bare = (text.strip("<>+ ") for text in sample) if column.censorable else sample
    numbers = mostly_numbers(split_cell(text, column)[0] for text in bare)
    return (numbers or column.required) and not (row_numbers and column.could_be)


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
        (column for column in spec.template if column.name not in chosen),
        key=lambda column: (not column.needs, not column.required),
    )
    kinds = {column.name: column.kind for column in spec.columns}
    fits = _fits(headers, spec, columns, cells)
    while True:
        found = {name: options for name, options in fixed.items() if options}
        taken = {options[0] for options in found.values() if len(options) == 1}
        for strength in sorted({each for ranks in fits.values() for each in ranks.values()}):
            for column in (column for column in columns if column.name not in found):
                ranks = fits[column.name]
                if options := [h for h in ranks if ranks[h] == strength and h not in taken]:
                    found[column.name] = options
                    taken.update(options if len(options) == 1 else ())
        counts = _settle_counts(spec, found, fits, chosen, cells)
        stranded = [c for c in columns if c.needs and c.needs not in found and c.name not in counts]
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


def _fits(
    headers: Sequence[str],
    spec: TableSpec,
    columns: Sequence[Column],
    cells: Mapping[str, Cells] | None,
) -> dict[str, dict[str, int]]:
    """Column name -> the headers that fit it, each with its strength."""
    fits: dict[str, dict[str, int]] = {column.name: {} for column in columns}
    for header in headers:
        own = cells[header] if cells else None
        ranks = [(c, _strength(header, c, own)) for c in columns]
        named = [(column, rank) for column, rank in ranks if rank is not None]
        suited = [(c, rank) for c, rank in named if own is None or _suits(own, c)]
        if not suited:
            # No other column explains these cells, so they are read, and reported.
            suited = [(column, _LOOSE + 3) for column, _ in named]
        for column, rank in suited:
            fits[column.name][header] = rank
    return fits


def _settle_counts(
    spec: TableSpec,
    found: dict[str, list[str]],
    fits: Mapping[str, Mapping[str, int]],
    chosen: Mapping[str, str],
    cells: Mapping[str, Cells] | None,
) -> set[str]:
    """Amends `found` for counts of passes and failures. Returns the columns that then need no other."""
    pair = [column for column in spec.columns if column.complement and column.name in found]
    if not pair:
        return set()
    total, spared = pair[0].needs, set()
    shares = [c for c in pair if in_header(found[c.name][0], c).is_share]
    numeric = not cells or all(mostly_numbers(cells[found[c.name][0]].sample(30)) for c in pair)
    judged = any(column.kind == "outcome" and column.name in found for column in spec.columns)
    sure = (len(pair) > 1 or bool(shares)) and numeric and not judged
    if sure and total not in found and total not in chosen:
        for column in spec.columns:
            if column.could_be == total and column.name in found and column.name not in chosen:
                found[total] = found.pop(column.name)
                spared.add(column.name)
    if total not in found:
        return {column.name for column in pair} if sure and not shares else set()
    # With the total, one of the two is enough, so a doubtful second one is left alone.
    ranks = {c.name: fits.get(c.name, {}).get(found[c.name][0], 0) for c in reversed(pair)}
    weaker = max(ranks, key=lambda name: ranks[name])
    if len(pair) > 1 and ranks[weaker] >= _LOOSE:
        del found[weaker]
    return spared


def _named(name: str, headers: Sequence[str]) -> list[str]:
    return [name] if name in headers else [h for h in headers if _alike(h, name)]


def _suits(cells: Cells, column: Column) -> bool:
    """`Tested` may head dates or counts, so an optional column passes over the wrong kind."""
    if column.required or column.kind not in ("number", "integer", "date"):
        return True
    sample = cells.sample(30)
    if column.kind == "date":
        return (
            only_years(sample) or mostly_dates(sample, serials=True) or not mostly_numbers(sample)
        )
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
    cells: Mapping[str, Cells], spec: TableSpec, chosen: Mapping[str, str], diagnostics: Diagnostics
) -> dict[str, str]:
    """Column name -> header, in the spec's order. Each header is used at most once."""
    headers = list(cells)
    found = candidates(headers, spec, chosen, cells)
    unmatched = [
        column
        for column in spec.columns
        if column.name not in found and (column.required or chosen.get(column.name))
    ]
    for column in (each for each in unmatched if each.name not in chosen):
        if taken := _named(column.name, [options[0] for options in found.values()]):
            raise InputError(
                f"{diagnostics.source}: the column {quoted(taken[0])} is asked for twice, and can "
                "serve only one purpose.",
                column=column.name,
            )
    absent = [
        quoted(chosen[column.name]) if chosen.get(column.name) else _wanted(column)
        for column in unmatched
    ]
    if spec.columns and not found and not absent and not spec.keep_others:
        absent = [quoted(column.label or column.name) for column in spec.template]
    if absent:
        raise InputError(
            f"{diagnostics.source} has no column {listing(absent, last='or')}. "
            f"Its headers are {listing(map(quoted, headers), 30)}.",
            column=unmatched[0].name if unmatched else "",
        )

    mapping: dict[str, str] = {}
    settled = {options[0] for options in found.values() if len(options) == 1}
    for column in (column for column in spec.columns if column.name in found):
        options = found[column.name]
        options = [header for header in options if header not in settled] or options
        if len(options) > 1:
            raise diagnostics.question(
                f": {listing(map(quoted, options))} could each be the column "
                f"{quoted(column.label or column.name)}. Which one is it?",
                f"columns.{column.name}",
                {header: header for header in options},
            )
        for other in (each for each in spec.columns if mapping.get(each.name) == options[0]):
            first, second = (quoted(each.label or each.name) for each in (other, column))
            raise InputError(
                f"{diagnostics.source}: the column {quoted(options[0])} cannot be both {first} and "
                f"{second}. Choose it for one of them. {column.help}".rstrip()
            )
        mapping[column.name] = options[0]
    _ask_if_counts(cells, spec, chosen, mapping, diagnostics)
    if strangers := sorted(chosen.keys() - {column.name for column in spec.columns}):
        diagnostics.note(
            f"the header chosen for {listing(map(quoted, strangers))} was not used, "
            "since this table has no such column."
        )
    return mapping


def _ask_if_counts(
    cells: Mapping[str, Cells],
    spec: TableSpec,
    chosen: Mapping[str, str],
    mapping: Mapping[str, str],
    diagnostics: Diagnostics,
) -> None:
    """With a quantity of 10, a 1 under `Failed` may mean one of the ten, or all of them."""
    for column in spec.columns:
        answered = {column.name, column.needs, column.could_be} & chosen.keys()
        if not column.could_be or column.name not in mapping or answered:
            continue
        header, outcome = mapping[column.name], mapping[column.needs]
        if names_an_outcome(split_header(outcome)[0]) and mostly_numbers(cells[outcome].sample(30)):
            raise diagnostics.question(
                f": does {quoted(outcome)} count units out of {quoted(header)}, or is it a yes or "
                "no for all of them?",
                f"columns.{column.could_be}",
                {header: "It is a count", "": "It is a yes or no"},
            )
