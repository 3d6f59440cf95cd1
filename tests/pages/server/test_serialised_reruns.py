"""Old downloads wait for a click that is on its way, and are then let go."""

import pytest
from streamlit.runtime.media_file_manager import MediaFileManager
from streamlit.runtime.media_file_storage import MediaFileStorageError
from streamlit.runtime.memory_media_file_storage import MemoryMediaFileStorage

from dmrcs.pages.server import serialised_reruns


def test_a_replaced_download_outlasts_many_runs_but_not_two_sweeps(monkeypatch):
    serialised_reruns.serialise_reruns()
    manager = MediaFileManager(MemoryMediaFileStorage("/media"))
    old, new = (manager.add_deferred(lambda: b"plan", "text/csv", "button") for _ in range(2))
    monkeypatch.setattr(serialised_reruns, "GRACE", float("inf"))
    monkeypatch.setattr(serialised_reruns, "_swept", float("-inf"))
    for _ in range(5):
        manager.remove_orphaned_files()
    assert manager.execute_deferred(old).endswith(".csv")

    monkeypatch.setattr(serialised_reruns, "GRACE", 0)
    manager.remove_orphaned_files()
    with pytest.raises(MediaFileStorageError, match="not found"):
        manager.execute_deferred(old)
    assert manager.execute_deferred(new).endswith(".csv")
