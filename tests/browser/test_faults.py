"""Faults in mid-search lose nothing, and leave a way forward."""

import psutil

from support.server import wait_until


def searching(tab):
    """A search that is under way, on inputs that have no front yet."""
    tab.open("/Reduce?example=warranty").expand("Method")
    return start_search(tab.fill("Offers to try", 1_000_000).sees("out of date"))


def start_search(tab):
    tab.page.get_by_role("button", name="Find the best").click()
    wait_until(tab.server.workers, what="a worker")
    return tab


def alive(processes):
    return [
        each for each in processes if each.is_running() and each.status() != psutil.STATUS_ZOMBIE
    ]


def test_cancel_a_killed_worker_and_a_closed_tab(new_tab, server):
    tab = searching(new_tab(server))
    tab.page.get_by_role("button", name="Cancel").click()
    tab.sees("Cancelled")
    wait_until(lambda: not server.workers(), 10, "the workers to stop")
    tab.step("Select").sees("out of date").click("Go to Reduce")

    start_search(tab).server.workers()[0].kill()
    tab.sees("Nothing was lost")

    tab.expand("Method").fill("Offers to try", 6001)
    address = f"/Select?study={start_search(tab).study_id}"
    tab.page.close()
    wait_until(lambda: not server.workers(), 240, "the search to end")
    new_tab(server).open(address).sees("Decision report")


def test_a_killed_server_takes_its_workers_along_and_keeps_the_study(new_tab, server):
    tab = searching(new_tab(server))
    address, workers = f"/Reduce?study={tab.study_id}", server.workers()
    server.kill()
    server.start()
    wait_until(lambda: not alive(workers), 20, "the workers to stop")
    assert "out of date" in tab.open(address).sees("Find the best").answer
