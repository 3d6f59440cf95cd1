"""What a page shows, and so what people copy, is the very text that it was given."""

import sys

from support.server import Server

TEXTS = [
    "dmrcs run study.toml --scheduler tcp://HOST:8786 --limit 'Cost<=5'",
    "PN--12->A, 12:30:45, A:B:C, part@rev2, a~=b",
    "a -> b <- c <-> d -- e >= f <= g ~= h",
    "-- first",
    "-> first, last <-",
    ":smile: :+1: :material/home: :material_home: :streamlit: :red[x] :red[] a::b: end:",
    "www.example.com WWW.EXAMPLE.COM https://example.com/a_b someone@example.com",
    r"*a* _b_ `c` [d](e) <b>f</b> $g$ ~~h~~ &amp; C:\x\: #1 |",
    "1. one",
]
PAGE = f"""
import streamlit as st
from dmrcs.pages.parts.text import md
st.title("Texts")
for text in {TEXTS!r}:
    st.markdown(md(text))
    st.button(md(text))
"""
SERVE = """
from pathlib import Path
from dmrcs.cli import main
from dmrcs.pages.server import launch
launch.APP = Path("page.py").resolve()
main()
"""


def test_text_and_labels_are_shown_character_for_character(new_tab, tmp_path):
    (tmp_path / "page.py").write_text(PAGE)
    env = {"STREAMLIT_BROWSER_GATHER_USAGE_STATS": "false", "STREAMLIT_SERVER_HEADLESS": "true"}
    with Server(tmp_path, command=(sys.executable, "-c", SERVE), env=env) as server:
        main = new_tab(server).open().page.get_by_test_id("stMain")
        for kind in "stMarkdown", "stButton":
            shown = main.get_by_test_id(kind)
            assert [text.strip() for text in shown.all_inner_texts()] == TEXTS
            assert not shown.locator("a, img, [role=img]").count()
