import contextlib
import os

import pytest
from hypothesis import settings

# Tests run side by side, so idle BLAS threads would only spin against each other.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
# Nor would a pool of processes find an idle core. Tests of pools ask for their workers by number.
os.environ.setdefault("LOKY_MAX_CPU_COUNT", "1")

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=50, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session", autouse=True)
def private_home(tmp_path_factory):
    """Keep the tests out of the developer's own store, cache and cluster."""
    for name in ("DMRCS_SCHEDULER", "DMRCS_MODE"):
        os.environ.pop(name, None)
    home = tmp_path_factory.mktemp("home")
    os.environ["DMRCS_HOME"] = str(home)
    if "PYTEST_XDIST_WORKER" in os.environ:  # what one worker has fitted, the others need not
        fits = tmp_path_factory.getbasetemp().parent / "fits"
        fits.mkdir(exist_ok=True)
        with contextlib.suppress(OSError):  # Windows may refuse a link
            (home / "cache").symlink_to(fits, target_is_directory=True)
