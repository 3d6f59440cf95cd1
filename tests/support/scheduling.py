"""Share the tests among workers so that little is done twice and none idles at the end."""

import pytest
from xdist.scheduler import LoadFileScheduling

# Longest first: the short files that follow fill whatever gaps these leave.
LONGEST = (
    "tests/models/stockpile/",
    "tests/browser/test_phone",
    "tests/browser/server/",
    "tests/test_docs",
    "tests/models/spares/",
    "tests/browser/",
    "tests/test_",
    "tests/models/",
    "tests/cli/",
    "tests/core/tables/",
)


class ByModelOrFile(LoadFileScheduling):
    """A model's tests stay on one worker, which compiles it and solves its example once."""

    def _split_scope(self, nodeid):
        file = super()._split_scope(nodeid)
        return "/".join(file.split("/")[:3]) if file.startswith("tests/models/") else file


@pytest.hookimpl
def pytest_xdist_make_scheduler(config, log):
    return ByModelOrFile(config, log)


@pytest.hookimpl(trylast=True)
def pytest_collection_modifyitems(items):
    def place(item):
        found = (i for i, start in enumerate(LONGEST) if item.nodeid.startswith(start))
        return next(found, len(LONGEST))

    items.sort(key=place)
