"""From a click on each step to its first screen, drawn, against a bare Streamlit page with a chart.

`python benchmarks/steps.py [EXAMPLE]...`; with no argument, every example. Each figure is the
median of three visits, after one that fills the caches. The first visit is reported too.
"""

import statistics
import sys
import tempfile
from pathlib import Path

from playwright.sync_api import sync_playwright

from dmrcs.core.model import ASSETS

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from support.browser import IDLE, STEPS, Tab
from support.profiles import launch_chromium
from support.server import Server

BARE = """import plotly.graph_objects as go
import streamlit as st

st.set_page_config(page_title="{name} · dmrcs")
with st.container(horizontal=True, key="steps"):
    st.page_link("app.py", label="One")
    st.page_link("pages/Two.py", label="Two")
st.title("{name}")
st.plotly_chart(go.Figure(go.Scatter(x=[1, 2, 3], y=[1, {height}, 2])))
"""
# It ends when the new heading is up, the run is over, every chart is drawn and a frame is painted.
WATCH = f"""() => {{
    const heading = () => document.querySelector('h1')?.textContent, before = heading();
    window.drawn = new Promise(done => addEventListener('click', () => {{
        const start = performance.now();
        const look = () => heading() && heading() !== before && ({IDLE})()
            ? requestAnimationFrame(() => setTimeout(() => done(performance.now() - start)))
            : setTimeout(look, 10);
        look();
    }}, {{once: true, capture: true}}));
}}"""


def seconds_to(tab, step):
    tab.page.evaluate(WATCH)
    tab.part("steps").get_by_role("link", name=step).click()
    seconds = tab.page.evaluate("window.drawn") / 1000
    tab.settle()
    return seconds


def bare_server(folder):
    (folder / "pages").mkdir(parents=True)
    (folder / "app.py").write_text(BARE.format(name="One", height=3), encoding="utf-8")
    (folder / "pages" / "Two.py").write_text(BARE.format(name="Two", height=4), encoding="utf-8")
    server = Server(folder)
    options = {
        "server.port": server.port,
        "server.address": "127.0.0.1",
        "server.headless": "true",
        "browser.gatherUsageStats": "false",
    }
    flags = [f"--{key}={value}" for key, value in options.items()]
    server.command = [sys.executable, "-m", "streamlit", "run", "app.py", *flags]
    return server


def main(browser, folder, examples):
    with bare_server(folder / "bare") as bare, Server(folder / "ours") as server:
        peer, tab, ratios = Tab(browser, bare).open(), Tab(browser, server), []
        for name in examples:
            plain = statistics.median(seconds_to(peer, step) for step in ["Two", "One"] * 4)
            tab.open(f"/Select?example={name}")
            first, *later = [[seconds_to(tab, step) for step in STEPS] for _ in range(4)]
            own = [statistics.median(each) / plain for each in zip(*later, strict=True)]
            ratios += own
            cells = ", ".join(
                f"{step} {ratio:.1f} ({cold / plain:.1f})"
                for step, ratio, cold in zip(STEPS, own, first, strict=True)
            )
            print(f"{name}, in times the bare page's {plain:.2f} s (first visit): {cells}")
        print(f"Median {statistics.median(ratios):.1f}, worst {max(ratios):.1f} (target: 3)")


if __name__ == "__main__":
    every = sorted(path.stem for path in (ASSETS / "examples").glob("*.dmrcs"))
    with sync_playwright() as playwright, tempfile.TemporaryDirectory() as scratch:
        main(launch_chromium(playwright), Path(scratch), sys.argv[1:] or every)
