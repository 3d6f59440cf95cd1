"""Every change that dmrcs makes to Streamlit is applied from here, once its private parts are found."""

from __future__ import annotations

from functools import cache

from ...core.base.private_apis import require

# By the file that uses them.
PRIVATE_APIS = {
    "serialised_reruns": (
        "runtime.app_session:AppSession.handle_backmsg",
        "runtime.app_session:AppSession._scriptrunner",
        "runtime.scriptrunner.script_runner:ScriptRunner._script_thread",
        "runtime.scriptrunner_utils.script_run_context:SCRIPT_RUN_CONTEXT_ATTR_NAME",
        "runtime.scriptrunner_utils.script_run_context:ScriptRunContext.has_script_started",
        "runtime.media_file_manager:MediaFileManager.remove_orphaned_files",
        "runtime.media_file_manager:MediaFileManager._drop_deferred_id",
    ),
    "patch_downloads": (
        "runtime.memory_media_file_storage:_calculate_file_id",
        "runtime.memory_media_file_storage:MemoryMediaFileStorage.load_and_get_id",
        "runtime.memory_media_file_storage:MemoryMediaFileStorage.get_file",
        "runtime.memory_media_file_storage:MemoryMediaFileStorage.delete_file",
        "runtime.media_file_manager:MediaFileManager.add_deferred",
        "runtime.media_file_manager:MediaFileManager._deferred_callables",
        "runtime.backend_operation_handler:DeferredFileHandler.handle",
        "runtime.runtime:Runtime._session_mgr",
        "runtime.session_manager:SessionManager.get_active_session_info",
        "runtime.app_session:AppSession.request_rerun",
        "runtime.app_session:AppSession._client_state",
    ),
    "patch_sign_in": (
        "runtime.secrets:Secrets._parse",
        "runtime.secrets:Secrets._reset",
        "runtime.secrets:Secrets._lock",
        "url_util:make_url_path",
        "web.server.starlette.starlette_auth_routes:_auth_login",
        "web.server.starlette.starlette_auth_routes:_auth_callback",
        "web.server.starlette.starlette_server_config:USER_COOKIE_NAME",
    ),
    "access": ("runtime.scriptrunner:get_script_run_ctx",),
    "server": (
        "net_util:get_external_ip",
        "net_util:get_internal_ip",
        "web.bootstrap:run",
        "web.cli:main",
    ),
}


@cache
def patch_streamlit() -> None:
    require("streamlit", [part for parts in PRIVATE_APIS.values() for part in parts])
    from . import patch_downloads, patch_sign_in, serialised_reruns

    serialised_reruns.serialise_reruns()
    patch_downloads.apply()
    patch_sign_in.apply()
