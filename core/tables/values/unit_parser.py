"""Reads a `Unit` out of a header or a cell, and says which words it could not account for."""

from __future__ import annotations

import functools
import re
import unicodedata
from dataclasses import dataclass, field, replace
from fractions import Fraction

from ..spec import Column
from .units import HOURS_IN, Unit, is_currency, is_known, standard

_PACK = r"(?:packs?|packets?|pkg?|box(?:es)?|bags?|reels?|cases?|cartons?|sets?|lots?|batch(?:es)?)"
_PHRASES = [
    (re.compile(pattern, re.IGNORECASE), plain)
    for pattern, plain in (
        (r"\bper ?cent\b|^0 ?(?:-|–|to) ?100 ?%?$", " % "),
        (r"^0 ?(?:-|–|to|\.\.) ?1$", " fraction "),
        (r"\bper mille\b", " ‰ "),
        (r"\bp[./]a\b\.?|(?-i:\bpa\b)|(?:per |/ ?)(?:annum|a)\b", " per year "),
        (r"\b(?:annual(?:ly|i[sz]ed)?|yearly|jährlich)\b", " per year "),
        (r"\bdaily\b", " per day "),
        (r"\b(hour|week|month|quarter)ly\b", r" per \1 "),
        (r"\b(?:an?|each|every) (hour|day|week|month|quarter|year)\b", r" per \1 "),
        (r"^\W*(?:man|person|work)[ -]?(?:hrs|hours)\b", " labour hours "),
        (r"\b(work(?:ing)?|business|man)[ -]?(hour|day|week)", r"per \1\2"),
        (r"(?<!to )\bfits?\b(?! time)", " failures per 1e9 hours "),
        (r"\bfpmh\b", " failures per 1e6 hours "),
        (r"\bafr\b", " failure rate per year "),
        (r"(?<!\d)10 ?(?:\^|\*\*) ?([-+]?\d\d?)|\b10(-\d)\b", r" 1e\1\2 "),
        (r"\b([a-z]+) ?\^ ?-1|\b(h|hr|yr)-1\b", r" per \1\2 "),
        (r"(?<![\d,.])(?<!\d[ '])'?000[,. ']?000s?(?!\d)", " million "),
        (r"(?<![\d,.])(?<!\d[ '])'?000s?(?!\d)", " thousand "),
        (r"(?<=00)s\b", ""),
        (r"\bk(h|hrs?|hours|km|miles)\b", r" thousand \1 "),
        (r"(?-i:\bM) ?(h|hrs?|hours)\b|(?<=\d)(?-i:M) ?(h|hrs?|hours)\b", r" million \1\2 "),
        (r"(?-i:\bT)(€|eur\b|chf\b|usd\b)", r" k \1"),
        (r"\b([kmb])(eur|usd|gbp|chf|sek|nok|dkk|cad|aud|jpy|cny|inr|pln)\b", r"\1 \2"),
        (r"\b(eur|usd|gbp|chf|sek|nok|dkk|cad|aud|jpy|cny|inr|pln)([kmb])\b", r"\1 \2"),
        (r"(?-i:\bGBp\b)|\bgbx\b|\bpence\b", " £ cents "),
        (r"\bno(?:\.| of\b)|#", " number "),
        (rf"\b{_PACK}(?: of |[ /])(\d+)|\b(\d+)[ -]?{_PACK}\b", r" ▣ \1\2 "),
    )
]
_NUMBER = r"[1-9]\d{0,2}(?:[,. ']\d{3})+(?!\d)|\d{1,15}(?:\.\d{1,15})?(?:[eE][-+]?\d\d?)?"
_TOKEN = re.compile(rf"{_NUMBER}|(?:US|R|A|C)\$|[^\W\d_]+|[^\w\s.'’:*?=-]")


def _table(meanings: dict[str, str]) -> dict[str, str]:
    return {word: meaning for meaning, words in meanings.items() for word in words.split()}


def _set(words: str) -> frozenset[str]:
    return frozenset(words.split())


_BASES = _table(
    {
        "km": "km kms kilometre kilometres kilometer kilometers",
        "miles": "mi mile miles",
        "years": "jahr",
        "months": "monat",
        "seconds": "s",
        "%": "% percent percentage percentages pct perc prozent",
        "‰": "‰ permille",
        "ppm": "ppm",
        "fraction": "fraction fractions frac proportion",
        "cents": "cent cents ct cts ¢ penny pennies",
    }
)
_SCALES = _table(
    {
        "12": "dozen dozens doz",
        "1e2": "hundred hundreds",
        "1e3": "k thousand thousands thou ths tsd",
        "1e5": "lakh lakhs",
        "1e6": "m mm mn mio million millions",
        "1e9": "b bn billion billions mrd",
    }
)
_CURRENCIES = _table({"£": "pound pounds sterling", "¥": "yen", "₹": "rupee rupees"})
_PIECES = _set(
    "pc pcs piece pieces unit units item items ea each qty quantity part parts spare spares stk "
    "stück component components n nr no num number count"
)
_EVENTS = _set(
    "job jobs event events failure failures f breakdown breakdowns repair repairs service services "
    "test tests"
)
_KINDS_OF_TIME = _set("operating running flight calendar")
_REMARKS = _set(
    "x × & ~ in of the and at as optional required max maximum minimum mean average avg median "
    "typical nominal approx est estimate estimated expected forecast planned actual current new "
    "list net gross ex excl incl vat tax fy us prices weibull "
    "installed β η λ lambda rate share ratio probability prob chance decimal dimensionless"
)
_RATE_WORDS = _set("rate rates λ lambda")
SHARE_WORDS = _set("rate share ratio probability prob chance")


