"""Numbers and lists as people read them."""

from __future__ import annotations

import math
import re
import unicodedata
from collections import Counter
from collections.abc import Callable, Iterable, Sequence

import numpy as np

from .arrays import Array

CURRENCY_SIGNS = ("$", "€", "£", "¥", "₹")


def number(value: float, resolution: float | None = None) -> str:
    """`value` to three significant digits, or fine enough to show a step of `resolution`."""
    size = abs(resolution) if resolution else abs(value) / 100 or abs(value)
    if value == 0 or not math.isfinite(value):
        return f"{abs(value) if value == 0 else value:g}"
    decimals = -math.floor(math.log10(size))
    if abs(value) >= 1e15 or abs(value) < 1e-6:
        digits = math.floor(math.log10(abs(value))) + decimals + 1
        return f"{value:.{min(max(digits, 1), 12)}g}"
    text = f"{value:,.{min(max(decimals, 0), 12)}f}"
    text = text.rstrip("0").rstrip(".") if "." in text else text
    return "0" if text == "-0" else text


def rough(value: float, resolution: float | None = None) -> float:
    """An estimate without the whole digits below `resolution`, or beyond its first three.

    A whole number is a count or a sum of prices, and stays as it is.
    """
    size = resolution or abs(value) / 100
    if not 10 <= size < math.inf or abs(value - round(value)) < 1e-12 * abs(value):
        return value
    return round(value, -math.floor(math.log10(size)))


def money(value: float, currency: str) -> str:
    return measured(rough(value), currency)


def exact_money(value: float, currency: str) -> str:
    """A sum that will be paid, and is no estimate."""
    return with_unit(f"{value:,.2f}".removesuffix(".00"), currency)


def measured(value: float, unit: str, resolution: float | None = None) -> str:
    text = number(value, resolution)
    half_its_cents = unit in CURRENCY_SIGNS and text[-2:-1] == "."
    return with_unit(f"{value:,.2f}" if half_its_cents else text, unit)


def with_unit(text: str, unit: str) -> str:
    if unit[:1] in CURRENCY_SIGNS and unit[1:] in ("k", "K", "m", "M", "bn"):
        return with_unit(text, unit[0]) + unit[1:]
    if unit in CURRENCY_SIGNS:
        return f"-{unit}{text[1:]}" if text.startswith("-") else unit + text
    if text.lstrip("-+−") == "1":
        unit = re.sub(r"^([a-z]{2,}[a-hj-rtv-z])s\b", r"\1", unit)
    return text + unit if unit in ("", "%") else f"{text} {unit}"


def titled(label: str, unit: str) -> str:
    """A label with its unit, if it has one, for an axis or a column."""
    return f"{label} ({unit})" if unit else label


def sentence(text: str) -> str:
    return text[:1].upper() + text[1:]


def percent(fraction: float) -> str:
    """A whole percentage that never passes off a little as none, or most as all."""
    if 1e-9 < fraction < 0.005:
        return "under 1%"
    return "over 99%" if 0.995 <= fraction < 1 - 1e-9 else f"{fraction:.0%}"


def at_least(fraction: float) -> str:
    """A whole percentage for a promise, which must not be rounded up."""
    return f"{math.floor(100 * fraction + 1e-6)}%"


def count(how_many: int, noun: str, plural: str = "") -> str:
    return f"{how_many:,} {noun if how_many == 1 else plural or noun + 's'}"


def listing(items: Iterable[object], most: int = 8, last: str = "and") -> str:
    """`a, b and c`, cut short past `most` items."""
    words = [str(item) for item in items]
    if len(words) > most:
        words = [*words[: most - 1], f"{len(words) - most + 1:,} more"]
    return f" {last} ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def name_key(name: str) -> str:
    """Names that differ only in case or spacing are the same name."""
    return " ".join(name.casefold().split())


def plain_words(text: str) -> str:
    """In lower case, with one space between words, however they were joined. 1.0 is 1."""
    text = unicodedata.normalize("NFKC", text[:300])
    text = re.sub(r"(?<=[a-z])(?=[A-Z][a-z])", " ", text).casefold()
    whole = re.fullmatch(r"\s*(-?\d+)(?:[.,]0*)?\s*", text)
    return whole[1] if whole else " ".join(re.sub(r"[\W_]+", " ", text).split())


def finder(names: Sequence[str]) -> Callable[[str], int | None]:
    """Finds a name's place, whatever its case or spacing, unless that leaves a doubt."""
    exact, keys = {name: at for at, name in enumerate(names)}, Counter(map(name_key, names))
    loose = {name_key(name): at for name, at in exact.items() if keys[name_key(name)] == 1}
    return lambda name: exact.get(name, loose.get(name_key(name)))


def places(names: Sequence[str], wanted: Iterable[str]) -> Array:
    """`finder` for many names at once, with -1 for one that is not found."""
    return np.array([-1 if at is None else at for at in map(finder(names), wanted)], dtype=np.intp)
