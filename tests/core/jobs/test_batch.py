import os

import numpy as np
import pytest
from threadpoolctl import threadpool_info

from dmrcs.core.base.errors import InputError
from dmrcs.core.jobs.run import Run
from support.cluster import process_id, refuse, square_or_die


@pytest.mark.parametrize("workers", [1, 2])
def test_results_keep_their_order_and_progress_reaches_the_end(workers):
    heard = []
    run = Run(workers=workers, report=lambda done, message: heard.append(done))
    assert run.map(abs, range(0, -8, -1), "") == list(range(8))
    assert heard == [count / 8 for count in range(9)]


def test_an_empty_batch_needs_no_workers():
    assert Run(workers=2, scheduler="not an address").map(abs, [], "") == []


def test_two_workers_are_other_processes():
    assert os.getpid() not in Run(workers=2).map(process_id, range(4), "")


def test_blas_runs_on_one_thread():
    def threads(_):
        np.ones((2, 2)) @ np.ones((2, 2))
        return {pool["num_threads"] for pool in threadpool_info() if pool["prefix"] != "libgomp"}

    assert Run().map(threads, [0], "") == [{1}]


def test_bad_input_in_a_worker_keeps_its_message_and_the_next_batch_runs():
    with pytest.raises(InputError, match="Row 3 is wrong"):
        Run(workers=2).map(refuse, [3, 3], "")
    assert Run(workers=2).map(abs, [-1, -2], "") == [1, 2]


def test_the_work_of_a_worker_that_dies_is_run_again(tmp_path):
    items = [(number, tmp_path / "died" if number == 5 else None) for number in range(10)]
    assert Run(workers=2).map(square_or_die, items, "") == [number**2 for number in range(10)]
    assert (tmp_path / "died").exists()


def test_workers_that_keep_dying_end_in_a_message(tmp_path):
    items = [(1, None), (2, tmp_path / "missing" / "never written")]
    with pytest.raises(InputError, match="worker process stopped"):
        Run(workers=2).map(square_or_die, items, "")