@dataclass(frozen=True)
class Statement:
    """What a text says of a unit."""

    unit: Unit = field(default_factory=Unit)
    name: tuple[str, ...] = ()
    """The words outside brackets that are no part of the unit."""
    remarks: tuple[str, ...] = ()
    unknown: tuple[str, ...] = ()
    """Words that stand where a unit does, but are none that is known."""

    @property
    def is_rate(self) -> bool:
        """Whether it speaks of a rate of events, as `λ` and `failures per year` do."""
        words = {*self.name, *self.remarks}
        counted = bool(self.unit.per and words & {"failures", "events", "shocks"})
        return counted or bool(words & _RATE_WORDS)

    @property
    def is_vague_share(self) -> bool:
        """`Failure rate` beside a number tested may be a fraction or a percentage."""
        said = {*self.name, *self.remarks} & SHARE_WORDS
        return bool(said) and self.unit == Unit()

    @property
    def is_share(self) -> bool:
        per_hundred = self.unit.count != 1 and self.unit.dimensions == ("", "")
        return self.unit.dimensions[0] == "share" or per_hundred or self.is_vague_share


_ANY = Column("", "number")


@functools.lru_cache(maxsize=4096)
def in_header(header: str, column: Column = _ANY) -> Statement:
    """What is in brackets overrides the name, so `annual_demand (per month)` is monthly."""
    header = re.sub(r" \(column [A-Z]+\)$|(?<=[a-z]{3})\((?=s\))|(?<=[a-z]{3}\(s)\)", "", header)
    header = header[:200].translate(str.maketrans("（）［］", "()[]"))
    if _letters(header) == _letters(column.name):  # `Interval (min)` is not in minutes
        header = column.name
    brackets = r"[(\[]([^()\[\]]*)[)\]]"
    name = _Phrase(re.sub(brackets, " ", header), column, bracketed=False).read()
    inside = _Phrase(", ".join(re.findall(brackets, header)), column, bracketed=True).read()
    unit, unknown = inside.unit.over(name.unit), name.unknown + inside.unknown
    if "mileage" in name.name and column.measure == "distance" and not unit.of:
        unknown += ("mileage",)  # it is said of kilometres too
    return Statement(unit, name.name, inside.remarks, unknown)


@functools.lru_cache(maxsize=4096)
def in_words(text: str, column: Column = _ANY) -> Statement:
    """For a text that should be nothing but a unit."""
    return _Phrase(text[:200], column, bracketed=True).read()


def is_unit(text: str) -> bool:
    said = in_words(text)
    return not said.unknown and said.unit != Unit() and bool(re.search(r"[^\W\d]|[%‰]", text))


def _letters(text: str) -> str:
    return re.sub(r"[\s_()\[\]]", "", text.lower())


def _words(*texts: str) -> set[str]:
    words = re.findall(r"[^\W_]+", " ".join(texts).lower())
    return {form for word in words for form in (word, f"{word}s", word.removesuffix("s"))}


@functools.lru_cache(maxsize=4096)
def _tokens(text: str) -> tuple[str, ...]:
    text = re.sub(r"(?<=[^\Wm])([⁻⁰¹²³⁴-⁹]+)", r"^\1", text)
    text = unicodedata.normalize("NFKC", text).replace("−", "-").replace("’", "'")
    text = re.sub(r"(?<=[a-z]{2})(?=[A-Z])|_", " ", text).strip()
    for pattern, plain in _PHRASES:
        text = pattern.sub(plain, text)
    return tuple(_TOKEN.findall(text))


def _number(token: str) -> Fraction | None:
    if not re.fullmatch(_NUMBER, token):
        return None
    grouped = re.fullmatch(r"[1-9]\d{0,2}(?:[,. ']\d{3})+", token)
    return Fraction(re.sub(r"\D", "", token) if grouped else token) or None


