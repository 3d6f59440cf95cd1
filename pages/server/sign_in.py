"""The server's sign-in settings. Streamlit takes unreadable ones for none, so they are checked here."""

from __future__ import annotations

import codecs
import math
import threading
import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import streamlit as st
from streamlit import config
from streamlit.errors import StreamlitSecretNotFoundError

from ...core.base.errors import InputError
from ...core.base.words import listing
from .patches import patch_streamlit

SESSION_HOURS = 12
SERVER_KEYS = ("redirect_uri", "cookie_secret")
PROVIDER_KEYS = ("client_id", "client_secret", "server_metadata_url")

# A file that is deleted, or caught empty while it is saved, must not open the server to all.
WAS_ON = threading.Event()


def session_seconds() -> float | None:
    """How long a sign-in lasts, or None if the server has no sign-in. Any doubt is an error."""
    patch_streamlit()
    secrets = _secrets()
    if not isinstance(auth := secrets.get("auth"), Mapping):
        if WAS_ON.is_set():
            raise InputError(
                "The [auth] section of secrets.toml is gone. Put it back, or restart the server "
                "to run without sign-in."
            )
        if "auth" in map(str.lower, secrets) or _mentions_sign_in(secrets):
            raise InputError("secrets.toml has sign-in settings, but not under the line [auth].")
        return None
    WAS_ON.set()
    provider = auth.get("default", auth)
    missing = [key for key in SERVER_KEYS if not auth.get(key)]
    missing += [key for key in PROVIDER_KEYS if key not in provider]
    if missing:
        raise InputError(f"The [auth] section of secrets.toml lacks {listing(missing)}.")
    hours = auth.get("session_hours", SESSION_HOURS)
    if type(hours) not in (int, float) or not 0 < hours < math.inf:
        raise InputError("session_hours in secrets.toml must be a number above 0, without quotes.")
    return float(hours) * 3600


def _mentions_sign_in(section: Mapping[str, Any]) -> bool:
    return any(
        key in (*SERVER_KEYS, "server_metadata_url")
        or (isinstance(value, Mapping) and _mentions_sign_in(value))
        for key, value in section.items()
    )


def _secrets() -> Mapping[str, Any]:
    for path in map(Path, config.get_option("secrets.files")):
        if path.suffix == ".toml" and (fault := _fault(path)):
            raise InputError(f"The sign-in settings in {path} cannot be read: {fault}.")
    try:
        return st.secrets.to_dict()
    except (StreamlitSecretNotFoundError, OSError, ValueError) as error:
        if getattr(error, "error_id", "") == "no-secrets-found":
            return {}
        raise InputError(f"The sign-in settings cannot be read: {error}") from None


def _fault(path: Path) -> str:
    try:
        content = path.read_bytes()
        if content.startswith(codecs.BOM_UTF8):
            return "the file starts with a byte-order mark. Save it as UTF-8 without one"
        tomllib.loads(content.decode())
    except FileNotFoundError:
        return "it is a link to a file that is missing" if path.is_symlink() else ""
    except OSError as error:
        return str(error.strerror)
    except UnicodeDecodeError:
        return "the file is not UTF-8. Save it as UTF-8, without a byte-order mark"
    except tomllib.TOMLDecodeError as error:
        backslash = ". A value with a backslash needs 'single quotes'" if b"\\" in content else ""
        return f"{error}{backslash}"
    return ""
