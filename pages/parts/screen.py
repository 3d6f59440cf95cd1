"""Whether the visitor's screen is narrow, and charts that are drawn to fit it."""

from __future__ import annotations

import streamlit as st
from plotly.graph_objects import Figure

from ...core.plots.narrow import BELOW, narrowed
from .widgets import guarded, send_values_again

KEY = "screen"
# It speaks only when the server is wrong, since each word costs a run.
SCRIPT = """export default function ({ data, setStateValue }) {
  const screen = matchMedia(`(width < ${data.below}px)`);
  screen.onchange = () => screen.matches !== data.narrow && setStateValue("narrow", screen.matches);
  screen.onchange();
  return () => (screen.onchange = null);
}"""
CHART = {
    "displaylogo": False,
    "showSendToCloud": False,
    "modeBarButtonsToRemove": [
        "zoom2d",
        "pan2d",
        "select2d",
        "lasso2d",
        "autoScale2d",
        "zoomIn2d",
        "zoomOut2d",
        "sendChartToCloud",
    ],
}


def is_narrow() -> bool:
    """Until the browser has said, a phone is taken to be."""
    return bool(st.session_state.get("narrow", "Mobi" in st.context.headers.get("user-agent", "")))


def watch_screen() -> None:
    # A component's state is lost with its page, so it is copied.
    if (said := st.session_state.get(KEY, {}).get("narrow")) is not None:
        if "narrow" not in st.session_state:
            # The first word cuts in on the first drawing, when some fields have yet to load.
            send_values_again()
        st.session_state["narrow"] = said
    component = st.components.v2.component(KEY, js=SCRIPT)
    data = {"below": BELOW, "narrow": is_narrow()}
    component(key=KEY, data=data, on_narrow_change=guarded(lambda: None))


def show_chart(figure: Figure, key: str, alt: str, *, toolbar: bool = True) -> None:
    narrow = is_narrow()
    config = CHART if toolbar and not narrow else {**CHART, "displayModeBar": False}
    st.plotly_chart(
        narrowed(figure) if narrow else figure, key=f"chart-{key}", config=config, alt=alt
    )
