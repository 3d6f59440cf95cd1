"""The history is only added to, travels with the study, and survives a failed save."""

import errno
import io
import json
import os
import shutil
import zipfile
from dataclasses import replace
from itertools import count
from pathlib import Path

import pytest

import dmrcs
from dmrcs.core import tasks
from dmrcs.core.study import store as stores
from dmrcs.core.study.archive import from_archive, to_archive
from dmrcs.core.study.edits import with_settings
from dmrcs.core.study.history.recording import with_stored_choice_recorded
from dmrcs.core.study.history.revisions import before_replacement, opened, restored
from dmrcs.core.study.inputs import Inputs
from dmrcs.core.study.store import UPDATE, Store
from dmrcs.core.study.study import Blob, TableFile
from dmrcs.models import get_model
from support.vans import PRICE, VANS, decided, written

FIXTURES = Path(__file__).parents[3] / "fixtures"


def reasons(result):
    return [each["reason"] for each in result.history()["decisions"]]


def study_of(result):
    return result._decision.inputs.study


@pytest.fixture(scope="module")
def forty(tmp_path_factory):
    folder = tmp_path_factory.mktemp("forty")
    result = decided(folder)
    for quarter in range(40):
        result = result.update(
            {"options": written(folder, VANS.replace("350", f"{351 + quarter}"))}
        )
    return study_of(result)


def test_a_reason_never_moves_to_another_plan(tmp_path):
    result = decided(tmp_path)
    for other in (result, result.prefer(choice="Cheap", reason="Cheapest")):
        assert other.prefer(choice="Far")._decision.reason == ""
    result.prefer(choice="Far").save(tmp_path / "s.dmrcs")
    again = dmrcs.run(tmp_path / "s.dmrcs")
    assert reasons(again) == ["A fair balance", ""]
    # To ask for no choice shows the recommendation, and removes nothing.
    assert again.prefer(choice=None).to_dict()["chosen"] == "Middle"
    again.prefer(choice=None).save(tmp_path / "s.dmrcs")
    assert dmrcs.run(tmp_path / "s.dmrcs").history() == again.history()


def test_a_record_says_who_when_and_on_what(tmp_path, monkeypatch):
    monkeypatch.setenv("DMRCS_USER", "Stores")
    result = dmrcs.example("replacement")
    result.prefer(choice=result.recommended, reason="Agreed").save(tmp_path / "s.dmrcs")
    history = dmrcs.run(tmp_path / "s.dmrcs").history()
    (record,), (revision,) = history["decisions"], history["revisions"]
    assert (record["recorded_by"], record["revision"]) == ("Stores", 1)
    assert record["recorded_at"] >= revision["kept_at"] > "2020"
    assert record["ranges"]["cost"] == pytest.approx(
        result.to_dict()["ranges"][result.recommended]["cost"]
    )
    assert revision["tables"] == {"records": study_of(result).tables["records"].blob.digest}


def test_saving_over_other_decisions_keeps_their_file(tmp_path):
    path = tmp_path / "s.dmrcs"
    decided(tmp_path).save(path)
    first = path.read_bytes()
    decided(tmp_path).save(path)
    assert path.read_bytes() == first and len([*tmp_path.glob("*.dmrcs")]) == 1
    decided(tmp_path, choice="Far", reason="Range").save(path)
    assert (tmp_path / "s.earlier-1.dmrcs").read_bytes() == first


def test_any_revision_opens_and_replays(forty, tmp_path):
    (tmp_path / "s.dmrcs").write_bytes(to_archive(forty))
    for number in (1, 17, 41):
        then = dmrcs.run(tmp_path / "s.dmrcs", revision=number)
        assert then.plan()["Range (km)"].tolist() == [349 + number]
        assert any("later revision" in each for each in then.warnings) == (number < 41)
    with pytest.raises(dmrcs.InputError, match=r"no revision 42\. This study has 41"):
        dmrcs.run(tmp_path / "s.dmrcs", revision=42)


def test_going_back_removes_nothing(forty):
    back = restored(Inputs(get_model("table"), forty), 1)
    assert back.tables == opened(forty, 1).tables and back.results.keys() >= {"solution"}
    assert back.history.revisions[:-1] == forty.history.revisions


def test_undoing_again_goes_further_back_and_is_listed_as_such(forty):
    inputs = Inputs(get_model("table"), forty)
    for number in (40, 39, 38):
        assert before_replacement(inputs, "options") == number
        inputs = Inputs(inputs.model, restored(inputs, number))
    assert [each["restores"] for each in dmrcs.Result(inputs).history()["revisions"][-4:]] == [
        None,
        40,
        39,
        38,
    ]


