"""A file belongs to one visitor, and nothing is done under a right that has ended."""

import ast
from pathlib import Path

import pytest
from streamlit.runtime.media_file_storage import MediaFileKind, MediaFileStorageError
from streamlit.runtime.memory_media_file_storage import MemoryMediaFileStorage
from streamlit.testing.v1 import AppTest

from dmrcs.core.study.store import Store
from dmrcs.models.examples import solved_example
from dmrcs.pages.parts import jobs
from dmrcs.pages.server.access import NOBODY, Right, Visitor, under
from dmrcs.pages.server.patches import patch_streamlit

ROOT = Path(__file__).parents[3]
ANYONE = Visitor(NOBODY)


def stored(storage, right, content, kind=MediaFileKind.DOWNLOADABLE):
    patch_streamlit()
    with under(right):
        return storage.load_and_get_id(content, "text/html", kind, "report.html")


@pytest.mark.parametrize("kind", MediaFileKind)
def test_a_files_identity_depends_on_every_byte_and_on_its_visitor(kind):
    storage, size = MemoryMediaFileStorage("/media"), 2 << 20
    one, other = Right(ANYONE, "one tab"), Right(ANYONE, "another")
    for at in (0, size // 4, size // 2, 3 * size // 4, size - 1):
        content = bytes(at) + b"x" + bytes(size - at - 1)
        mine, theirs = (stored(storage, right, content, kind) for right in (one, other))
        assert mine != theirs and mine == stored(storage, one, content, kind)
        assert storage.get_file(f"{mine}.html").content == content


@pytest.mark.parametrize(
    ("end", "owner_keeps_it"), [(Store.stop_sharing, True), (Store.delete, False)]
)
def test_an_address_that_was_handed_out_ends_with_the_right(end, owner_keeps_it):
    store, storage = Store.default(), MemoryMediaFileStorage("/media")
    study = store.create(solved_example("table"), NOBODY)
    guests = stored(storage, Right(ANYONE, "guest", link=store.share(study)), b"plan")
    owner = Right(ANYONE, "owner", study)
    assert storage.get_file(guests).content == b"plan"
    end(store, study)
    with pytest.raises(MediaFileStorageError):
        storage.get_file(guests)
    assert owner.holds() is owner_keeps_it


def test_a_guests_progress_bar_ends_with_their_link(monkeypatch):
    def page(study):
        import streamlit as st

        from dmrcs.pages.parts import jobs

        if not st.session_state.pop("redrawn", False):
            st.session_state["redrawn"] = True
            jobs._progress(study, guest=True)
            del st.session_state["redrawn"]

    store, queue = Store.default(), type(jobs.QUEUE)([], 2)
    monkeypatch.setattr(queue, "_start_next", lambda: None)
    monkeypatch.setattr(jobs, "QUEUE", queue)
    study = store.create(solved_example("table"), NOBODY)
    queue.submit(study, {"study": study})
    tab = AppTest.from_function(page, args=(study,), default_timeout=120)
    tab.query_params["link"] = store.share(study)
    assert tab.run().get("progress")
    store.stop_sharing(study)
    assert not tab.run().get("progress") and not tab.exception


def test_every_callback_is_guarded():
    def guarded(node):
        return ast.unparse(node).startswith("guarded(")

    bare = set()
    for path in [ROOT / "app.py", *(ROOT / "pages").rglob("*.py")]:
        nodes = list(ast.walk(ast.parse(path.read_text(encoding="utf-8"))))
        assigned = [node for node in nodes if isinstance(node, ast.Assign) and guarded(node.value)]
        bare |= {
            ast.unparse(node.value)
            for node in nodes
            if isinstance(node, ast.keyword) and (node.arg or "").startswith("on_")
            if not guarded(node.value) and not isinstance(node.value, ast.Constant)
        } - {ast.unparse(node.targets[0]) for node in assigned}
    assert bare == {"st.login", "sign_out"}
