"""Home: try an example, start from your own data, or open a saved study."""

import streamlit as st

from dmrcs import InputError
from dmrcs.pages.parts import home, page
from dmrcs.pages.parts.text import md
from dmrcs.pages.parts.widgets import show_refusal
from dmrcs.pages.parts.workspace import forget_copies
from dmrcs.pages.server.access import sign_out

visitor = page.begin("Home")
if address := {
    key: st.query_params[key] for key in ("study", "example", "link") if key in st.query_params
}:
    st.switch_page(page.script("Define"), query_params=address)

forget_copies()
st.title("Decide when goals compete", anchor=False)
st.markdown(
    "dmrcs takes you from your data to one choice that you can defend, in five steps: "
    "**Define** the decision, **Measure** what you know, **Reduce** it to the options worth "
    "considering, **Combine** your priorities, and **Select** one."
)
if visitor.signed_in:
    with st.container(horizontal=True, vertical_alignment="center"):
        st.caption(md(f"Signed in as {visitor.name}"), width="content")
        st.button("Sign out", on_click=sign_out, type="tertiary")
show_refusal()
for part in (home.study_list, home.dropped_file, home.decision_cards):
    with st.container():
        try:
            part(visitor)
        except InputError as error:
            st.error(md(error), icon=":material/error:")
