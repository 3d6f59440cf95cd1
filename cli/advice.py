"""Errors as the command line words them: with the flag that puts each right."""

from __future__ import annotations

import re

from ..core.base.errors import AmbiguousInput, InputError

COLUMN_FLAGS = {
    "fit": ("age", "result", "tested", "failed"),
    "life": ("time", "status", "entry", "count", "after", "before"),
}
SETTING_FLAGS = {"fit": ("log_age", "prior"), "decide": ("skip_incomplete",)}


def in_flags(error: InputError, command: str) -> str:
    advice = f" {_how_to_answer(error, command)}" if isinstance(error, AmbiguousInput) else ""
    return f"{_with_flags(str(error), command)}{advice}"


def _how_to_answer(question: AmbiguousInput, command: str) -> str:
    option, _, name = question.key.partition(".")
    if command not in ("fit", "decide", "life"):
        flag = f"--set {_shell_word(f'{question.table}.{question.key}')}="
        flag = "--set pass_value=" if question.key == "pass_value" else flag
    elif question.key == "columns.part" and command == "life":
        flag = "--group "
    elif not name or (option == "columns" and name in COLUMN_FLAGS.get(command, ())):
        flag = f"--{(name or option).replace('_', '-')} "
    elif command == "decide" and option == "columns":
        return f"Name the column by its whole header: {' or '.join(question.choices)}."
    else:
        flag = f"--{option.removesuffix('s')} {_shell_word(name)}="
    answers = [
        f"{flag}'{value}' ({words})" if words != value else f"{flag}'{value}'"
        for value, words in question.choices.items()
    ]
    return f"Add {' or '.join(answers)}."


def _shell_word(text: str) -> str:
    return text if re.fullmatch(r"[\w.-]+", text) else f"'{text}'"


def _with_flags(message: str, command: str) -> str:
    """`fit` and `decide` have a flag where a study has a setting."""
    for key in SETTING_FLAGS.get(command, ()):
        message = re.sub(rf"the setting {key} \(.*?\)", f"--{key.replace('_', '-')}", message)
    if command == "life":
        message = message.replace("the reading option population", "--population")
        message = message.replace("their as-of date", "--as-of")
    return message
