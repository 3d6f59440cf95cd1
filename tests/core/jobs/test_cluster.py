import os
import socket
import sys
import time
from collections import Counter
from functools import partial

import numpy as np
import psutil
import pytest

from dmrcs.core.base.errors import InputError
from dmrcs.core.jobs import cluster as dask_path
from dmrcs.core.jobs import versions
from dmrcs.core.jobs.run import Run
from support.cluster import local_cluster, process_id, refuse, stalls_on_second_item
from support.studies import inputs_for, solved

pytest.importorskip("distributed")


@pytest.fixture(scope="module")
def cluster():
    with local_cluster(workers=2) as running:
        yield running


def test_both_workers_share_a_batch_and_listen_only_on_loopback(cluster):
    used = Run(scheduler=cluster.address).map(process_id, range(20), "")
    assert set(used) == {worker.pid for worker in cluster.workers}
    for process in cluster.scheduler, *cluster.workers:
        sockets = psutil.Process(process.pid).net_connections()
        assert {entry.laddr.ip for entry in sockets} == {"127.0.0.1"}


def test_items_arrive_untouched_and_in_order(cluster):
    # Dask would run the first as a task, and merge the equal ones.
    items = [(abs, -1), [1, (2, 3)], {"a": None}, 7, 7]
    heard = []
    run = Run(scheduler=cluster.address, report=lambda done, message: heard.append(done))
    assert run.map(repr, items, "") == [repr(item) for item in items]
    assert heard == [count / 5 for count in range(6)]


def test_bad_input_on_a_worker_keeps_its_message(cluster):
    with pytest.raises(InputError) as caught:
        Run(scheduler=cluster.address).map(refuse, [4], "")
    assert str(caught.value) == "Row 4 is wrong."


def pretend(monkeypatch, changes):
    own = {**versions.installed(), **changes}
    monkeypatch.setattr(versions, "installed", lambda: own)


@pytest.mark.parametrize("name", ["python", "numpy", "distributed"])
def test_other_versions_are_named_before_any_task_is_sent(cluster, monkeypatch, name):
    from distributed import Client

    dask_path.disconnect(cluster.address)
    real = versions.installed()[name]
    pretend(monkeypatch, {name: "0.1"})
    monkeypatch.setattr(Client, "submit", lambda *_, **__: pytest.fail("Work was sent."))
    with pytest.raises(InputError, match=f"it has {name} {real}, where this machine has 0.1"):
        Run(scheduler=cluster.address).map(abs, [1], "")


class Fatal:
    """Ends the process that unpickles it, as code from another Python may."""

    def __reduce__(self):
        return os._exit, (1,)


@pytest.mark.parametrize("name", ["python", versions.CODE])
def test_a_worker_that_missed_the_check_compares_before_it_unpickles(cluster, monkeypatch, name):
    run = Run(scheduler=cluster.address)
    assert run.map(abs, [-1], "") == [1]  # the connection is kept, so the check is not made again
    with monkeypatch.context() as patch:
        pretend(patch, {name: "0.1"})
        with pytest.raises(InputError, match=f"it has {name} .* where this machine has 0.1"):
            run.map(Fatal(), [1, 2], "")
    assert set(run.map(process_id, range(20), "")) == {worker.pid for worker in cluster.workers}


def test_a_worker_without_this_dmrcs_survives_and_is_named(cluster, monkeypatch):
    monkeypatch.setattr(dask_path.run_piece, "__name__", "added_in_a_later_release")
    with pytest.raises(InputError, match="no dmrcs, or an older one"):
        Run(scheduler=cluster.address).map(abs, [1], "")
    assert [worker.poll() for worker in cluster.workers] == [None, None]


def test_the_source_is_compared_by_content_but_not_by_line_endings(tmp_path):
    (tmp_path / "models").mkdir()
    digests = []
    for text in b"x = 1\n", b"x = 1\r\n", b"x = 2\n":
        (tmp_path / "models" / "a.py").write_bytes(text)
        digests.append(versions.source_digest(tmp_path))
    assert digests[0] == digests[1] != digests[2]


def test_a_worker_with_another_version_is_refused(cluster, monkeypatch):
    pretend(monkeypatch, {"dmrcs": "0.0.0"})
    with pytest.raises(InputError, match=r"Every worker needs dmrcs 0\.0\.0"):
        Run(scheduler=cluster.address).map(abs, [1], "")


def test_a_study_equals_that_of_one_process_even_if_a_worker_is_killed_midway(cluster):
    inputs = inputs_for("spares", service_life=1, simulations=200, replications=6)
    alone = solved(inputs, cache=False).solution
    victim = cluster.workers[0]

    def kill_midway(done, message):
        if done > 0.8 and victim.poll() is None:
            victim.kill()
            victim.wait()

    for options in {}, {"report": kill_midway}:
        assert victim.poll() is None
        shared = solved(inputs, cache=False, scheduler=cluster.address, **options).solution
        assert np.array_equal(shared.alternatives.values, alone.alternatives.values)
        assert np.array_equal(shared.alternatives.decisions, alone.alternatives.decisions)
        assert shared.details == alone.details
    assert victim.poll() is not None
    cluster.add_workers(1)


def test_work_in_the_hands_of_a_killed_worker_goes_to_the_other(cluster, tmp_path):
    victim, survivor = cluster.workers

    def kill_midway(done, message):
        if done > 0.2:
            victim.kill()

    task = partial(stalls_on_second_item, victim.pid, tmp_path)
    used = Run(scheduler=cluster.address, report=kill_midway).map(task, range(30), "")
    assert Counter(used) == {victim.pid: 1, survivor.pid: 29}
    victim.wait()
    cluster.add_workers(1)


def test_no_workers_and_then_no_scheduler_each_get_a_message(monkeypatch):
    with local_cluster(workers=0) as empty:
        with monkeypatch.context() as patch:
            patch.setattr(dask_path, "NO_WORKER_SECONDS", 0.5)
            with pytest.raises(InputError, match=f"{empty.address} has no workers"):
                Run(scheduler=empty.address).map(abs, [1], "")

        empty.add_workers(1)
        run = Run(scheduler=empty.address, report=lambda done, _: done and empty.scheduler.kill())
        with pytest.raises(InputError, match=f"{empty.address} was lost"):
            run.map(time.sleep, [0.2] * 20, "")


@pytest.mark.parametrize("listening", [False, True], ids=["closed port", "silent port"])
def test_an_unreachable_scheduler_is_named(listening, monkeypatch):
    monkeypatch.setattr(dask_path, "CONNECT_SECONDS", 0.5)
    with socket.socket() as reserved:
        reserved.bind(("127.0.0.1", 0))
        if listening:
            reserved.listen()
        address = f"tcp://127.0.0.1:{reserved.getsockname()[1]}"
        with pytest.raises(InputError, match=f"No Dask scheduler answers at {address}"):
            Run(scheduler=address).map(abs, [1], "")


@pytest.mark.parametrize("address", ["127.0.0.1", "tcp://:8786", "tcp://127.0.0.1:99999"])
def test_a_malformed_address_shows_the_right_form(address):
    with pytest.raises(InputError, match="should look like tcp://HOST:8786"):
        Run(scheduler=address).map(abs, [1], "")


def test_without_dask_the_message_says_how_to_get_it(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(InputError, match="cluster extra"):
        Run(scheduler="tcp://127.0.0.1:0").map(abs, [1], "")
