"""A visitor's reruns are serialised, so that no action is lost to the next.

Streamlit stops a run as soon as another action arrives, even before the callback that saves an
edit. Typing a value and clicking a link is two actions, a tenth of a second apart. No setting
changes this, so the next action is held here until the callbacks of the last have run.

Each run also gives every download button a new id, and the end of anyone's run throws the old ids
away. A click may still be on its way with one, so they are kept a little longer.
"""

from __future__ import annotations

import asyncio
import time
from collections import deque
from weakref import WeakKeyDictionary

from streamlit.proto.BackMsg_pb2 import BackMsg
from streamlit.runtime.app_session import AppSession
from streamlit.runtime.media_file_manager import MediaFileManager
from streamlit.runtime.scriptrunner_utils.script_run_context import SCRIPT_RUN_CONTEXT_ATTR_NAME

ACTIONS = ("rerun_script", "backend_operation_request")  # the second is a download
GRACE = 10.0  # seconds between sweeps; it takes two to remove a download

_handle = AppSession.handle_backmsg
_sweep = MediaFileManager.remove_orphaned_files
_drop = MediaFileManager._drop_deferred_id
_swept = -GRACE
_spared: set[str] = set()
_waiting: WeakKeyDictionary[AppSession, deque[BackMsg]] = WeakKeyDictionary()


def serialise_reruns() -> None:
    AppSession.handle_backmsg = _receive  # type: ignore[method-assign,assignment]
    MediaFileManager.remove_orphaned_files = _sweep_seldom  # type: ignore[method-assign,assignment]
    MediaFileManager._drop_deferred_id = _spare_once  # type: ignore[method-assign,assignment]


def _receive(session: AppSession, message: BackMsg) -> None:
    if message.WhichOneof("type") not in ACTIONS:
        _handle(session, message)
    elif session in _waiting:
        _waiting[session].append(message)
    else:
        _waiting[session] = deque([message])
        _hand_on(session)


def _hand_on(session: AppSession) -> None:
    messages = _waiting[session]
    while messages and not _in_callbacks(session):
        _handle(session, messages.popleft())
    if messages:
        asyncio.get_running_loop().call_later(0.01, _hand_on, session)
    else:
        del _waiting[session]


def _in_callbacks(session: AppSession) -> bool:
    thread = runner._script_thread if (runner := session._scriptrunner) else None
    if thread is None or not thread.is_alive():
        return False
    context = getattr(thread, SCRIPT_RUN_CONTEXT_ATTR_NAME, None)
    return context is None or not context.has_script_started


def _sweep_seldom(manager: MediaFileManager) -> None:
    global _swept
    if time.monotonic() - _swept >= GRACE:
        _swept = time.monotonic()
        _sweep(manager)


def _spare_once(manager: MediaFileManager, file_id: str) -> None:
    if file_id in _spared:
        _spared.remove(file_id)
        _drop(manager, file_id)
    else:
        _spared.add(file_id)
