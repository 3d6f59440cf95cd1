"""Share the tests among workers so that little is done twice and no core idles.

A browser test spends a third of its time waiting. So the first worker computes, at a low priority,
in the gaps that the others leave while they drive their browsers.
"""

import gc
import os

import psutil
import pytest
from xdist.scheduler import LoadFileScheduling

BROWSER = "tests/browser/"
# Longest first: the short files that follow fill whatever gaps these leave.
LONGEST = (
    "tests/models/stockpile/",
    "tests/browser/test_phone",
    "tests/browser/server/",
    "tests/browser/models/",
    "tests/browser/",
    "tests/models/spares/",
    "tests/test_examples",
    "tests/test_docs",
    "tests/models/",
    "tests/test_",
    "tests/cli/",
    "tests/core/study/",
    "tests/pages/",
    "tests/core/jobs/",
    "tests/core/decide/",
    "tests/core/tables/",
)


class ByModelOrFile(LoadFileScheduling):
    """A model's tests stay on one worker, which compiles it and solves its example once."""

    def _split_scope(self, nodeid):
        file = super()._split_scope(nodeid)
        if file == "tests/browser/test_home.py":  # both open every example, which a server caches
            return "tests/browser/test_phone.py"
        return "/".join(file.split("/")[:3]) if file.startswith("tests/models/") else file

    def _assign_work_unit(self, node):
        browses = node.gateway.id != "gw0"
        suited = (scope for scope in self.workqueue if scope.startswith(BROWSER) == browses)
        if scope := next(suited, None):
            self.workqueue.move_to_end(scope, last=False)
        super()._assign_work_unit(node)

    def _reschedule(self, node):
        # Once nothing waits for a browser, a worker without a core of its own only slows the rest.
        surplus = int(node.gateway.id.removeprefix("gw")) >= (os.cpu_count() or 1)
        if surplus and not any(scope.startswith(BROWSER) for scope in self.workqueue):
            node.shutdown()
        super()._reschedule(node)


@pytest.hookimpl
def pytest_xdist_make_scheduler(config, log):
    return ByModelOrFile(config, log)


@pytest.hookimpl(trylast=True)
def pytest_collection_modifyitems(items):
    def place(item):
        found = (i for i, start in enumerate(LONGEST) if item.nodeid.startswith(start))
        return next(found, len(LONGEST))

    items.sort(key=place)


def pytest_collection_finish(session):
    gc.freeze()  # the collector need not search the libraries and the tests again and again
    browsers = any(item.nodeid.startswith(BROWSER) for item in session.items)
    if browsers and psutil.POSIX and os.environ.get("PYTEST_XDIST_WORKER") == "gw0":
        os.nice(5)