class _Phrase:
    """One pass over a name, or over what is in brackets.

    In brackets every word must be accounted for. In a name only those after `per` must, and
    short words count only where they cannot be anything else.
    """

    def __init__(self, text: str, column: Column, *, bracketed: bool) -> None:
        self.tokens, self.column, self.bracketed = _tokens(text), column, bracketed
        self.money = column.currency is not None
        self.names = _words(column.name, column.label)
        self.own = self.names | _words(
            column.help, column.share_of, column.currency or "", *column.synonyms, *column.rates
        )
        self.unit, self.below = Unit(), False
        self.others: list[str] = []
        self.unknown: list[str] = []

    def read(self) -> Statement:
        for at, token in enumerate(self.tokens):
            word = token.lower()
            if word in ("per", "/", "pro", "je") or (word in ("▣", "for") and self.money):
                self.below = self.below or word != "for" or bool(_number(self._near(at + 1)))
            elif word in (",", ";"):
                self.below = False
            elif word != "▣" and not (self._amount(at) or self._base(at)):
                self._other(at)
        others, unknown = tuple(self.others), tuple(self.unknown)
        if self.bracketed:
            return Statement(self.unit, (), others, unknown)
        return Statement(self.unit, others, (), unknown)

    def _near(self, at: int) -> str:
        return self.tokens[at] if 0 <= at < len(self.tokens) else ""

    def _amount(self, at: int) -> bool:
        token, before, after = self.tokens[at], self._near(at - 1), self._near(at + 1).lower()
        amount = _number(token) or self._scale(at)
        if amount is None:
            return False
        if self.below or (self.money and token[0].isdigit() and after in _PIECES):
            self.unit = replace(self.unit, count=self.unit.count * amount)
            return True
        if token[0].isdigit() and before not in ("▣", "x", "×"):
            if amount == 1 or (self.bracketed and 1900 <= amount <= 2100):
                return self.bracketed
            round_number = re.fullmatch("(1/)?100+", str(amount))
            if not round_number or (self.money and amount not in (10**3, 10**6, 10**9)):
                return False
        if self.unit.scale != 1:
            self.unknown.append(token)
        self.unit = replace(self.unit, scale=amount)
        return True

    def _scale(self, at: int) -> Fraction | None:
        """A letter is a scale beside a currency or alone in brackets, but not in `Plan B cost`."""
        word = self.tokens[at].lower()
        if word not in _SCALES:
            return None
        if len(word) <= 2:
            by_currency = any(self._currency(self._near(at + step)) for step in (-1, 1))
            if word in self.names or self.column.measure == "plain":
                return None
            if word == "k":
                sure = by_currency or self.bracketed or self.below or not self._near(at + 1)
            else:
                alone = self.bracketed and len(self.tokens) == 1
                sure = self.money and not self.below and (by_currency or alone)
            if not sure:
                return None
        return Fraction(_SCALES[word])

    def _currency(self, token: str) -> str:
        # Outside a column of money, `NOK` is a failed test.
        if not (self.money or self.bracketed or len(token) == 1) or token == "¢":
            return ""
        currency = _CURRENCIES.get(token.lower()) or standard(token)
        return currency if is_currency(currency) else ""

    def _base(self, at: int) -> bool:
        token = self.tokens[at]
        word, last = token.lower(), not self._near(at + 1)
        if currency := self._currency(token):
            if self.unit.currency and "$" not in (currency, self.unit.currency):
                self.unknown += [token] * (currency != self.unit.currency)
            self.unit = replace(self.unit, of=self.unit.of or "money", currency=currency)
            self.below = False
            return True
        base = _BASES.get(word) or standard(word)
        if self.money and self.bracketed and not self.below and word in ("c", "p"):
            base = "cents"
        if base not in HOURS_IN and base not in _BASES.values():
            spelling = standard(token)
            measure = is_known(spelling) and not is_currency(spelling)
            measure = measure and word not in _PIECES and word not in self.own
            # Alone, `m` could be months, minutes or miles.
            if not measure or (len(word) == 1 and not self.below):
                return False
            base = token
        elif base in HOURS_IN and not (self.bracketed or self.below):
            if word in ("min", "std") and word not in self.names and at and last:
                self.unknown.append(token)  # or a minimum, or a standard
                return True
            # `Model year` states no unit.
            if word in (base[:-1], "min", "std") or (len(word) == 1 and not (at and last)):
                return False
        slot = "per" if self.below and base not in ("%", "cents") else "of"
        if getattr(self.unit, slot) not in ("", base) and (self.unit.of, base) != (
            "money",
            "cents",
        ):
            self.unknown.append(token)
        self.unit = replace(self.unit, per=base) if slot == "per" else replace(self.unit, of=base)
        self.below = False
        return True

    def _other(self, at: int) -> None:
        token = self.tokens[at]
        word = token.lower()
        if word in _KINDS_OF_TIME and standard(self._near(at + 1)) in HOURS_IN:
            return
        # A cost may be for each repair, but a chance for each repair is not one for each week.
        event = word in _EVENTS and not (self.below and "per " in self.column.unit)
        harmless = event or word in _PIECES or word in self.own
        if not self.below:
            symbol = len(word) == 1 and self.column.measure in ("plain", "share", "chance")
            total = word == "total" and self.column.measure == "count"
            harmless = harmless or not self.bracketed or word in _REMARKS or symbol or total
        if not harmless:
            self.unknown.append(token)
        elif not self.below:
            self.others.append(word)
        self.below = False
