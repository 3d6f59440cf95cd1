"""A Chromium tab that drives the server as a user would."""

import time
from pathlib import Path
from urllib.parse import parse_qs, urlsplit

from playwright.sync_api import expect
from streamlit.proto.BackMsg_pb2 import BackMsg
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg

from dmrcs.core.study.store import Store
from support.profiles import new_context

STEPS = ("Define", "Measure", "Reduce", "Combine", "Select")
PATIENCE = 180_000
expect.set_options(timeout=60_000)

# An expander that is still opening clips its content. Playwright would scroll a button into the
# gap, and the button would slide from under the pointer between the press and the release.
IDLE = """() => document.querySelector('[data-testid=stApp]')?.dataset.testScriptState === 'notRunning'
    && document.querySelector('[data-testid=stMain] [data-testid=stElementContainer]')
    && !document.querySelector('[data-stale=true], [data-testid=stSkeleton], [aria-busy=true]')
    && [...document.querySelectorAll('details')].every(d => !d.getAnimations().length)
    && [...document.querySelectorAll('[data-testid=stPlotlyChart]')].every(c => c.querySelector('.main-svg'))"""
FOCUSED = """e => e.matches('body, [data-testid=stMain]') ? ''
    : e.getAttribute('aria-label')?.replace(/^Help for .*/, '') ?? e.labels?.[0]?.innerText ?? e.innerText"""


def layout_faults(page):
    """Words that break, labels that collide, and anything but a table that is wider than the page."""
    return page.evaluate(Path(__file__).with_name("layout_faults.js").read_text(encoding="utf-8"))


class Reruns:
    """Whether the server still owes the page a run. Until it starts one, the page looks idle."""

    def __init__(self, page):
        self.state = "answered"
        page.on("websocket", self._follow)

    def _follow(self, connection):
        connection.on("framesent", self._sent)
        connection.on("framereceived", self._received)
        connection.on("close", self._closed)

    def _sent(self, frame):
        message = BackMsg.FromString(frame)
        # The server drops the request of a fragment that has gone, so none is waited for.
        if message.HasField("rerun_script") and not message.rerun_script.fragment_id:
            self.state = "asked"

    def _received(self, frame):
        message = ForwardMsg.FromString(frame)
        if message.HasField("new_session") and not message.metadata.run.fragment_ids:
            self.state = "running"
        elif message.HasField("script_finished") and self.state == "running":
            cut_short = message.script_finished == ForwardMsg.FINISHED_EARLY_FOR_RERUN
            self.state = "running" if cut_short else "answered"

    def _closed(self, _):
        self.state = "answered"


