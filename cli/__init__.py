"""The `dmrcs` command. Each command imports what it needs, so that none pays for the others."""

from __future__ import annotations

import atexit
import gc
import os
import sys
from functools import partial
from pathlib import Path
from typing import Annotated, Literal

import typer
from typer import Option

from ..core.base.version import VERSION
from .algorithms import compare, tune
from .exits import ending_cleanly
from .fitting import fit, life, plan_tests
from .history import history, update
from .options import Scheduler
from .steps import given
from .studies import new, run, what_if
from .tables import decide

app = typer.Typer(add_completion=False, pretty_exceptions_enable=False, rich_markup_mode=None)
for command in (new, run, update, history, what_if, decide, fit, plan_tests, life, compare, tune):
    app.command()(command)


@app.callback(invoke_without_command=True)
def dashboard(
    context: typer.Context,
    host: Annotated[str, Option(help="The address to listen on.")] = "127.0.0.1",
    port: Annotated[
        int | None, Option(min=1, max=65535, help="8501, or the next free one.")
    ] = None,
    mode: Annotated[
        Literal["personal", "shared"] | None,
        Option(envvar="DMRCS_MODE", help="One owner, or visitors kept apart."),
    ] = None,
    base_path: Annotated[str, Option(help="The path that a reverse proxy serves it under.")] = "",
    scheduler: Scheduler = None,
    version: Annotated[bool, Option("--version", help="Print the version.")] = False,
    browser: Annotated[bool, Option(help="Open a browser tab.")] = True,
) -> None:
    """Decisions with several competing goals. With no command, open the dashboard."""
    if version:
        print(f"dmrcs {VERSION}")
        raise typer.Exit
    if context.invoked_subcommand is None:
        from ..pages.server.launch import serve

        os.environ.update(given(DMRCS_MODE=mode, DMRCS_SCHEDULER=scheduler))
        serve(host, port, base_path, browser)


@app.command(hidden=True)
def work() -> None:
    """Do one job for the dashboard."""
    from ..core.jobs.worker import serve
    from ..core.tasks import perform
    from ..models import get_model

    serve(partial(perform, get_model=get_model))


def main() -> None:
    if sys.argv[1:2] == ["decide"]:
        gc.disable()  # a large table makes a million small objects, with no cycles among them
        atexit.register(gc.freeze)
    for name in ("stdout", "stderr"):
        if (stream := getattr(sys, name)) is None:  # it was closed before the command began
            setattr(sys, name, stream := Path(os.devnull).open("w"))  # noqa: SIM115
        # Windows would write files and pipes in its code page, which lacks most of Unicode.
        encoding = None if stream.isatty() else "utf-8"
        stream.reconfigure(encoding=encoding, errors="backslashreplace")
    with ending_cleanly(sys.argv[1] if sys.argv[1:] else "", "--json" in sys.argv):
        # On Windows, Typer would expand $$, ~ and * in the names of columns and options.
        app(prog_name="dmrcs", windows_expand_args=False)
