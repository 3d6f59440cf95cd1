"""A trade study's uncertain cells: ranges, counts, and columns of low and high estimates.

The ends of a range are read as cells of their own, so that they get all the units, decimal marks
and notations that an exact cell may have.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace

import numpy as np
import pyarrow as pa

from ...base.words import count, name_key
from ...front.notation import Notation
from ...front.spreads import BETA, EXACT, TRIANGULAR, UNIFORM, Spreads
from ..diagnostics import Field, quoted
from ..grid import TEXT, Cells
from ..spec import ReadOptions
from . import units
from .dates import written_date
from .numbers import is_missing, written_number

_WHOLE = r"\d+(?:[,. ]\d{3})*"
_COUNT = re.compile(rf"({_WHOLE}) ?(?:out of|of|in) ?({_WHOLE})", re.I)
_AROUND = re.compile(r"(.*\d.*?) ?\(?(?:±|\+/?[-−]) ?(\D{0,2}\d[^()]*)\)?")
_WORDED = re.compile(r"(?:from |between )?(.*\d.*?) ?(?: to |\.{2,3}|…|[–—~]| - ) ?(.*\d.*)", re.I)
_HYPHENED = re.compile(r"(-?[^-]*\d[^-]*?)(?<!\d[eE])( ?)- ?(-?\D{0,2}\d[^-]*)")
_AFFIXES = re.compile(r"(-?)([^\d-]*)(-?[\d.,]*\d)(\D*)")
_MAYBE = r"(?i)\d.*(-|[–—~±…]|\.\.| to |of|in).*\d"
_LOW = "low|lo|lower|lowest|min|minimum|best case|optimistic"
_HIGH = "high|hi|upper|highest|max|maximum|worst case|pessimistic"
_UNORDERED = ("case", "istic")

Read = Callable[[Field], tuple[np.ndarray, str, Notation | None]]


@dataclass(frozen=True)
class Range:
    first: str
    second: str
    around: bool = False
    """The second is a half-width."""
    share: float = np.nan
    """The half-width as a share of the first, as in 40 ± 10%. It stands in for the second."""
    doubt: str = ""
    """What else its hyphen could mean: `date` or `minus`."""


def _around(middle: str, reach: str) -> Range:
    one, other = _AFFIXES.fullmatch(middle), _AFFIXES.fullmatch(reach)
    if not (one and other and other[4].strip() == "%" and one[4].strip() != "%"):
        return Range(middle, reach, around=True)
    if other[3].count(",") + other[3].count(".") > 1:
        return Range(middle, "", around=True)
    return Range(middle, middle, around=True, share=float(other[3].replace(",", ".")) / 100)


def _range(text: str) -> Range | None:
    if found := _AROUND.fullmatch(text):
        return _around(found[1], found[2])
    if found := _WORDED.fullmatch(text):
        return Range(found[1], found[2])
    if not (found := _HYPHENED.fullmatch(text)) or written_number(text):
        return None
    first, space, second = found.groups()
    if re.search(r"[A-Za-z]", first[:1]) and not units.is_currency(first[:3]):
        return None  # a code, such as A1-2
    if first.isdigit() and second.isdigit():
        if (len(first) == 4 and len(second) == 2 and 1 <= int(second) <= 12) or (
            len(second) == 4 and first[0] == "0" and len(first) == 2
        ):
            return None if written_date(text) else Range(first, second, doubt="date")
        if re.fullmatch(r"0[1-9]-[0-3]\d|[0-3]\d-0[1-9]", text):
            return Range(first, second, doubt="date")
    signed = second[0] != "-" and (first[0] == "-" or (space and f"-{second}" in text))
    return Range(first, second, doubt="minus" if signed else "")


def _counts(texts: list[str]) -> list[tuple[int, int] | None]:
    """Events and trials, unless the column reads as marks out of five or ten."""
    found = [_COUNT.fullmatch(text) for text in texts]
    pairs = [
        each and (int(re.sub(r"\D", "", each[1])), int(re.sub(r"\D", "", each[2])))
        for each in found
    ]
    totals = {pair[1] for pair in pairs if pair}
    marks = totals <= {5, 10} or (len(totals) == 1 and max(totals) <= 10)
    marks |= totals in ({20}, {100}) and all("out" in each[0].lower() for each in found if each)
    marks &= all(pair[0] <= pair[1] for pair in pairs if pair)
    marks &= not any("in" in each[0].lower() for each in found if each)
    return [None] * len(texts) if marks else [pair or None for pair in pairs]


def holds_uncertain(cells: Cells) -> bool:
    texts = cells.take(np.flatnonzero(cells.matching(_MAYBE))).distinct()[0][:500]
    return any(_counts(texts)) or any(map(_range, texts))


def mostly_uncertain(texts: list[str]) -> bool:
    """Whether these cells would read as a criterion, with some of them uncertain."""
    ranges = [each and all(map(_is_value, _completed(each))) for each in map(_range, texts)]
    uncertain = [bool(a or b) for a, b in zip(ranges, _counts(texts), strict=True)]
    readable = sum(flag or _is_value(text) for flag, text in zip(uncertain, texts, strict=True))
    return any(uncertain) and readable >= 0.8 * len(texts)


def _is_value(text: str) -> bool:
    return bool(written_date(text) or re.fullmatch(r"-?(\W|[A-Z]{3} )?[\d.,: ]*\d ?\D{0,12}", text))


def _completed(cell: Range) -> tuple[str, str]:
    """The two parts, where a unit that is written once, as in $3-5 or 3 ± 1 days, goes to both."""
    one, other = _AFFIXES.fullmatch(cell.first), _AFFIXES.fullmatch(cell.second)
    if not (one and other):
        return cell.first, cell.second
    before, after = one[2] or other[2], other[4] or one[4]
    return (
        f"{one[1]}{one[2] or before}{one[3]}{one[4] or after}",
        f"{other[1]}{other[2] or before}{other[3]}{other[4] or after * (not _scales(after, cell))}",
    )


def _scales(suffix: str, cell: Range) -> bool:
    """In 12k ± 500, the k belongs to the 12 alone."""
    return cell.around and suffix.strip() in ("k", "K", "M", "bn")


def estimates_beside(header: str, free: Mapping[str, Cells], headers: list[str]) -> list[str]:
    """The headers of a column's low and high estimates, among those that are `free`."""

    def words(text: str) -> str:
        return name_key(re.sub(r"[\W_]+", " ", text))

    stems = "|".join(re.escape(words(each)) for each in {header, units.split_header(header)[0]})
    at, found = headers.index(header), []
    for side in (_LOW, _HIGH):
        word = rf"(?:{side})(?: estimate| bound)?"
        named = rf"(?:{stems}) {word}|{word} (?:{stems})"
        matches = [
            h
            for h in free
            if any(re.fullmatch(named, words(t)) for t in (h, units.split_header(h)[0]))
        ]
        # A bare "Low" belongs to the column that it follows, or to the one between it and "High".
        near = headers[max(at - 1, 0) : at + 3]
        found.append(
            matches or [h for h in near if h in free and re.fullmatch(rf"{word}( \d+)?", words(h))]
        )
    pairs = [(low, high) for low in found[0] for high in found[1]]
    for low, high in pairs:
        places = sorted(headers.index(each) - at for each in (low, high))
        if (re.search(stems, words(low)) and re.search(stems, words(high))) or places in (
            [1, 2],
            [-1, 1],
        ):
            return [low, high]
    return []


