"""The errors that users see. Anything else that is raised is a bug."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any


class InputError(ValueError):
    """Bad input. The message is plain text and names the file, row, column or setting."""


class AmbiguousInput(InputError):
    """A file that can be read in several ways, so the user has to say which.

    `key` is the reading option that settles it, such as `decimal` or `columns.age`, and
    `choices` maps each value it can take to words for it. The dashboard turns these into a
    question, and the command line into the flag to add. `table` names the table's spec.
    """

    def __init__(self, message: str, key: str, choices: Mapping[str, str], table: str = "") -> None:
        super().__init__(message)
        self.key = key
        self.choices = dict(choices)
        self.table = table

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (str(self), self.key, self.choices, self.table)
