"""A job can end at any moment of a page's run."""

from dataclasses import replace
from pathlib import Path

import pytest
from streamlit.testing.v1 import AppTest

from dmrcs.core.jobs.queue import JobQueue
from dmrcs.core.study.store import Store
from dmrcs.core.tasks import perform
from dmrcs.models import get_model
from dmrcs.models.examples import solved_example
from dmrcs.pages.parts import jobs

APP = str(Path(__file__).parents[3] / "app.py")


@pytest.fixture
def queue(monkeypatch):
    """Its jobs wait until the test does them."""
    queue = JobQueue([], 2)
    monkeypatch.setattr(queue, "_start_next", lambda: None)
    monkeypatch.setattr(jobs, "QUEUE", queue)
    return queue


def answer(page):
    return next(each.proto.body for each in page.get("html") if 'class="answer"' in each.proto.body)


def test_a_search_that_ends_while_reduce_is_drawn_is_shown(queue, monkeypatch):
    page = AppTest.from_file(APP, default_timeout=120).switch_page("pages/3_Reduce.py")
    study = solved_example("refresh")
    page.query_params["study"] = study_id = Store.default().create(replace(study, results={}), "")
    next(each for each in page.run().button if each.label.startswith("Find the best")).click().run()
    assert "Searching for every" in answer(page)

    job, searching = queue.get(study_id), jobs.searching

    def ends_once_asked(seen):
        found = searching(seen)
        if job.active:
            perform({**job.request, "workers": 1}, lambda *_: None, get_model)
            job.state = "done"
        return found

    monkeypatch.setattr(jobs, "searching", ends_once_asked)
    assert "The choice comes down to" in answer(page.run())
    assert not page.exception
