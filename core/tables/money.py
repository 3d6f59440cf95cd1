"""Amounts of money: the thousands or millions that a header states, and its currency."""

from __future__ import annotations

import re
from decimal import Decimal

import numpy as np

from . import units
from .findings import Field, quoted

_SCALES = {
    3: ("thousands", "k 000 000s thousand thousands thou ths tsd"),
    6: ("millions", "m mm mn mio million millions"),
    9: ("billions", "b bn billion billions mrd"),
}
_POWER_OF = {word: power for power, (_, words) in _SCALES.items() for word in words.split()}


def in_whole_money(field: Field, values: np.ndarray, unit: str, currency: str) -> np.ndarray:
    """`values` without any scale, since a model adds them to other columns and to its settings."""
    stated = f"{field.header[:200]} {'' if unit in field.header else unit}"
    amount, *per = re.split(r"/|\bper\b", stated, maxsplit=1, flags=re.IGNORECASE)
    if per and re.match(r"\s*(?:1[,. ]?00|k\b|hundred|thousand)", per[0], re.IGNORECASE):
        field.reject_column(f"these are prices per {quoted(per[0])}. Give the price of one")
    words = [part for word in _words(amount) for part in _parts(word)]
    named = {each for each in map(units.standard, words) if units.is_currency(each)}
    if foreign := sorted(each for each in named if not units.agree(each, units.standard(currency))):
        field.note(
            f"the amounts are in {foreign[0]}, but the study's currency is {currency or 'not set'}. "
            "They were not exchanged, so check the currency setting"
        )
    powers = {_POWER_OF[word.lower()] for at, word in enumerate(words) if _is_scale(words, at)}
    if not powers:
        return values
    if len(powers) > 1 or re.search(r"(?<!\d)100?[,. ]?(?:000|[kKmM])", amount):
        field.reject_column("the scale in its header is unclear. Give the amounts in full")
    power = powers.pop()
    field.note(f"the amounts were read as {_SCALES[power][0]}, so 1 is {10**power:,}")
    values = np.array([float(Decimal(repr(value)).scaleb(power)) for value in values.tolist()])
    field.reject(np.isinf(values), "is too large")
    return values


def _is_scale(words: list[str], at: int) -> bool:
    """A letter is a scale beside a currency or alone in brackets, but not in `Plan B cost`."""
    if words[at].lower() not in _POWER_OF:
        return False
    beside = [*words[max(at - 1, 0) : at], *words[at + 1 : at + 2]]
    by_currency = any(units.is_currency(units.standard(word)) for word in beside)
    return len(words[at]) > 2 or by_currency or beside in (["(", ")"], ["[", "]"])


def _words(text: str) -> list[str]:
    text = re.sub(r"(?<!\d)(?:1[,. ]?)?000[,. ]?000s?(?!\d)", " million ", text)
    text = re.sub(r"(?<!\d)1[,. ]?000s?(?!\d)", " thousand ", text)
    return re.findall(r"\d+s?|[^\W\d_]+|[^\w\s]", text.replace("T€", "k€"))


def _parts(word: str) -> list[str]:
    """`kEUR`, `TEUR` and `USDm` each join a scale to a currency."""
    for scale, code in ((word[:1], word[1:]), (word[3:], word[:3])):
        scale = "k" if scale == "T" else scale
        if (
            scale.lower() in _POWER_OF
            and len(code) == 3
            and units.is_currency(units.standard(code))
        ):
            return [scale, code]
    return [word]
