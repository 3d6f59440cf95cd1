"""Errors as the command line words them: with the flag that puts each right."""

from __future__ import annotations

import re

from ..core.base.errors import AmbiguousInput, InputError, OpenSetting, message_of
from ..core.base.messages import Mention

COLUMN_FLAGS = {
    "fit": ("age", "result", "tested", "failed"),
    "life": ("time", "status", "entry", "count", "after", "before"),
}
OWN_FLAGS: dict[str, dict[str, tuple[str, ...]]] = {
    "fit": {"setting": ("log_age", "prior", "covariates", "covariate_kinds")},
    "decide": {"setting": ("skip_incomplete", "spreads", "criteria")},
    "life": {"reading": ("population", "as_of", "records_began")},
}
"""These commands have a flag where a study has a setting or a reading option."""
OTHERWISE_NAMED = {
    "covariates": "--covariate",
    "covariate_kinds": "--covariate-kind",
    "spreads": "--spread",
    "criteria": "--min, --max and --target",
}


def in_flags(error: InputError, command: str) -> str:
    own, message = OWN_FLAGS.get(command, {}), message_of(error)

    def wording(mention: Mention) -> str:
        has_flag = mention.value in own.get(mention.kind, ())
        if has_flag:
            return _flag(mention.value)
        if mention.kind == "reading" and error.table and not (own or mention.lead):
            return f"{mention.text} (--set {error.table}.{mention.value}=...)"
        return mention.lead + mention.text

    said = message.worded(wording)
    if isinstance(error, OpenSetting):
        from ..core.study.folder import set_flags

        answers = (f"{set_flags(each)} ({words})" for words, each in error.choices.items())
        return f"{said} Add {' or '.join(answers)}."
    if isinstance(error, AmbiguousInput):
        return f"{said} {_how_to_answer(error, command)}"
    if error.setting in own.get("setting", ()) and not message.mentions:
        return f"{said} Check {_flag(error.setting)}."
    return said


def _how_to_answer(question: AmbiguousInput, command: str) -> str:
    option, subject = question.option, question.subject
    if command not in OWN_FLAGS:
        flag = f"--set {_shell_word(f'{question.table}.{question.key}')}="
        flag = "--set pass_value=" if option == "pass_value" else flag
    elif (command, option, subject) == ("life", "columns", "part"):
        flag = "--group "
    elif not subject or (option == "columns" and subject in COLUMN_FLAGS.get(command, ())):
        flag = f"{_flag(subject or option)} "
    elif command == "decide" and option == "columns":
        return f"Name the column by its whole header: {' or '.join(question.choices)}."
    else:
        flag = f"--{option.removesuffix('s')} {_shell_word(subject)}="
    answers = [
        f"{flag}'{value}' ({words})" if words != value else f"{flag}'{value}'"
        for value, words in question.choices.items()
    ]
    return f"Add {' or '.join(answers)}."


def _flag(key: str) -> str:
    return OTHERWISE_NAMED.get(key, f"--{key.replace('_', '-')}")


def _shell_word(text: str) -> str:
    return text if re.fullmatch(r"[\w.-]+", text) else f"'{text}'"