def _stacked(field: Field, parts: list[Cells]) -> Field:
    """Several columns as one, so that they are read alike."""
    stored = [np.zeros(len(each), bool) if each.stored is None else each.stored for each in parts]
    text = pa.concat_arrays([each.text.cast(TEXT) for each in parts])
    cells = Cells(text, np.concatenate(stored) if np.any(stored) else None)
    return replace(field, cells=cells, rows=np.tile(field.rows, len(parts)))


def read_three_point(
    field: Field, beside: Mapping[str, Cells], read: Read
) -> tuple[Spreads, str, Notation | None]:
    own, (lower, upper) = units.split_header(field.header)[1], beside
    for header in beside:
        if (unit := units.split_header(header)[1]) and unit != own and units.is_known(unit):
            field.reject_column(
                f"its estimate {quoted(header)} is in another unit. Give both the same"
            )
    whole = _stacked(field, [field.cells, *beside.values()])
    values, unit, notation = read(replace(whole, stacked=(field.header, *beside)))
    mode, low, high = values.reshape(3, -1)
    low, high = (np.where(np.isnan(each), mode, each) for each in (low, high))
    if any(word in lower.lower() for word in _UNORDERED):
        low, high = np.minimum(low, high), np.maximum(low, high)
    field.reject(
        (low > mode) | (mode > high),
        lambda at: (
            f"is not between its {quoted(lower)} of {quoted(beside[lower][at])} "
            f"and its {quoted(upper)} of {quoted(beside[upper][at])}"
        ),
    )
    field.note(
        f"{quoted(lower)} and {quoted(upper)} were read as the least and the most that each figure "
        "could be, with the figure itself the likeliest (a triangular distribution). Its mean is used"
        + ". Where one is empty, the figure itself stands in"
        * bool(np.isnan(values).any())
    )
    return Spreads(np.where(low < high, TRIANGULAR, EXACT), low, mode, high), unit, notation


