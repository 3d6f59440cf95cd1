import contextlib
import os
import warnings
from pathlib import Path

import pytest
from playwright.sync_api import Error, sync_playwright

from support.browser import Phone, Tab
from support.profiles import (
    THRIFTY,
    forget_visitor,
    kept_warm,
    launch_chromium,
    new_context,
    phone_context,
)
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
            browser = launch_chromium(playwright, THRIFTY)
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
    return kept_warm(new_context(chromium))


@pytest.fixture(scope="session")
def spare_profiles():
    """For the visitors of a test that keeps several apart."""
    return []


@pytest.fixture
def new_tab(chromium, profile, spare_profiles, request):
    """Opens tabs, and checks that none asked anything of the internet."""
    tabs = request.node.stash[TABS] = []

    def make(server, own_profile=False):
        context = profile
        if own_profile:
            context = spare_profiles.pop() if spare_profiles else kept_warm(new_context(chromium))
        tabs.append(Tab(chromium, server, context=context))
        return tabs[-1]

    yield make
    for each in tabs:
        each.page.close()
        if each.context is not profile:
            forget_visitor(each.context, [f"http://127.0.0.1:{each.server.port}"])
            spare_profiles.append(each.context)
    local = ("http://127.0.0.1:", "data:", "blob:", "file:")
    assert [url for each in tabs for url in each.requests if not url.startswith(local)] == []


@pytest.fixture(scope="session")
def phone_profile(chromium):
    return kept_warm(phone_context(chromium))


@pytest.fixture
def phone(phone_profile, server, request):
    (phone,) = request.node.stash[TABS] = [Phone(None, server, context=phone_profile)]
    yield phone
    phone.page.close()


@pytest.fixture
def tab(new_tab, server):
    return new_tab(server)
