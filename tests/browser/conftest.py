import contextlib
import os
import warnings
from pathlib import Path

import pytest
from playwright.sync_api import Error, sync_playwright

from support.browser import Phone, Tab, launch_chromium, new_context, phone_context
from support.server import Server

TABS = pytest.StashKey()


def pytest_collection_modifyitems(items):
    for item in items:
        if item.path.is_relative_to(Path(__file__).parent):
            item.add_marker(pytest.mark.browser)


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(item):
    """A timeout says only what did not come, so a failure also reports what each tab showed."""
    report = yield
    if report.when == "call" and report.failed:
        for each in item.stash.get(TABS, ()):
            with contextlib.suppress(Error):  # the test may have closed it
                text = each.page.locator("body").inner_text(timeout=5000)
                report.sections.append((each.page.url, " ".join(text.split())[:1500]))
    return report


@pytest.fixture(scope="session")
def chromium():
    with sync_playwright() as playwright:
        try:
            browser = launch_chromium(playwright)
        except Error as error:
            message = (
                "NO BROWSER TEST RAN: Chromium did not start. Run `make chromium`, or set "
                f"DMRCS_CHROMIUM to its path. {error.message.splitlines()[0]}"
            )
            if os.environ.get("CI"):
                pytest.fail(message)
            warnings.warn(message, stacklevel=1)
            pytest.skip(message)
        yield browser
        browser.close()


@pytest.fixture(scope="session")
def server(chromium, tmp_path_factory):
    with Server(tmp_path_factory.mktemp("server")) as running:
        yield running


@pytest.fixture(scope="session")
def profile(chromium):
    """Tabs in one profile share its cache of scripts, which saves seconds on each."""
    return new_context(chromium)


@pytest.fixture
def new_tab(chromium, profile, request):
    """Opens tabs, and checks that none asked anything of the internet."""
    tabs = request.node.stash[TABS] = []

    def make(server, own_profile=False):
        tabs.append(Tab(chromium, server, context=None if own_profile else profile))
        return tabs[-1]

    yield make
    for each in tabs:
        (each.page if each.context is profile else each.context).close()
    local = ("http://127.0.0.1:", "data:", "blob:", "file:")
    assert [url for each in tabs for url in each.requests if not url.startswith(local)] == []


@pytest.fixture(scope="session")
def phone_profile(chromium):
    return phone_context(chromium)


@pytest.fixture
def phone(phone_profile, server, request):
    (phone,) = request.node.stash[TABS] = [Phone(None, server, context=phone_profile)]
    yield phone
    phone.page.close()


@pytest.fixture
def tab(new_tab, server):
    return new_tab(server)