class Tab:
    """Every action waits for the page to settle, and fails if the page shows an exception."""

    def __init__(self, browser, server, *, theme="light", width=1280, context=None):
        self.context = context or new_context(browser, theme, width)
        self.page, self.server = self.context.new_page(), server
        self.page.set_default_timeout(60_000)
        self.requests, self.reruns = [], Reruns(self.page)
        self.page.on("request", lambda request: self.requests.append(request.url))

    def settle(self):
        calm, deadline = 0, time.monotonic() + PATIENCE / 1000
        while calm < 3:
            assert time.monotonic() < deadline, f"The last rerun is {self.reruns.state}."
            self.page.wait_for_timeout(130)
            idle = self.page.evaluate(f"!!({IDLE})()")
            calm = calm + 1 if idle and self.reruns.state == "answered" else 0
            if not idle:
                self.page.wait_for_function(IDLE, polling=100)
        assert not self.page.get_by_test_id("stException").count(), self.server.log.read_text()[
            -4000:
        ]
        return self

    def open(self, path="/"):
        self.page.goto(self.server.url + path)
        self.page.locator("h1, [data-testid=stAlert]").first.wait_for()
        return self.settle()

    def part(self, key):
        """The container or widget with this Streamlit key."""
        return self.page.locator(f".st-key-{key}")

    def press_on(self, control):
        control.click()

    def hit(self, control):
        self.press_on(control)
        return self.settle()

    def click(self, label, within=None):
        return self.hit((within or self.page).get_by_role("button", name=label).first)

    def expand(self, label, within=None):
        return self.hit((within or self.page).locator("summary").filter(has_text=label).first)

    def open_data(self):
        """On Measure: the tables' cards, whether or not they are already in view."""
        return (
            self if self.part("data").locator("details[open]").count() else self.expand("The data")
        )

    def show(self, label):
        """Open the tab with this label."""
        return self.hit(self.page.get_by_role("tab", name=label, exact=True))

    def start_own(self, model):
        self.open().click("Use my data", self.part(f"card-{model}"))
        return self.sees("What are we deciding")

    def step(self, name):
        self.press_on(self.part("steps").get_by_role("link", name=name))
        expect(self.page).to_have_title(f"{name} · dmrcs")
        return self.settle()

    def fill(self, label, value, within=None):
        field = (
            (within or self.page)
            .locator("input, textarea")
            .and_(self.page.get_by_label(label))
            .first
        )
        field.fill(str(value))
        field.blur()
        return self.settle()

    def choose(self, label, option, within=None):
        box = (within or self.page).get_by_role("combobox", name=label).first
        # A scroll closes an open list, so it has to end before the click.
        box.evaluate("box => box.scrollIntoView({block: 'center'})")
        self.settle()
        box.click()
        self.page.get_by_role("option", name=option).first.click()
        self.page.locator("h1").click()
        return self.settle()

    def upload(self, table, filename, content):
        """`content` is bytes or text. `table` is a table's name, or None for a saved study."""
        content = content.encode() if isinstance(content, str) else content
        file = {"name": filename, "mimeType": "application/octet-stream", "buffer": content}
        with self.page.expect_response(lambda response: "upload_file" in response.url):
            self.part(f"table-{table}" if table else "saved").locator(
                "input[type=file]"
            ).set_input_files(file)
        self.page.wait_for_timeout(500)
        return self.settle()

    def sees(self, text):
        """Wait, even through a fit or a search, until the page shows `text`."""
        main = self.page.get_by_test_id("stMain")
        shown = main.get_by_text(text).filter(visible=True)
        shown.or_(main.get_by_test_id("stException")).first.wait_for(timeout=PATIENCE)
        return self.settle()

    def confirm_figures(self):
        """Where the page asks for the figures that only the user can know: keep them as they are."""
        return self.sees("figures that only you can know").click("Confirm that these figures")

    def finish_work(self):
        """Wait until no progress bar is left."""
        expect(self.page.get_by_test_id("stProgress")).to_have_count(0, timeout=PATIENCE)
        return self.settle()

    def search(self):
        """On Reduce: start the search and wait for the front."""
        return self.click("Find the best").finish_work().sees("two criteria at a time")

    @property
    def sliders(self):
        return self.page.locator(".explorer-sliders input")

    def move_weight(self, index, presses=3):
        """Raise the weight of the criterion at `index`, from the keyboard."""
        self.show("Weights").sliders.nth(index).focus()
        for _ in range(presses):
            self.page.keyboard.press("PageUp")
        return self.settle()

    def reply(self, side):
        """Answer the question with its left (0) or right (1) side."""
        return self.hit(self.page.locator(f"[class*=st-key-reply-{side}] button"))

    def record(self, reason, choice=None):
        """On Select: record the plan with this name, or else the one that is shown."""
        self.show("Record and share")
        if choice:
            self.choose("Your choice", choice)
        return self.fill("Why", reason).click("Record this decision").sees(f"Reason: {reason}")

    def tab_to(self, label):
        """Press Tab until a control with this in its name has the focus."""
        for _ in range(80):
            self.page.keyboard.press("Tab")
            if label in self.page.evaluate(f"({FOCUSED})(document.activeElement)"):
                return self
        raise AssertionError(f"The Tab key never reaches {label}.")

    def press(self, *keys):
        for key in keys:
            self.page.keyboard.press(key)
        self.page.wait_for_timeout(300)
        return self.settle()

    def type(self, text):
        """Type over whatever the focused field holds."""
        self.page.keyboard.press("ControlOrMeta+a")
        self.page.keyboard.type(text)
        return self

    def click_map(self, across, up, settle=True):
        """Click the mixture plot, at fractions of its plotting area."""
        area = self.page.locator(".explorer-overlay")
        if not area.count():
            self.show("Weights")
        area.scroll_into_view_if_needed()
        box = area.bounding_box()
        x, y = box["x"] + across * box["width"], box["y"] + (1 - up) * box["height"]
        self.page.mouse.move(x, y, steps=3)
        self.page.mouse.click(x, y)
        return self.settle() if settle else self

    def download(self, label):
        with self.page.expect_download() as waiting:
            self.press_on(self.page.get_by_role("button", name=label).first)
        self.fetched = waiting.value.url
        return Path(waiting.value.path()).read_bytes()

    @property
    def answer(self):
        return self.page.locator(".answer").inner_text()

    @property
    def text(self):
        return self.page.get_by_test_id("stMain").inner_text()

    @property
    def study_id(self):
        return parse_qs(urlsplit(self.page.url).query)["study"][0]

    @property
    def saved(self):
        return Store(self.server.home / "studies").load(self.study_id)

    def screenshot(self, path):
        """The whole page. Streamlit scrolls inside a frame, so the window has to grow to fit."""
        size = self.page.viewport_size
        height = self.page.get_by_test_id("stMainBlockContainer").evaluate("e => e.scrollHeight")
        self.page.set_viewport_size({**size, "height": max(height, size["height"])})
        self.settle().page.screenshot(path=path)
        self.page.set_viewport_size(size)
        return self


class Phone(Tab):
    """A tab of a `phone_context`, which is driven by touch alone."""

    def press_on(self, control):
        control.tap()

    def swipe(self, start, end, steps=6):
        devtools = self.context.new_cdp_session(self.page)
        for kind, part in [
            ("touchStart", 0),
            *(("touchMove", n / steps) for n in range(1, steps + 1)),
        ]:
            x, y = (a + part * (b - a) for a, b in zip(start, end, strict=True))
            devtools.send(
                "Input.dispatchTouchEvent", {"type": kind, "touchPoints": [{"x": x, "y": y}]}
            )
            self.page.wait_for_timeout(30)
        devtools.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})
        return self.settle()

    def views(self):
        """Opens each expander and each tab of the page in turn, and yields their names."""
        closed, seen = self.page.locator("details:not([open]) > summary:visible"), set()
        tabs = self.page.locator("[role=tab][aria-selected=false]:visible")
        while True:
            for controls in (closed, tabs):
                names = controls.all_inner_texts()
                # The last first, so that tabs within a tab come before its neighbours.
                fresh = [at for at, name in enumerate(names) if name not in seen][::-1]
                if fresh:
                    seen.update(
                        [
                            names[fresh[0]],
                            *self.page.locator("[role=tab][aria-selected=true]").all_inner_texts(),
                        ]
                    )
                    self.hit(controls.nth(fresh[0]))
                    yield names[fresh[0]].splitlines()[-1]
                    break
            else:
                return
