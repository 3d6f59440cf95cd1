"""Starting the dashboard's server."""

from __future__ import annotations

import os
import socket
import sys
import threading
import time
import webbrowser
from pathlib import Path
from typing import Any

from ...core.base.errors import InputError
from ...core.base.files import write_file
from .access import is_loopback
from .patches import patch_streamlit
from .sign_in import session_seconds

APP = Path(__file__).resolve().parents[2] / "app.py"


def serve(host: str, port: int | None, base_path: str, browser: bool) -> None:
    patch_streamlit()
    from streamlit import net_util
    from streamlit.web import bootstrap, cli

    # Streamlit asks the internet for this machine's address, to print it and to check the origin
    # of a request. No setting stops the second.
    net_util.get_external_ip = net_util.get_internal_ip = lambda: None  # type: ignore[assignment]

    port = _free_port(host, [port] if port else list(range(8501, 8521)))
    near = {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(host, host)
    address = f"http://{f'[{near}]' if ':' in near else near}:{port}/{base_path.strip('/')}"
    start = bootstrap.run

    # Only at this point has Streamlit worked out which files hold its secrets.
    def check_and_start(*arguments: Any, **keywords: Any) -> None:
        if warning := exposure_warning(host, signed_in=session_seconds() is not None):
            print(warning, file=sys.stderr, flush=True)
        if record := os.environ.get("DMRCS_ADDRESS_FILE"):
            write_file(Path(record), address.rstrip("/").encode())
        threading.Thread(target=_announce, args=(near, port, address, browser), daemon=True).start()
        start(*arguments, **keywords)

    bootstrap.run = check_and_start
    options = {
        "server.address": host,
        "server.port": port,
        "server.baseUrlPath": base_path.strip("/"),
        "logger.hideWelcomeMessage": "true",
    }
    cli.main(["run", str(APP), *(f"--{key}={value}" for key, value in options.items())])


def _free_port(host: str, ports: list[int]) -> int:
    for port in ports:
        try:
            socket.create_server(
                (host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET
            ).close()
        except OSError as error:
            cause = error.strerror
        else:
            return port
    raise InputError(
        f"Cannot listen on {host}, port {ports[0]}: {cause}. Try another --port or --host."
    )


def _announce(near: str, port: int, address: str, browser: bool) -> None:
    """Once the server is up."""
    for _ in range(600):
        try:
            socket.create_connection((near, port), timeout=1).close()
            break
        except OSError:
            time.sleep(0.1)
    print(f"The dashboard is at {address} (Ctrl+C stops it).", flush=True)
    if browser and sys.stdout.isatty():
        webbrowser.open(address)


def exposure_warning(host: str, *, signed_in: bool) -> str:
    if is_loopback(host) or signed_in:
        return ""
    return (
        f"Warning: listening on {host} without sign-in. Anyone who can reach this machine can use "
        "the dashboard, and anyone who has a study's address can change it. See docs/server.md."
    )
