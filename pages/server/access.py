"""Who is visiting, and their right to a study, which is checked at every action and download."""

from __future__ import annotations

import ipaddress
import os
import sys
import time
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, replace
from typing import NoReturn
from urllib.parse import urlsplit

import streamlit as st
from streamlit.runtime.scriptrunner import get_script_run_ctx

from ...core.base.errors import InputError
from ...core.study.store import Store, UnknownStudy
from .patches import patch_streamlit
from .sign_in import session_seconds
from .sign_out import sign_ins

LOCAL_OWNER = "local"
NOBODY = ""
PROXY_HEADERS = ("forwarded", "via", "x-real-ip")
CLOSED = (
    "This server is closed, because its sign-in settings have a fault. Tell whoever runs it: "
    "the server's log names the fault."
)
UNSUPPORTED = (
    "This server is closed, because dmrcs cannot run on its version of Streamlit. Tell whoever "
    "runs it: the server's log names the versions."
)
OUTCOME = "sign-in"  # in the address, after a sign-in that failed
FAILURES = {
    "refused": "You were not signed in, because access was refused at the sign-in service. "
    "Try again, or ask whoever runs this server whether your account may use it.",
    "unreachable": "The sign-in service cannot be reached. Try again in a few minutes, or tell "
    "whoever runs this server.",
    "failed": "The sign-in could not be completed. Try again. If it fails again, tell whoever "
    "runs this server: the server's log names the fault.",
}

# Sign-in always ends on the home page, so the tab itself keeps the address it was asked for.
REMEMBER_ADDRESS = "<script>sessionStorage.setItem('dmrcs-address', location.href)</script>"
RETURN_TO_ADDRESS = """<script>{
const asked = sessionStorage.getItem('dmrcs-address');
sessionStorage.removeItem('dmrcs-address');
if (asked && asked !== location.href) location.replace(asked);
}</script>"""


@dataclass(frozen=True)
class Visitor:
    owner: str
    """`NOBODY` for a visitor to a shared server without sign-in."""
    name: str = ""
    vouched: float | None = None
    """When the provider vouched for the account, which it does at each sign-in."""

    @property
    def signed_in(self) -> bool:
        return self.owner not in (NOBODY, LOCAL_OWNER)

    def may_open(self, study_owner: str) -> bool:
        """A study that belongs to no account is guarded by its unguessable id alone."""
        return study_owner in (self.owner, NOBODY, LOCAL_OWNER)

    @property
    def signed_out(self) -> bool:
        return self.vouched is not None and not sign_ins(self.owner).stands(self.vouched)

    def within(self, seconds: float) -> bool:
        """Whether their sign-in still stands, if sign-ins last this long."""
        fresh = self.vouched is not None and time.time() - self.vouched < seconds
        return fresh and not self.signed_out


@dataclass(frozen=True)
class Right:
    """What a page was drawn under. It can be checked later, and from any thread."""

    visitor: Visitor
    tab: str
    study: str | None = None
    link: str | None = None

    def holds(self) -> bool:
        if not admitted(self.visitor):
            return False
        store = Store.default()
        try:
            if self.study is not None:
                return self.visitor.may_open(store.owner(self.study))
            if self.link is not None:
                store.owner(store.follow(self.link))
        except (UnknownStudy, OSError):
            return False
        return True

    def to(self, study_id: str) -> Right:
        return replace(self, study=study_id, link=None)


_RIGHT: ContextVar[Right | None] = ContextVar("right", default=None)


def current_right() -> Right | None:
    """The right that `under` has set, or else that of the page being drawn, if there is one."""
    if (right := _RIGHT.get()) or not (run := get_script_run_ctx(suppress_warning=True)):
        return right
    visitor, address = st.session_state.get("visitor", Visitor(NOBODY)), st.query_params
    return Right(visitor, run.session_id, address.get("study"), address.get("link"))


@contextmanager
def under(right: Right | None) -> Iterator[None]:
    token = _RIGHT.set(right)
    try:
        yield
    finally:
        _RIGHT.reset(token)


def is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"


def _account() -> Visitor:
    vouched = st.user.get("iat") if st.user.get("is_logged_in") else None
    if not isinstance(vouched, int | float):
        return Visitor(NOBODY)
    name = st.user.get("name") or st.user.get("email") or st.user.get("sub")
    return Visitor(f"{st.user.get('iss')}|{st.user.get('sub')}", str(name), vouched)


def admitted(visitor: Visitor | None = None) -> bool:
    """Whether a visitor, by default this tab's, may still use the server."""
    try:
        seconds = session_seconds()
    except InputError:
        return False
    return seconds is None or (visitor or _account()).within(seconds)


def sign_out() -> None:
    """In every tab and on every device. A tab that was left behind cannot end a newer sign-in."""
    if (visitor := _account()).signed_in and not visitor.signed_out:
        sign_ins(visitor.owner).end_all()
    st.logout()


def is_personal(mode: str, address: str, port: int, headers: Mapping[str, str]) -> bool:
    """Whether a request comes from the one owner. `mode` is "" unless it was set explicitly."""
    if mode:
        return mode == "personal"
    headers = {name.lower(): value for name, value in headers.items()}
    if any(name in PROXY_HEADERS or name.startswith("x-forwarded-") for name in headers):
        return False
    # A proxy that adds no header still shows: the browser did not ask for this very server.
    try:
        asked = [urlsplit(f"//{headers.get('host', '')}"), urlsplit(headers.get("origin", ""))]
        direct = all(is_loopback(url.hostname or "") and (url.port or 80) == port for url in asked)
    except ValueError:
        return False
    return direct and is_loopback(address)


def current_visitor() -> Visitor:
    """Shows the sign-in screen, and stops, if the server has sign-in and they have not used it."""
    fault = UNSUPPORTED
    try:
        patch_streamlit()
        fault = CLOSED
        seconds = session_seconds()
    except InputError as error:
        print(f"Error: {error}", file=sys.stderr, flush=True)
        st.error(fault, icon=":material/lock:")
        st.stop()
    outcome = st.query_params.get(OUTCOME)
    if seconds is None:
        where = st.get_option("server.address") or "", st.get_option("server.port")
        personal = is_personal(os.environ.get("DMRCS_MODE", ""), *where, st.context.headers)
        visitor = Visitor(LOCAL_OWNER if personal else NOBODY)
    elif not (visitor := _account()).within(seconds):
        _ask_to_sign_in(visitor, FAILURES.get(outcome or ""))
    # The tab comes back as a new session. The old one runs on while the provider loads, and if it
    # is admitted meanwhile, as when the limit is raised, it must not use up the address.
    elif "leaving_to_sign_in" not in st.session_state:
        st.html(RETURN_TO_ADDRESS, unsafe_allow_javascript=True)
    if outcome:
        del st.query_params[OUTCOME]
    st.session_state["visitor"] = visitor
    return visitor


def _ask_to_sign_in(visitor: Visitor, failure: str | None) -> NoReturn:
    st.title("Sign in to dmrcs")
    ended = "Your session has ended. " if st.user.get("is_logged_in") else ""
    ended = "You have signed out. " if visitor.signed_out else ended
    st.write(f"{ended}Your studies are kept under your account.")
    if failure:  # the address that was asked for is still remembered from the attempt
        st.error(failure, icon=":material/lock:")
    else:
        st.html(REMEMBER_ADDRESS, unsafe_allow_javascript=True)
    st.session_state["leaving_to_sign_in"] = True
    st.button("Sign in", type="primary", on_click=st.login)
    st.stop()
