"""A download is its visitor's own, and lasts no longer than their right to the study.

Streamlit keeps all visitors' files in one store, tells large ones apart by three samples, and
serves them to whoever asks. Here a file's id is a keyed hash of all its bytes and of the right
under which it was made. That right is checked at the click, and again when the file is fetched.
"""

from __future__ import annotations

import hmac
import secrets
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import PurePosixPath
from typing import Any

from streamlit import runtime
from streamlit.proto.BackMsg_pb2 import BackendOperationRequest
from streamlit.proto.ForwardMsg_pb2 import BackendOperationResponse
from streamlit.runtime import memory_media_file_storage
from streamlit.runtime.backend_operation_handler import DeferredFileHandler
from streamlit.runtime.media_file_manager import MediaFileManager
from streamlit.runtime.media_file_storage import MediaFileStorageError
from streamlit.runtime.memory_media_file_storage import MemoryFile, MemoryMediaFileStorage

from .access import Right, current_right, under

ENDED = "Your access to this study has ended."
KEY = secrets.token_bytes(32)

_load = MemoryMediaFileStorage.load_and_get_id
_get = MemoryMediaFileStorage.get_file
_delete = MemoryMediaFileStorage.delete_file
_defer = MediaFileManager.add_deferred
_click = DeferredFileHandler.handle
_rights: dict[str, Right] = {}  # by file id


def apply() -> None:
    for owner, name, replacement in (
        (memory_media_file_storage, "_calculate_file_id", _file_id),
        (MemoryMediaFileStorage, "load_and_get_id", _load_with_right),
        (MemoryMediaFileStorage, "get_file", _get_if_allowed),
        (MemoryMediaFileStorage, "delete_file", _delete_with_right),
        (MediaFileManager, "add_deferred", _defer_with_right),
        (DeferredFileHandler, "handle", _click_if_allowed),
    ):
        setattr(owner, name, replacement)


def _file_id(data: bytes, mimetype: str, filename: str | None = None) -> str:
    digest = hmac.new(KEY, f"{(current_right(), mimetype, filename)!a}\n".encode(), "sha256")
    digest.update(data)
    return digest.hexdigest()


def _load_with_right(storage: MemoryMediaFileStorage, *arguments: Any, **keywords: Any) -> str:
    with under(right := current_right()):
        file_id = _load(storage, *arguments, **keywords)
    if right:
        _rights[file_id] = right
    return file_id


def _get_if_allowed(storage: MemoryMediaFileStorage, filename: str) -> MemoryFile:
    right = _rights.get(PurePosixPath(filename).stem)
    # A page that is adding the file reads it back, and must not fail if the right has just ended.
    if right and right != current_right() and not right.holds():
        raise MediaFileStorageError(ENDED)
    return _get(storage, filename)


def _delete_with_right(storage: MemoryMediaFileStorage, file_id: str) -> None:
    _delete(storage, file_id)
    _rights.pop(file_id, None)


@dataclass(frozen=True)
class _Deferred:
    """A file that is made at the click, with the right under which its button was drawn."""

    make: Callable[[], Any]
    right: Right | None

    def __call__(self) -> Any:
        return self.make()


def _defer_with_right(
    manager: MediaFileManager, make: Callable[[], Any], *arguments: Any, **keywords: Any
) -> str:
    return _defer(manager, _Deferred(make, current_right()), *arguments, **keywords)


async def _click_if_allowed(
    handler: DeferredFileHandler, request: BackendOperationRequest, session_id: str
) -> BackendOperationResponse:
    server = runtime.get_instance()
    entry = server.media_file_mgr._deferred_callables.get(request.deferred_file.file_id)
    right = getattr(entry and entry["callable"], "right", None)
    if right is None or right.holds():
        with under(right):
            return await _click(handler, request, session_id)
    # Drawn again, the page says why.
    if tab := server._session_mgr.get_active_session_info(session_id):
        tab.session.request_rerun(tab.session._client_state)
    return BackendOperationResponse(request_id=request.request_id, error_msg=ENDED)
