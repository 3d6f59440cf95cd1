"""Excel's number format codes, such as `[>=1000]0.0,"k";0`, as far as they change a meaning.

The unpacking process runs this too, so it imports nothing from the package.
"""

from __future__ import annotations

import functools
import operator
import re
from dataclasses import dataclass, replace
from typing import Literal

Clock = Literal["", "date", "time", "elapsed"]
Condition = tuple[str, float]

NUMBER = r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?"
_COMPARISONS = {
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "=": operator.eq,
    "<>": operator.ne,
}
_TOKEN = re.compile(r'"[^"]*"?|\[[^\]]*\]|[\\_*].|general|am/pm|a/p|e[-+]0+|.', re.I | re.DOTALL)
_LOCAL_GENERAL = re.compile(r"(?i)^(standaa?rd|estándar|geral|generale|g/\w+)")
_PLACEHOLDERS = ("0", "#", "?", "general")


@dataclass(frozen=True, eq=False)
class Section:
    """One of the parts that semicolons divide a code into."""

    condition: Condition | None = None
    digits: bool = True
    """It shows the number, and not only words."""
    percent: bool = False
    """It multiplies by 100, as `0%` does and `0"%"` does not."""
    thousands: int = 0
    """How often it divides by 1,000: once for each comma that follows the digits."""
    words: str = ""
    """What it writes beside the number."""
    mask: tuple[str, ...] = ()
    """For a serial number such as `"P-"000`: the text before, between and after its digits."""
    clock: Clock = ""


_GENERAL = Section()


def holds(condition: Condition, value: float) -> bool:
    return _COMPARISONS[condition[0]](value, condition[1])


def section_for(code: str, value: float) -> Section:
    for section in sections(code):
        if section.condition is None or holds(section.condition, value):
            return section
    return _GENERAL


@functools.lru_cache(maxsize=4096)
def says_more(code: str) -> bool:
    """Whether it may show anything but the stored number or date, or mislead the parser."""
    return bool(_LOCAL_GENERAL.match(code)) or any(
        each.clock in ("time", "elapsed")
        or each.percent
        or each.thousands
        or each.mask
        or (not each.clock and each.words.strip(" ()+-"))
        for each in sections(code)
    )


@functools.lru_cache(maxsize=4096)
def sections(code: str) -> tuple[Section, ...]:
    """Those for numbers. The first whose condition holds applies, and the last may have none."""
    parts: list[list[str]] = [[]]
    for token in _TOKEN.findall(_LOCAL_GENERAL.sub("General", code)):
        if token == ";":
            parts.append([])
        else:
            parts[-1].append(token)
    found = [_section(tokens) for tokens in parts[:3] if "@" not in tokens]
    usual: list[Condition] = {2: [(">=", 0.0)], 3: [(">", 0.0), ("<", 0.0)]}.get(len(found), [])
    for at, condition in enumerate(usual):
        found[at] = replace(found[at], condition=found[at].condition or condition)
    return tuple(found) or (_GENERAL,)


def _section(tokens: list[str]) -> Section:
    tests = (re.fullmatch(rf"\[(<[=>]?|>=?|=) *({NUMBER})\]", token) for token in tokens)
    condition = next(((test[1], float(test[2])) for test in tests if test), None)
    codes = [token.lower() for token in tokens]
    if clock := _clock(codes):
        return Section(condition, clock=clock)
    places = [at for at, code in enumerate(codes) if code in _PLACEHOLDERS]
    if not places and any(len(code) == 1 and code.isalpha() for code in codes):
        return Section(condition, clock="date")  # such as a weekday, in another language's code
    if not places:
        return Section(condition, digits=False, words="".join(map(_literal, tokens)).strip())
    first, last = places[0], places[-1]
    bare = "".join(code if len(code) == 1 else " " for code in codes)
    scaling = re.findall(r"[0#?]\.?(,+)(?![,0#?])", bare)
    beside = (
        "".join(_literal(token) for token in side if not re.fullmatch(r"[,.%\d]", token))
        for side in (tokens[:first], tokens[last + 1 :])
    )
    mask = [""]
    for token in tokens:
        if token == "0":
            mask.append("")
        else:
            mask[-1] += _literal(token)
    # `"Rs. "0` is more likely an amount than `"P-"0` is.
    lettered = len(mask) > 1 and re.fullmatch(r"[A-Z]|[^\W\d]+-", mask[0])
    serial = (len(mask) > 2 or lettered) and not re.search(r"[#?.,%]", bare)
    return Section(
        condition,
        percent="%" in codes,
        thousands=sum(map(len, scaling)),
        words=" ".join(" ".join(beside).split()),
        mask=tuple(mask) if serial else (),
    )


def _clock(codes: list[str]) -> Clock:
    if any(re.fullmatch(r"\[(h+|m+|s+)\]", code) for code in codes):
        return "elapsed"
    bare = re.sub(r"s[.,]0+", "s", "".join(c for c in codes if len(c) == 1 or c == "general"))
    if re.search(r"[0#?]|general", bare) or not re.search("[ymdhs]", bare):
        return ""
    # An m is a minute after hours or before seconds, and otherwise a month.
    months = re.sub(r"h[^ymd]*m+|m+[^ymdh]*s", "", bare)
    return "time" if re.search("[hs]", bare) and not re.search("[ym]", months) else "date"


def _literal(token: str) -> str:
    """What a token writes. Colours, conditions, locales, padding and exponents write nothing."""
    if currency := re.fullmatch(r"\[\$([^\]-]*).*\]", token):
        return currency[1]
    if token[0] in '"\\':
        return token[1:].removesuffix('"')
    return token if len(token) == 1 else ""
