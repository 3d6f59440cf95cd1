"""Take the manual's screenshots from the real dashboard."""

import sys
import tempfile
from pathlib import Path

from PIL import Image
from playwright.sync_api import sync_playwright

HERE = Path(__file__).parent
sys.path.insert(0, str(HERE.parents[1] / "tests"))

from support.browser import Tab  # noqa: E402
from support.profiles import launch_chromium  # noqa: E402
from support.server import Server  # noqa: E402


def save(tab, name, height, heading=None):
    """`height` pixels of the page, from its top or from a heading."""
    path = HERE / f"{name}.png"
    tab.page.mouse.move(0, 0)
    tab.page.set_viewport_size({"width": 1280, "height": 4500})
    tab.settle()
    top = tab.page.get_by_role("heading", name=heading).bounding_box()["y"] if heading else 0
    tab.page.screenshot(path=path, clip={"x": 0, "y": top, "width": 1280, "height": height})
    shrink(path)


def shrink(path):
    picture = Image.open(path).convert("RGB")
    picture.quantize(256, Image.Quantize.FASTOCTREE).save(path, optimize=True)


# For each model's page: the address, and the tab whose first chart it shows.
MODELS = {
    "table": ("/Combine?example=table", "Their trade-offs"),
    "stockpile": ("/Measure?example=stockpile-lots", ""),
    "spares": ("/Reduce?example=spares-turbines", ""),
    "refresh": ("/Select?example=refresh-signalling", "In detail"),
    "warranty": ("/Select?example=warranty-claims", "In detail"),
    "warranty-paper": ("/Select?example=warranty", "In detail"),
    "maintenance": ("/Select?example=maintenance-log", "In detail"),
    "replacement": ("/Select?example=replacement", "In detail"),
    "portfolio": ("/Select?example=portfolio", "More or less budget"),
    "experiment": ("/Select?example=experiment", "Room to move"),
}


with sync_playwright() as playwright, tempfile.TemporaryDirectory() as home, Server(home) as server:
    tab = Tab(launch_chromium(playwright), server)
    save(tab.open(), "home", 1340)
    save(tab.open("/Define?example=replacement"), "define", 840)
    save(tab.step("Measure"), "measure", 790)
    save(tab.step("Reduce"), "reduce", 970)
    save(tab.step("Combine"), "combine", 830)
    while "That settles it" not in tab.answer:
        tab.reply(0)
    save(tab.step("Select"), "select", 750)
    save(tab.show("What if"), "what-if", 490, "If our figures are wrong")
    save(tab.show("Over all weights"), "efficiency", 1300, "How close each stays")
    for name, (address, part) in MODELS.items():
        tab.open(address)
        within = tab.show(part).page.get_by_role("tabpanel", name=part) if part else tab.page
        within.get_by_test_id("stPlotlyChart").first.screenshot(path=HERE / f"{name}.png")
        shrink(HERE / f"{name}.png")
