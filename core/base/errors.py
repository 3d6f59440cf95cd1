"""The errors that users see. Anything else that is raised is a bug."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any, Literal

from .messages import Mention, Message, Part
from .questions import MOST_CHOICES, Choice

ErrorKind = Literal[
    "input", "setting", "table", "question", "missing_table", "limits_not_met", "unknown_study"
]


class InputError(ValueError):
    """Bad input. The message is plain text and names the file, row, column or setting.

    The attributes say the same to a program, and are empty where they do not apply: the key of
    the `setting`, the name of the `table` and of its `column`, and the `row` that the user sees.
    With several faults, they are those of the first. `kind` says what sort of fault it is,
    and `questions` holds whatever can be answered to get past it.
    """

    _kind: ErrorKind | None = None
    """Set by a subclass that always has one kind."""
    _command = ""
    """The command whose flags answer it, if that is not one that takes a study."""

    def __init__(
        self,
        message: object = "",
        *,
        setting: str = "",
        table: str = "",
        column: str = "",
        row: int | None = None,
        offered: Sequence[Choice] = (),
    ) -> None:
        super().__init__(message)
        self.setting = setting
        self.table = table
        self.column = column
        self.row = None if row is None else int(row)
        self.offered = tuple(offered)

    @property
    def questions(self) -> list[dict[str, Any]]:
        """Each has its `text` and its `choices`, as `--json` prints them."""
        choices = [each.to_json(self._command, self.table) for each in self.offered[:MOST_CHOICES]]
        return [{"text": str(self), "choices": choices}] if choices else []

    @property
    def kind(self) -> ErrorKind:
        """One of `ErrorKind`. A fault in both a setting and a table counts as the setting's."""
        return self._kind or ("setting" if self.setting else "table" if self.table else "input")

    def reworded(self, *message: Part) -> InputError:
        """The same fault in other words."""
        place = {name: getattr(self, name) for name in ("setting", "table", "column", "row")}
        return InputError(Message(*message), offered=self.offered, **place)


class UnusableRows(InputError):
    """A fault in some rows of a table, which could be read without them."""

    rows: Sequence[int] = ()


@contextmanager
def answered_by(command: str) -> Iterator[None]:
    """Questions that come up inside are answered with this command's flags."""
    try:
        yield
    except InputError as error:
        error._command = command
        raise


def message_of(said: object) -> Message:
    """An error's message or any other text, with whatever mentions it has."""
    if isinstance(said, InputError) and said.args and isinstance(said.args[0], Message):
        return said.args[0]
    return said if isinstance(said, Message) else Message(str(said))


class AmbiguousInput(InputError):
    """A file that can be read in several ways, so the user has to say which.

    `key` is the reading option that settles it, such as `decimal` or `columns.age`, and
    `choices` maps each value it can take to words for it. Both are empty where an answer sets
    several options. The dashboard makes buttons of what is `offered`, and the command line flags.
    """

    _kind = "question"

    def __init__(self, message: str, key: str, choices: Mapping[str, str], table: str = "") -> None:
        offered = [Choice(words, {key: value}) for value, words in choices.items()]
        super().__init__(message, table=table, offered=offered)
        self.key = key
        self.choices = dict(choices)

    @classmethod
    def offering(cls, message: str, offered: Sequence[Choice], table: str) -> AmbiguousInput:
        key, *more = {key for each in offered for key in (*each.reading, *each.settings)} or {""}
        values = [each.reading.get(key) for each in offered]
        plain = not more and all(isinstance(value, str) for value in values)
        choices = {str(v): each.label for v, each in zip(values, offered, strict=True) if plain}
        question = cls(message, key if plain else "", choices, table)
        question.offered = tuple(offered)
        return question

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (message_of(self), self.key, self.choices, self.table), vars(self)


class OpenSetting(InputError):
    """A setting that only the user can give. `choices` maps the words for each likely answer to the
    settings that it changes. The dashboard makes them buttons, and the command line flags."""

    def __init__(
        self, question: str, setting: Mention, choices: Mapping[str, Mapping[str, Any]]
    ) -> None:
        super().__init__(
            Message(question, " Answer in ", setting, "."),
            setting=setting.value,
            offered=[Choice(words, settings=each) for words, each in choices.items()],
        )
        self.question, self.mention, self.choices = question, setting, dict(choices)

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.question, self.mention, self.choices), vars(self)
