"""Sign-in follows its files, and says when it fails.

Streamlit watches only the secrets files that it found at first, and loses sight of one that is
deleted. So each use of the secrets looks at the files. It also sends a visitor whom the provider
refused back to the home page without a word, so the outcome is added to that address.
"""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from starlette.requests import Request
from starlette.responses import RedirectResponse, Response
from streamlit import config
from streamlit.runtime.secrets import Secrets
from streamlit.url_util import make_url_path
from streamlit.web.server.starlette import starlette_auth_routes as routes
from streamlit.web.server.starlette.starlette_server_config import USER_COOKIE_NAME

from .access import OUTCOME

_parse = Secrets._parse
_login = routes._auth_login
_callback = routes._auth_callback
_parsed: list[bytes | None] = []


def apply() -> None:
    Secrets._parse = _parse_if_changed  # type: ignore[method-assign,assignment]
    routes._auth_login = _login_with_outcome
    routes._auth_callback = _callback_with_outcome


def _parse_if_changed(secrets: Secrets) -> Mapping[str, Any]:
    global _parsed
    # Streamlit's own lock, which its watcher holds when it calls this.
    with secrets._lock:
        contents = [_content(Path(path)) for path in config.get_option("secrets.files")]
        if contents != _parsed:
            secrets._reset()
            _parsed = contents
        return _parse(secrets)


def _content(path: Path) -> bytes | None:
    try:
        return path.read_bytes()
    except OSError:
        return None


def _home(base_url: str, outcome: str) -> str:
    return f"{make_url_path(base_url, '/')}?{OUTCOME}={outcome}"


async def _login_with_outcome(request: Request, base_url: str) -> Response:
    response = await _login(request, base_url)
    if response.status_code >= 400:
        return RedirectResponse(_home(base_url, "unreachable"), status_code=302)
    return response


async def _callback_with_outcome(request: Request, base_url: str) -> Response:
    """The provider also comes back here after a sign-out, with neither a code nor an error."""
    response, reply = await _callback(request, base_url), request.query_params
    signed_in = any(
        cookie.startswith(f"{USER_COOKIE_NAME}=") and "Max-Age=0" not in cookie
        for cookie in response.headers.getlist("set-cookie")
    )
    if not signed_in and ("error" in reply or "code" in reply):
        outcome = "refused" if reply.get("error") == "access_denied" else "failed"
        response.headers["location"] = _home(base_url, outcome)
    return response
