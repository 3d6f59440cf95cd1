"""The errors that users see. Anything else that is raised is a bug."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, Literal

from .messages import Mention, Message, Part

ErrorKind = Literal[
    "input", "setting", "table", "question", "missing_table", "limits_not_met", "unknown_study"
]


class InputError(ValueError):
    """Bad input. The message is plain text and names the file, row, column or setting.

    The attributes say the same to a program, and are empty where they do not apply: the key of
    the `setting`, the name of the `table` and of its `column`, and the `row` that the user sees.
    With several faults, they are those of the first. `kind` says what sort of fault it is.
    """

    _kind: ErrorKind | None = None
    """Set by a subclass that always has one kind."""

    def __init__(
        self,
        message: object = "",
        *,
        setting: str = "",
        table: str = "",
        column: str = "",
        row: int | None = None,
    ) -> None:
        super().__init__(message)
        self.setting = setting
        self.table = table
        self.column = column
        self.row = None if row is None else int(row)

    @property
    def kind(self) -> ErrorKind:
        """One of `ErrorKind`. A fault in both a setting and a table counts as the setting's."""
        return self._kind or ("setting" if self.setting else "table" if self.table else "input")

    def reworded(self, *message: Part) -> InputError:
        """The same fault in other words."""
        place = {name: getattr(self, name) for name in ("setting", "table", "column", "row")}
        return InputError(Message(*message), **place)


def message_of(said: object) -> Message:
    """An error's message or any other text, with whatever mentions it has."""
    if isinstance(said, InputError) and said.args and isinstance(said.args[0], Message):
        return said.args[0]
    return said if isinstance(said, Message) else Message(str(said))


class AmbiguousInput(InputError):
    """A file that can be read in several ways, so the user has to say which.

    `key` is the reading option that settles it, such as `decimal` or `columns.age`, and
    `choices` maps each value it can take to words for it. The dashboard turns these into a
    question, and the command line into the flag to add.
    """

    _kind = "question"

    def __init__(self, message: str, key: str, choices: Mapping[str, str], table: str = "") -> None:
        super().__init__(message, table=table)
        self.key = key
        self.choices = dict(choices)

    @property
    def option(self) -> str:
        """What is asked, such as `decimal`, `columns` or `units`."""
        return self.key.partition(".")[0]

    @property
    def subject(self) -> str:
        """The column or word that it is asked of, if the option has an entry for each."""
        return self.key.partition(".")[2]

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (message_of(self), self.key, self.choices, self.table), vars(self)


class OpenSetting(InputError):
    """A setting that only the user can give. `choices` maps the words for each likely answer to the
    settings that it changes. The dashboard makes them buttons, and the command line flags."""

    def __init__(
        self, question: str, setting: Mention, choices: Mapping[str, Mapping[str, Any]]
    ) -> None:
        super().__init__(Message(question, " Answer in ", setting, "."), setting=setting.value)
        self.question, self.mention, self.choices = question, setting, dict(choices)

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.question, self.mention, self.choices), vars(self)
