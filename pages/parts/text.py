"""Plain text on a page. Streamlit reads labels and messages as Markdown, so they pass through here."""

from __future__ import annotations

import re
from collections.abc import Iterable
from html import escape

import streamlit as st

from ...core.base.errors import InputError
from ...core.base.words import name_key

# Streamlit turns these into emoji, arrows and links even after backslashes. An empty span breaks
# them up, and leaves nothing in the text that people copy.
REWRITTEN = re.compile(
    r"(?<=:)(?=[\w/+-]+[:/])|(?<=www)(?=\.)|(?<=\S@)(?=\w)"
    r"|(?<=[-<>~])(?=[-=>]+(?!\S))",
    re.IGNORECASE,
)
EMPTY_SPAN = ":red[]"

# No more is escaped than has to be: a screen reader gets a label's backslashes too.
MARKUP = re.compile(r"[\\`*_\[\]<>~$|#]|&(?=#?\w+;)|:(?!\s)")
LINE_START = re.compile(r"^\s*(?:(?=[-+=])|\d+(?=[.)](?:\s|$)))", re.MULTILINE)


def md(text: object) -> str:
    """Markdown that shows `text` as it is."""
    pieces = [MARKUP.sub(r"\\\g<0>", piece) for piece in REWRITTEN.split(str(text))]
    escaped = LINE_START.sub(lambda match: match[0].lstrip() + "\\", EMPTY_SPAN.join(pieces))
    return escaped.replace("\n", "  \n")


def check_unused(name: str, taken: Iterable[str], what: str) -> None:
    """Names that differ only in case or spacing would be taken for each other."""
    if same := [each for each in taken if name_key(each) == name_key(name)]:
        raise InputError(f"There is already {what} called {same[0]}. Use another name.")


def answer(text: str, title: str = "") -> None:
    heading = f"<b>{escape(title)}</b>" if title else ""
    st.html(f'<div class="answer" role="status">{heading}{escape(text)}</div>')


def bullets(lines: Iterable[str]) -> None:
    st.markdown("\n".join(f"- {md(line)}" for line in lines))


def warnings(lines: Iterable[str]) -> None:
    if shown := [md(line) for line in lines]:
        st.warning("\n\n".join(shown), icon=":material/warning:")
