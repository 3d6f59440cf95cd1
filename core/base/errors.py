"""The errors that users see. Anything else that is raised is a bug."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any


class InputError(ValueError):
    """Bad input. The message is plain text and names the file, row, column or setting.

    The attributes say the same to a program, and are empty where they do not apply: the key of
    the `setting`, the name of the `table` and of its `column`, and the `row` that the user sees.
    With several faults, they are those of the first.
    """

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

    def reworded(self, message: str) -> InputError:
        """The same fault in other words."""
        place = {name: getattr(self, name) for name in ("setting", "table", "column", "row")}
        return InputError(message, **place)


class AmbiguousInput(InputError):
    """A file that can be read in several ways, so the user has to say which.

    `key` is the reading option that settles it, such as `decimal` or `columns.age`, and
    `choices` maps each value it can take to words for it. The dashboard turns these into a
    question, and the command line into the flag to add.
    """

    def __init__(self, message: str, key: str, choices: Mapping[str, str], table: str = "") -> None:
        super().__init__(message, table=table)
        self.key = key
        self.choices = dict(choices)

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (str(self), self.key, self.choices, self.table), vars(self)
