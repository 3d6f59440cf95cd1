"""The dashboard in Chromium: how fast a moved weight redraws, alone and on a busy shared server.

`python benchmarks/dashboard.py [redraw] [team] [memory]`; with no argument, all three.
"""

import statistics
import sys
import tempfile
from pathlib import Path

import psutil
from playwright.sync_api import sync_playwright

from dmrcs.models import BUILT_IN

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from support.browser import IDLE, STEPS, Server, Tab, launch_chromium
from support.tables import maximise_all, on_sphere

# The paper's mixture plot, one marker for each of 20,301 weightings, alone on a page. Its winners
# are cached, so only the drawing is timed.
MARKER_PAGE = """
import numpy as np, plotly.graph_objects as go, streamlit as st, dmrcs

@st.cache_resource
def winners():
    values = dmrcs.example("stockpile").front.iloc[:, :3].to_numpy() * [1, -1, -1]
    grid = np.array([(a, b, 200 - a - b) for a in range(201) for b in range(201 - a)]) / 200
    return grid, (grid @ ((values - values.min(0)) / np.ptp(values, axis=0)).T).argmax(1)

st.title("Markers")
weight = st.slider("Weight", 0, 100, 33, key="weight-first") / 100
grid, winner = winners()
figure = go.Figure(go.Scatterternary(a=grid[:, 0], b=grid[:, 1], c=grid[:, 2], mode="markers",
                                     marker={"color": winner, "size": 4}))
figure.add_scatterternary(a=[weight], b=[0.33], c=[0.33], mode="markers", name="Your weights")
st.plotly_chart(figure, key="chart-mixture", on_select="rerun", selection_mode="points")
"""

# From the key press until the chart has new data, the script has ended and a frame is painted.
WATCH = f"""() => {{
    const chart = () => document.querySelector('.st-key-chart-mixture .js-plotly-plot');
    const marker = () => chart()?._fullData?.filter(t => t.name === 'Your weights')
        .map(t => [...(t.a || t.x), ...(t.b || t.y)]).join();
    const before = marker();
    window.redrawn = new Promise(done => addEventListener('keydown', () => {{
        const start = performance.now();
        const look = () => marker() && marker() !== before && ({IDLE})()
            ? requestAnimationFrame(() => setTimeout(() => done(performance.now() - start)))
            : requestAnimationFrame(look);
        look();
    }}, {{once: true, capture: true}}));
}}"""


def redraw_seconds(tab, moves=9):
    times = []
    for move in range(moves + 1):
        tab.page.locator("[class*=st-key-weight-]").first.get_by_role("slider").focus()
        tab.page.evaluate(WATCH)
        tab.page.keyboard.press("PageDown" if move // 3 % 2 else "PageUp")
        times.append(tab.page.evaluate("window.redrawn") / 1000)
        tab.settle()
    return statistics.median(times[1:])


def redraw(browser, folder):
    (folder / "markers.py").write_text(MARKER_PAGE)
    peer = Server(folder)
    options = ("address=127.0.0.1", f"port={peer.port}", "headless=true", "fileWatcherType=none")
    peer.command = [
        sys.executable,
        "-m",
        "streamlit",
        "run",
        "markers.py",
        "--browser.gatherUsageStats=false",
    ]
    peer.command += [f"--server.{option}" for option in options]
    with peer:
        tab = Tab(browser, peer).open()
        markers = redraw_seconds(tab)
        tab.context.close()
    print(f"A plot of 20,301 markers redraws in {markers:.2f} s")
    with Server(folder) as server:
        tab = Tab(browser, server).open("/Combine?example=stockpile")
        ours = redraw_seconds(tab)
        print(
            f"Combine, stockpile example: {ours:.2f} s, {markers / ours:.1f} times faster (target: 4)"
        )
        for criteria in (3, 5):
            maximise_all(on_sphere(5000, criteria)).save(folder / "crowded.dmrcs")
            tab.open().upload(None, "crowded.dmrcs", (folder / "crowded.dmrcs").read_bytes())
            crowded = redraw_seconds(tab.sees("Recommended").step("Combine"))
            print(
                f"Combine, 5,000 on the front, {criteria} criteria: {crowded:.2f} s, "
                f"{markers / crowded:.1f} times faster"
            )
        tab.context.close()


def team(browser, folder):
    with Server(folder, "--mode", "shared") as server:
        tabs = [Tab(browser, server) for _ in range(10)]
        for number, tab in enumerate(tabs):
            tab.open(f"/Define?example={'spares' if number < 3 else 'stockpile'}")
            tab.fill("The question", f"Visitor {number} only")
            if number < 3:
                tab.step("Reduce").expand("Method").fill("Seed", 10 + number)
            else:
                tab.step("Combine")
        idle = statistics.median(redraw_seconds(tab, moves=1) for tab in tabs[3:])
        for tab in tabs[:3]:
            tab.page.get_by_role("button", name="Find the best").click()
        tabs[2].sees("number 1 in the queue")
        busy = statistics.median(redraw_seconds(tab, moves=1) for tab in tabs[3:])
        assert server.workers(), "The searches ended before the measurement did."
        print(
            f"Ten browsers: a weight takes {idle:.2f} s idle and {busy:.2f} s with three searching, "
            f"{busy / idle:.1f} times (target: at most 3)"
        )
        for tab in tabs[:3]:
            tab.finish_work().sees("worth considering:")
        for number, tab in enumerate(tabs):
            tab.part("steps").get_by_role("link", name="Home").click()
            seen = [
                other
                for other in range(10)
                if f"Visitor {other} only" in tab.sees("Your studies").text
            ]
            assert seen == [number], seen
            tab.context.close()
        print(
            "The third search showed its place in the queue, all three finished, "
            "and each visitor saw only their own study"
        )


def memory(browser, folder):
    """Each visit is a new session. Every fourth changes a weight, and so makes a study."""
    with Server(folder, "--mode", "shared") as server:
        process, tab, sizes = psutil.Process(server.process.pid), Tab(browser, server), []
        for visit in range(1, 201):
            step = STEPS[visit % 5] if visit % 4 else "Combine"
            tab.open(f"/{step}?example={BUILT_IN[visit // 2 % len(BUILT_IN)]}")
            if not visit % 4:
                tab.move_weight(0, 1)
            if not visit % 50:
                sizes.append(process.memory_info().rss / 2**20)
        print(
            "Server memory after 50, 100, 150 and 200 visits:",
            ", ".join(f"{size:.0f} MB" for size in sizes),
        )
        print(f"The last 100 visits changed it by {sizes[3] / sizes[1] - 1:+.1%}")


if __name__ == "__main__":
    with sync_playwright() as playwright:
        for part in sys.argv[1:] or ["redraw", "team", "memory"]:
            with tempfile.TemporaryDirectory() as scratch:
                globals()[part](launch_chromium(playwright), Path(scratch))
