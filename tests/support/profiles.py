"""Chromium, and browser profiles that keep the dashboard's scripts compiled between tests."""

import os
import shutil

QUIET = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--disable-quic",
    "--disable-gpu",
    "--no-first-run",
]
# A profile's tabs share one process, and so its compiled scripts. Streaming would parse each
# script again regardless, and no tab lives long enough to repay the optimising compilers.
THRIFTY = ["--process-per-site", "--js-flags=--no-script-streaming --no-maglev --no-turbofan"]


def launch_chromium(playwright, flags=()):
    """`DMRCS_CHROMIUM`, a Chromium on the path, or Playwright's own."""
    # The headless shell has no window of its own to draw, which saves a seventh of the work.
    names = ("chromium-headless-shell", "chromium", "chromium-browser", "google-chrome")
    path = os.environ.get("DMRCS_CHROMIUM") or next(filter(None, map(shutil.which, names)), None)
    return playwright.chromium.launch(executable_path=path, args=[*QUIET, *flags])


def new_context(browser, theme="light", width=1280):
    size = {"width": width, "height": 900}
    return browser.new_context(viewport=size, color_scheme=theme, reduced_motion="reduce")


def phone_context(browser, theme="light"):
    size = {"width": 390, "height": 844}
    return browser.new_context(
        viewport=size, color_scheme=theme, reduced_motion="reduce", has_touch=True, is_mobile=True
    )


def kept_warm(context):
    """An empty first tab keeps the profile's process alive when the others close."""
    page = context.new_page()
    page.route("**", lambda route: route.fulfill(content_type="text/html", body=""))
    page.goto("http://127.0.0.1/")
    page.unroute("**")
    return context


def forget_visitor(context, origins):
    """Leave a warm profile with its scripts, and with nothing that tells who used it."""
    first, *others = context.pages
    for page in others:
        page.close()
    context.clear_cookies()
    devtools = context.new_cdp_session(first)
    for origin in origins:
        devtools.send("Storage.clearDataForOrigin", {"origin": origin, "storageTypes": "all"})
    devtools.detach()
    assert context.storage_state() == {"cookies": [], "origins": []}
