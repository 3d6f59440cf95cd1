"""The dashboard in Chromium: how fast a moved weight is followed, alone and on a busy shared server.

Also how long a search takes while other programs keep every core busy.

`python benchmarks/dashboard.py [redraw] [question] [team] [busy] [memory]`; with no argument, all five.
"""

import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import psutil
from playwright.sync_api import sync_playwright

from dmrcs.core.jobs.run import core_count
from dmrcs.models import BUILT_IN

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from support.browser import IDLE, STEPS, Tab
from support.interviews import flat_front
from support.profiles import launch_chromium
from support.server import Server
from support.tables import maximise_all, on_sphere

# From the key press until the page has ended its run and painted a frame. `whole` waits for the
# server's redraw, less the pause in which the explorer waits for more keys.
WATCH = f"""whole => {{
    const painted = done => requestAnimationFrame(() => setTimeout(done));
    window.followed = new Promise(done => addEventListener('input', () => {{
        const start = performance.now();
        const look = () => !whole || ({IDLE})()
            ? painted(() => done(performance.now() - start - (whole ? 250 : 0)))
            : requestAnimationFrame(look);
        whole ? setTimeout(look, 250) : look();
    }}, {{once: true, capture: true}}));
}}"""


def redraw_seconds(tab, moves=9, whole=True):
    times = []
    tab.show("Weights")
    for move in range(moves + 1):
        tab.sliders.first.focus()
        tab.page.evaluate(WATCH, whole)
        tab.page.keyboard.press("PageDown" if move // 3 % 2 else "PageUp")
        times.append(tab.page.evaluate("window.followed") / 1000)
        tab.settle()
    return statistics.median(times[1:])


def redraw(browser, folder):
    def measure(tab, case, target):
        drag, whole = redraw_seconds(tab, whole=False), redraw_seconds(tab)
        print(
            f"{case}: a drag is followed in {1000 * drag:.0f} ms (target: {target}), "
            f"{whole / drag:.0f} times faster than the full redraw of {whole:.2f} s (target: 10)"
        )

    with Server(folder) as server:
        tab = Tab(browser, server).open("/Combine?example=stockpile")
        measure(tab, "The stockpile example, 500 plans", 50)
        for criteria in (3, 5):
            maximise_all(on_sphere(5000, criteria)).save(folder / "crowded.dmrcs")
            tab.open().upload(None, "crowded.dmrcs", (folder / "crowded.dmrcs").read_bytes())
            tab.sees("how sure are we").step("Combine")
            measure(tab, f"5,000 on the front, {criteria} criteria", 100)
        tab.context.close()


# From a click until the page has ended its run and painted a frame.
ANSWERED = f"""() => {{
    window.followed = new Promise(done => addEventListener('click', () => {{
        const start = performance.now(), before = document.querySelector('.question').innerText;
        const look = () => document.querySelector('.question')?.innerText !== before && ({IDLE})()
            ? requestAnimationFrame(() => setTimeout(() => done(performance.now() - start)))
            : requestAnimationFrame(look);
        look();
    }}, {{once: true, capture: true}}));
}}"""


def question(browser, folder):
    """Each question is new to the server, and is read for a second before it is answered."""
    flat_front(0).save(folder / "flat.dmrcs")
    with Server(folder) as server:
        tab = Tab(browser, server)
        for name in ("stockpile-flares", "stockpile", "maintenance-log", "replacement", "flat"):
            if name == "flat":
                tab.open().upload(None, "flat.dmrcs", (folder / "flat.dmrcs").read_bytes())
                tab.sees("how sure are we").step("Combine")
            else:
                tab.open(f"/Combine?example={name}")
            times = []
            while tab.page.locator(".question").count():
                tab.page.wait_for_timeout(1000)
                tab.page.evaluate(ANSWERED)
                tab.reply(len(times) % 2)
                times.append(tab.page.evaluate("window.followed") / 1000)
            whole = redraw_seconds(tab)
            print(
                f"{name}: the next question takes {statistics.median(times):.2f} s and at most "
                f"{max(times):.2f} s, {max(times) / whole:.1f} times the full redraw of {whole:.2f} s "
                "(target: at most 2)"
            )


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
            tab.finish_work().sees("The choice comes down to")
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


def busy(browser, folder):
    def search_seconds(tab, seed, programs):
        tab.fill("Seed", seed).sees("out of date")
        spin = [sys.executable, "-c", "while True: pass"]
        others = [subprocess.Popen(spin) for _ in range(programs)]
        try:
            start = time.perf_counter()
            tab.search()
            return time.perf_counter() - start
        finally:
            for other in others:
                other.kill()
                other.wait()

    with Server(folder) as server:
        tab = Tab(browser, server).open("/Reduce?example=warranty").expand("Method")
        search_seconds(tab, 10, 0)  # fills the caches
        idle, loaded = search_seconds(tab, 11, 0), search_seconds(tab, 12, core_count())
        print(
            f"A search takes {idle:.1f} s, and {loaded:.1f} s beside a busy program on each core, "
            f"{loaded / idle:.1f} times as long"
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
        for part in sys.argv[1:] or ["redraw", "question", "team", "busy", "memory"]:
            with tempfile.TemporaryDirectory() as scratch:
                globals()[part](launch_chromium(playwright), Path(scratch))
