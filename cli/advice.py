"""Errors as the command line words them: with the flag that puts each right."""

from __future__ import annotations

import re
import shlex

from ..core.base.errors import InputError, message_of
from ..core.base.messages import Mention
from ..core.base.questions import flag_for

OWN_FLAGS: dict[str, dict[str, tuple[str, ...]]] = {
    "fit": {"setting": ("log_age", "prior", "covariates", "covariate_kinds")},
    "decide": {"setting": ("skip_incomplete", "spreads", "criteria")},
    "life": {"reading": ("population", "as_of", "records_began", "columns.time", "follow_up_days")},
}
"""The settings and reading options that a message may mention, and that are flags of a command."""
ONE_LINE = 200


def in_flags(error: InputError, command: str) -> str:
    own, message = OWN_FLAGS.get(command, {}), message_of(error)

    def wording(mention: Mention) -> str:
        has_flag = mention.value in own.get(mention.kind, ())
        if has_flag:
            return flag_for(mention.value)
        if mention.kind == "reading" and error.table and not (own or mention.lead):
            return f"{mention.text} (--set {error.table}.{mention.value}=...)"
        return mention.lead + mention.text

    said = message.worded(wording)
    if error.offered:
        return said + _how_to_answer(error, command)
    if error.setting in own.get("setting", ()) and not message.mentions:
        return f"{said} Check {flag_for(error.setting)}."
    return said


def _how_to_answer(error: InputError, command: str) -> str:
    answers = []
    for choice in error.offered:
        flags = " ".join(map(_shell_word, choice.args(command, error.table)))
        told = choice.label in choice.reading.values()
        answers.append((flags, "" if told else choice.label))
    short = " or ".join(f"{flags} ({label})" if label else flags for flags, label in answers)
    if len(short) <= ONE_LINE:
        return f" Add {short}."
    lines = (f"\n  {label}\n      {flags}" if label else f"\n  {flags}" for flags, label in answers)
    return " Add the flags of one answer:" + "".join(lines)


def _shell_word(text: str) -> str:
    """Only the value is quoted, so that the flag's own words stand out."""
    if text.startswith("--"):
        return shlex.quote(text)
    name, value = re.fullmatch(r"((?:[^=]*=)?)(.*)", text, re.DOTALL).groups()  # type: ignore[union-attr]
    if re.fullmatch(r'"[^"\'\\$`]*"|\[.*\]|\{.*\}', value) or "'" in value:
        return shlex.quote(text)
    return f"{name and shlex.quote(name[:-1]) + '='}'{value}'"
