"""Sentences that each interface can word in its own way, because what they name is kept apart."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any, Literal, NamedTuple


class Mention(NamedTuple):
    """Something that a form, a flag and `study.toml` each call by another name."""

    kind: Literal["setting", "reading", "fraction"]
    value: str
    """The key of the setting or reading option, or the fraction's digits."""
    text: str
    """Its words for people who edit `study.toml` or call the API."""
    lead: str = ""
    """Words before it that a flag does without, such as "the setting "."""


Part = str | Mention


class Message(str):
    """Text and mentions. As a string, it is worded for people who edit `study.toml`."""

    parts: tuple[Part, ...]

    def __new__(cls, *parts: Part) -> Message:
        flat = [
            each
            for part in parts
            for each in (part.parts if isinstance(part, Message) else (part,))
        ]
        message = super().__new__(cls, _joined(flat, lambda each: each.lead + each.text))
        message.parts = tuple(flat)
        return message

    def __reduce__(self) -> tuple[Any, ...]:
        return Message, self.parts

    @classmethod
    def from_json(cls, parts: Sequence[Any]) -> Message:
        return cls(*(part if isinstance(part, str) else Mention(*part) for part in parts))

    @classmethod
    def lines(cls, lines: Sequence[str]) -> Message:
        return cls(*[part for line in lines for part in ("\n", line)][1:])

    @property
    def mentions(self) -> list[Mention]:
        return [part for part in self.parts if isinstance(part, Mention)]

    def worded(self, wording: Callable[[Mention], str]) -> str:
        return _joined(self.parts, wording)


def _joined(parts: Sequence[Part], wording: Callable[[Mention], str]) -> str:
    return "".join(wording(part) if isinstance(part, Mention) else part for part in parts)


def reading_option(key: str, words: str = "") -> Mention:
    """An answer about how to read a file: by its key, or in `words` if the key would not do."""
    return Mention("reading", key, words or key, "" if words else "the reading option ")


def fraction(value: float, digits: str) -> Mention:
    """A value that a file holds as `digits`, and a form as a percentage."""
    return Mention("fraction", repr(value), f"{digits} (that is, {100 * value:g}%)")