def test_opening_reads_none_of_the_history(forty, tmp_path, monkeypatch):
    read, opening = [], zipfile.ZipFile.open
    content, store = to_archive(forty), Store(tmp_path)
    study_id = store.create(forty, "me")
    monkeypatch.setattr(
        zipfile.ZipFile, "open", lambda z, e: read.append(e.filename) or opening(z, e)
    )
    assert from_archive(content, "s.dmrcs") == forty
    assert read and not [name for name in read if name.startswith("history/")]
    stores._blob.cache_clear()
    assert store.load(study_id) == forty and stores._blob.cache_info().misses < len(read)


def test_a_table_that_did_not_change_is_stored_once():
    result = dmrcs.example("refresh")
    for cost in (11_000, 12_000):
        result = result.update(settings={"refresh_cost": cost})
    with zipfile.ZipFile(io.BytesIO(to_archive(study_of(result)))) as archive:
        contents = [archive.read(name) for name in archive.namelist()]
    assert contents.count(study_of(result).tables["parts"].blob.content) == 1
    assert len(set(contents)) == len(contents)


@pytest.mark.parametrize("damage", [None, b"other"])
def test_a_damaged_history_is_refused_and_never_saved_over(forty, damage):
    member, buffer = f"history/{forty.history.revisions[3].manifest}", io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(to_archive(forty))) as old, zipfile.ZipFile(buffer, "w") as new:
        for name in old.namelist():
            if content := (damage if name == member else old.read(name)):
                new.writestr(name, content)
    with pytest.raises(dmrcs.InputError, match="damaged"):
        to_archive(from_archive(buffer.getvalue(), "s.dmrcs"))


@pytest.mark.parametrize("path", sorted(FIXTURES.glob("format-1/*.dmrcs")), ids=lambda p: p.stem)
def test_a_choice_of_format_1_becomes_a_record(path):
    stored = from_archive(path.read_bytes(), path.name)
    study = with_stored_choice_recorded(get_model(stored.model), stored)
    found = [(each.id, each.reason) for each in study.history.decisions]
    choice = stored.preferences.choice
    assert found == [(choice, stored.preferences.reason)] * bool(choice)


@pytest.mark.parametrize("lost", [False, True])
def test_a_choice_of_format_2_outlasts_inputs_that_were_changed_under_it(lost, tmp_path):
    path, model = FIXTURES / "format-2" / "refresh.dmrcs", get_model("refresh")
    then, stored = dmrcs.run(path).history()["decisions"][0], from_archive(path.read_bytes(), "")
    stale = replace(stored, settings={**stored.settings, "refresh_cost": 1234.0})
    if lost:
        parts = stale.tables["parts"]
        stale = stale.with_table("parts", replace(parts, blob=Blob(parts.blob.content + b"\n")))
    (tmp_path / "s.dmrcs").write_bytes(to_archive(stale))
    result = dmrcs.run(tmp_path / "s.dmrcs")
    (record,) = result.history()["decisions"]
    assert (record["values"], record["reason"]) == (then["values"], "Agreed at the review")
    assert record["decision"] == ({} if lost else then["decision"])
    assert (
        result._decision.inputs.settings == Inputs(model, with_settings(model, stale, {})).settings
    )
    result.save_report(tmp_path / "report.html")


class Killed(BaseException):
    """Nothing catches it, as nothing runs after a kill."""


@pytest.mark.parametrize("fault", [Killed(), OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))])
def test_an_update_that_stops_at_any_write_leaves_the_study_before_or_after(
    fault, tmp_path, monkeypatch
):
    before, store = study_of(decided(tmp_path)), Store.default()
    waiting = before.with_table(
        "options", TableFile("new.csv", Blob(VANS.replace("100", "90").encode()))
    )
    seen, write = Inputs(get_model("table"), before).provenance, stores.write_atomically
    for last in count():
        study_id, writes = store.create(before, "me"), count()
        store.keep_pending(study_id, waiting, UPDATE)

        def failing(path, content, writes=writes, last=last):
            if next(writes) == last:
                raise fault
            write(path, content)

        request = {"study": study_id, "step": "update", "workers": 1}
        request["options"] = {"notes": [], "before": seen}
        with monkeypatch.context() as patch:
            patch.setattr(stores, "write_atomically", failing)
            try:
                tasks.perform(request, lambda *_: None, get_model)
                break
            except (Killed, dmrcs.InputError):
                assert to_archive(store.load(study_id)) == to_archive(before)
    after = from_archive(to_archive(store.load(study_id)), "s.dmrcs")
    assert last > 3 and len(after.history.revisions) == 2
    assert dmrcs.Result(Inputs(get_model("table"), after)).front[PRICE]["Cheap"] == 90


def test_a_store_of_format_2_gives_its_record_to_the_dashboard(tmp_path):
    from dmrcs.pages.parts.workspace import loaded

    store = Store(shutil.copytree(FIXTURES / "format-2" / "store", tmp_path / "store"))
    study_id = json.loads((FIXTURES / "format-2" / "expected.json").read_text())["store"]["solved"]
    assert loaded(store, study_id).history.record.reason == "Agreed at the review"
    assert loaded(store, study_id) == store.load(study_id)