def read_uncertain(
    field: Field, options: ReadOptions, read: Read
) -> tuple[Spreads, str, Notation | None] | None:
    """None if the column has no range and no count."""
    if not holds_uncertain(field.cells):
        return None
    texts, codes = field.cells.distinct()
    if any(counts := _counts(texts)):
        return _read_counts(field, [counts[code] for code in codes], read), "%", None
    ranges = [
        _settled(field, codes, at, each, options) for at, each in enumerate(map(_range, texts))
    ]
    if not any(ranges):
        return None
    ends = [
        _completed(each) if each else (text, text) for each, text in zip(ranges, texts, strict=True)
    ]
    shares = np.array([each.share if each else np.nan for each in ranges])[codes]
    ranged = np.array([bool(each) for each in ranges])[codes]
    around = np.array([bool(each and each.around) for each in ranges])[codes]
    _refuse_dates(field, texts, codes, ranges)
    stored = field.cells.stored
    halves = [Cells(pa.array(half, TEXT).take(codes), stored) for half in zip(*ends, strict=True)]
    values, unit, notation = read(_stacked(field, halves))
    first, second = values.reshape(2, -1)
    reach = np.where(np.isnan(shares), second, shares * np.abs(first))
    low, high = np.where(around, first - reach, first), np.where(around, first + reach, second)
    field.reject(low > high, "is a reversed range. Put the lower end first")
    field.reject(ranged & (np.isnan(low) != np.isnan(high)), "is a range with one end missing")
    field.note(
        f"{count(int(ranged.sum()), 'cell')}, such as {quoted(field.cells[ranged.argmax()])}, "
        f"{'gives a range' if ranged.sum() == 1 else 'give ranges'}. Any value in a range is taken "
        "as equally likely (a uniform distribution), and its middle is used"
    )
    middle = np.where(around | ~ranged, first, low / 2 + high / 2)
    return Spreads(np.where(low < high, UNIFORM, EXACT), low, middle, high), unit, notation


def _settled(
    field: Field, codes: np.ndarray, at: int, cell: Range | None, options: ReadOptions
) -> Range | None:
    if not (cell and cell.doubt) or options.hyphens == "range":
        return cell
    if options.hyphens == cell.doubt == "minus":
        below = f"-{cell.second}"
        size = [written_number(each) for each in (cell.first, below)]
        values = [each.value(each.mark or ".") if each else 0 for each in size]
        return Range(*((cell.first, below) if values[0] <= values[1] else (below, cell.first)))
    if options.hyphens == cell.doubt:
        field.reject(codes == at, "is a date without its year or its day. Write it in full")
        return None
    other = "A date" if cell.doubt == "date" else f"From {cell.first} to -{cell.second}"
    raise field.question(
        (codes == at).argmax(),
        f"could be a range, or {'a date' if cell.doubt == 'date' else 'end in a negative number'}. Which is it?",
        "hyphens",
        {"range": f"From {cell.first} to {cell.second}", cell.doubt: other},
    )


def _refuse_dates(
    field: Field, texts: list[str], codes: np.ndarray, ranges: list[Range | None]
) -> None:
    if not any(each and written_date(each.first) for each in ranges):
        dated = [
            not each and bool(written_date(text) or re.fullmatch(r"\d\d?-[A-Z][a-z]{2}", text))
            for each, text in zip(ranges, texts, strict=True)
        ]
        field.reject(
            np.array(dated)[codes],
            "is a date. A spreadsheet makes one of a range such as 3-5, so write 3 to 5",
        )
        if any(dated):
            field.diagnostics.raise_problems()


def _read_counts(field: Field, counts: list[tuple[int, int] | None], read: Read) -> Spreads:
    """Beta(events, trials − events), whose mean is the observed share.

    With no events, or nothing else, that has no spread at all, so half of one is added to each.
    """
    counted = np.array([bool(each) for each in counts])
    events, trials = np.array([each or (1, 2) for each in counts], float).T
    field.reject(events > trials, "has more events than trials")
    field.reject(trials == 0, "has no trials")
    rest = ["" if each else field.cells[at] for at, each in enumerate(counts)]
    exact = np.full(len(counts), np.nan)
    if not all(map(is_missing, rest)):
        exact, unit, _ = read(replace(field, cells=Cells(pa.array(rest, TEXT), field.cells.stored)))
        field.reject(
            ~counted & ~np.isnan(exact) & ((unit != "%") | (exact < 0) | (exact > 1)),
            "stands among counts, so write it as a count or a percentage",
        )
    edge = counted & ((events == 0) | (events == trials))
    alpha, beta = events + edge / 2, np.maximum(trials - events, 0) + edge / 2
    field.note(
        f"{quoted(field.cells[counted.argmax()])} was read as events among trials. The true share "
        "is then uncertain (a beta distribution), and the observed one is used"
        + ". A count of none or of all is moved by half an event"
        * bool(edge.any())
    )
    cells = (np.where(counted, each, exact) for each in (alpha, alpha / (alpha + beta), beta))
    return Spreads(np.where(counted, BETA, EXACT), *cells)
