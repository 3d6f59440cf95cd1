import errno
import math
import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from pathlib import Path

import pytest

from dmrcs import InputError
from dmrcs.core.base import files
from dmrcs.core.study.draft import Draft
from dmrcs.core.study.edits import blank_study
from dmrcs.core.study.inputs import Inputs
from dmrcs.core.study.store import Store, UnknownStudy
from dmrcs.core.study.study import Blob, TableFile
from support.studies import inputs_for, solved


@pytest.fixture(scope="module")
def inputs():
    return solved(inputs_for("table"))


@pytest.fixture
def store(tmp_path):
    return Store(tmp_path / "studies")


def test_each_owner_lists_only_their_own(store, inputs):
    mine, theirs = store.create(inputs.study, "me"), store.create(inputs.study, "them")
    assert [entry.id for entry in store.entries("me")] == [mine]
    store.delete(mine)
    assert (store.entries("me"), store.load(theirs)) == ([], inputs.study)


def test_no_id_reaches_outside_the_store(store, inputs, tmp_path):
    outside = Store(tmp_path / "elsewhere").create(inputs.study, "me")
    inside = store.create(inputs.study, "me")
    store.share(inside)
    for study_id in (
        f"../elsewhere/{outside}",
        str(tmp_path / "elsewhere" / outside),
        f"../{inside}/owner",
        "",
        ".",
    ):
        for action in (store.load, store.delete, store.follow, store.owner):
            with pytest.raises(UnknownStudy):
                action(study_id)


def test_a_link_is_not_the_id_and_can_be_withdrawn(store, inputs):
    study_id = store.create(inputs.study, "me")
    token = store.share(study_id)
    assert store.follow(token) == study_id != token
    store.stop_sharing(study_id)
    with pytest.raises(UnknownStudy):
        store.follow(token)


def test_writers_at_once_lose_no_edit(store, inputs):
    study_id = store.create(inputs.study, "me")
    with ThreadPoolExecutor(4) as pool:
        list(
            pool.map(
                lambda _: store.update(study_id, lambda s: replace(s, seed=s.seed + 1)), range(40)
            )
        )
    assert store.load(study_id).seed == inputs.study.seed + 40


def test_a_full_disk_leaves_the_study_as_it_was(store, inputs, monkeypatch):
    study_id = store.create(inputs.study, "me")

    def full(_):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    with monkeypatch.context() as patch:
        patch.setattr(os, "fsync", full)
        with pytest.raises(InputError, match=r"No space left.*as it was.*try again"):
            store.update(
                study_id,
                lambda study: study.with_table("options", TableFile("n.csv", Blob(b"a\n1"))),
            )
        with pytest.raises(InputError, match="No space left"):
            store.create(inputs.study, "me")
    assert store.load(study_id) == inputs.study
    assert [path.name for path in store.root.iterdir()] == [study_id]


KILLED_IN_MID_SAVE = """
import os, signal, sys
from pathlib import Path
from dmrcs.core.study.store import Store
from dmrcs.core.study.study import Blob, TableFile
left = [int(sys.argv[3])]
def die_in_turn(_):
    left[0] -= 1
    if not left[0]:
        os.kill(os.getpid(), signal.SIGKILL)
os.fsync = die_in_turn
Store(Path(sys.argv[1])).update(sys.argv[2], lambda s: s.with_table("options", TableFile("n.csv", Blob(b"a"))))
"""


@pytest.mark.parametrize("write", [1, 2], ids=["the table", "the manifest"])
def test_a_process_killed_in_mid_save_loses_nothing(store, inputs, write):
    study_id = store.create(inputs.study, "me")
    before = sorted(os.listdir(store.root / study_id))  # noqa: PTH208
    killed = subprocess.run(
        [sys.executable, "-c", KILLED_IN_MID_SAVE, store.root, study_id, str(write)]
    )
    assert killed.returncode == -9
    assert store.load(study_id) == inputs.study
    store.update(study_id, lambda study: replace(study, question="Still works"))
    assert [
        path.name for path in sorted((store.root / study_id).iterdir()) if path.name != "lock"
    ] == before


def test_changed_inputs_make_results_stale_but_weights_do_not(inputs):
    def solution(study):
        return Inputs(inputs.model, study).solution

    study = inputs.study
    assert (
        solution(replace(study, question="Other").preferring(weights={"Price ($)": 1}))
        is inputs.solution
    )
    assert solution(replace(study, seed=2)) is None
    assert solution(Draft({"skip_incomplete": True}).applied(inputs.model, study)) is None
    assert solution(study.with_table("options", TableFile("options.csv", Blob(b"a\n1")))) is None


def test_an_edit_may_not_break_a_sound_study_but_may_build_up_a_new_one(inputs):
    one_criterion = Draft({"criteria": [{"column": "Price ($)", "goal": "min"}]})
    with pytest.raises(InputError, match="at least two"):
        one_criterion.applied(inputs.model, inputs.study)
    assert (
        len(one_criterion.applied(inputs.model, blank_study(inputs.model)).settings["criteria"])
        == 1
    )


@pytest.fixture
def held_open(monkeypatch):
    """As on Windows: a path in this dict refuses that many attempts to replace or delete it."""
    held = {}

    def refusing(change, code):
        def attempt(*paths, **options):
            if held.get(path := Path(paths[-1]), 0) > 0:
                held[path] -= 1
                error = PermissionError(errno.EACCES, "Access is denied")
                error.winerror = code
                raise error
            return change(*paths, **options)

        return attempt

    monkeypatch.setattr(os, "replace", refusing(os.replace, 5))
    monkeypatch.setattr(os, "unlink", refusing(os.unlink, 32))
    return held


def test_saving_unsharing_and_deleting_wait_for_a_reader_on_windows(store, inputs, held_open):
    study_id = store.create(inputs.study, "me")
    manifest, link = (
        store.root / study_id / "study.json",
        store.root / "links" / store.share(study_id),
    )
    held_open[manifest] = 3
    store.update(study_id, lambda study: replace(study, question="Saved"))
    assert (store.load(study_id).question, held_open[manifest]) == ("Saved", 0)
    held_open.update({manifest: 3, link: 3})
    store.delete(study_id)
    assert not manifest.exists() and not link.exists()


def test_a_file_that_stays_open_is_not_blamed_on_the_disk(store, inputs, held_open, monkeypatch):
    monkeypatch.setattr(files, "IN_USE_SECONDS", 0.1)
    study_id, plan = store.create(inputs.study, "me"), store.root / "plan.xlsx"
    held_open.update({store.root / study_id / "study.json": math.inf, plan: math.inf})
    with pytest.raises(InputError, match="another program has it open") as caught:
        store.update(study_id, lambda study: replace(study, question="Lost"))
    assert "disk" not in str(caught.value)
    assert store.load(study_id).question == inputs.study.question
    with pytest.raises(InputError, match=r"plan\.xlsx cannot be written: another program"):
        files.write_file(plan, b"")


def test_an_old_table_that_is_open_does_not_fail_the_save(store, inputs, held_open):
    study_id = store.create(inputs.study, "me")
    held_open.update(dict.fromkeys((store.root / study_id).glob("?" * 64), math.inf))
    table = TableFile("options.csv", Blob(b"a\n1"))
    store.update(study_id, lambda study: study.with_table("options", table))
    assert held_open and store.load(study_id).tables["options"] == table
