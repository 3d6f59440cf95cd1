import os
import warnings
from pathlib import Path

import pytest
from playwright.sync_api import Error, sync_playwright

from support.browser import Server, Tab, launch_chromium


def pytest_collection_modifyitems(items):
    for item in items:
        if item.path.is_relative_to(Path(__file__).parent):
            item.add_marker(pytest.mark.browser)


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


@pytest.fixture
def new_tab(chromium):
    """Opens tabs, each as a separate visitor, and checks that none asked anything of the internet."""
    tabs = []

    def make(server, **options):
        tabs.append(Tab(chromium, server, **options))
        return tabs[-1]

    yield make
    for each in tabs:
        each.context.close()
    local = ("http://127.0.0.1:", "data:", "blob:", "file:")
    assert [url for each in tabs for url in each.requests if not url.startswith(local)] == []


@pytest.fixture
def tab(new_tab, server):
    return new_tab(server)
