"""Sign-in fails closed."""

import codecs
import threading
import time
from pathlib import Path

import pytest
import streamlit as st
from streamlit.runtime.secrets import Secrets
from streamlit.testing.v1 import AppTest
from streamlit.testing.v1.util import patch_config_options

from dmrcs import InputError
from dmrcs.pages.server import access, sign_in, sign_out
from support.command import dmrcs
from support.server import free_port

ROOT = Path(__file__).parents[3]
SOUND = b"""[auth]
redirect_uri = "http://127.0.0.1:8501/oauth2callback"
cookie_secret = "hush-hush"
client_id = "dmrcs"
client_secret = "test"
server_metadata_url = "http://127.0.0.1:9/metadata"
"""
FAULTS = {
    "byte-order mark": codecs.BOM_UTF8 + SOUND,
    "line 3.*backslash": SOUND.replace(b"hush-hush", rb"hush\hush"),
    "not UTF-8": SOUND.decode().encode("utf-16"),
    "line 1": SOUND.replace(b"[auth]", b"[auth"),
    "not under the line": SOUND.replace(b"[auth]", b""),
    r"not under the line \[auth": SOUND.replace(b"[auth]", b"[authentication]"),
    "lacks cookie_secret": SOUND.replace(b"hush-hush", b""),
    "lacks client_id": SOUND.replace(b"client_id", b"client"),
    "lacks redirect_uri": b"[auth]",
    "session_hours": SOUND + b'session_hours = "8"',
    "above 0": SOUND + b"session_hours = 0",
}


@pytest.fixture
def secrets(tmp_path, monkeypatch):
    """The path of the one secrets file of a server that has just started."""
    monkeypatch.setattr(Secrets, "_maybe_install_file_watchers", lambda self: None)
    monkeypatch.setattr(st, "secrets", Secrets())
    monkeypatch.setattr(sign_in, "WAS_ON", threading.Event())
    with patch_config_options({"secrets.files": [str(tmp_path / "secrets.toml")]}):
        yield tmp_path / "secrets.toml"
    st.secrets._reset()


@pytest.mark.parametrize("fault", FAULTS)
def test_each_fault_is_named_and_the_secret_is_not(secrets, fault):
    secrets.write_bytes(FAULTS[fault])
    with pytest.raises(InputError, match=fault) as caught:
        sign_in.session_seconds()
    assert "hush" not in str(caught.value)


@pytest.mark.parametrize("make", [Path.mkdir, lambda path: path.symlink_to("gone.toml")])
def test_a_mount_or_link_that_went_wrong_is_a_fault(secrets, make):
    make(secrets)
    with pytest.raises(InputError, match=r"secrets\.toml cannot be read"):
        sign_in.session_seconds()


def test_no_file_or_other_secrets_mean_no_sign_in(secrets):
    assert sign_in.session_seconds() is None
    secrets.write_text('[database]\npassword = "x"')
    assert sign_in.session_seconds() is None


@pytest.mark.parametrize("lose", [Path.unlink, lambda path: path.write_text("")])
def test_sign_in_does_not_turn_off_while_the_server_runs(secrets, lose):
    secrets.write_bytes(SOUND)
    assert sign_in.session_seconds()
    lose(secrets)
    with pytest.raises(InputError, match="is gone"):
        sign_in.session_seconds()
    secrets.write_bytes(SOUND)
    assert sign_in.session_seconds()


def test_a_second_file_takes_effect_while_the_server_runs(secrets):
    (first := secrets.with_name("first.toml")).write_text('[database]\npassword = "x"')
    with patch_config_options({"secrets.files": [str(first), str(secrets)]}):
        assert sign_in.session_seconds() is None
        secrets.write_bytes(SOUND)
        assert sign_in.session_seconds() and st.secrets["auth"]["client_id"] == "dmrcs"


@pytest.mark.parametrize("damaged", [False, True])
def test_a_sign_out_outlasts_a_restart_and_ends_only_earlier_sign_ins(damaged):
    account, now = f"idp|{damaged}", time.time()
    for vouched in (now - 50, now - 90):
        assert sign_out.sign_ins(account).stands(vouched)
    sign_out.sign_ins(account).end_all()
    if damaged:
        sign_out.sign_ins(account).path.write_text("[1")
    sign_out._read.cache_clear()
    standing = [sign_out.sign_ins(account).stands(now + shift) for shift in (-90, -50, 60)]
    assert standing == [False, False, True]
    assert sign_out.sign_ins("idp|another").stands(now - 90)


@pytest.mark.parametrize(
    ("setting", "hours_ago", "admitted"),
    [
        (b"", 11.9, True),
        (b"", 12.1, False),
        (b"session_hours = 0.5", 0.6, False),
        (b"session_hours = 48", 47, True),
        (b"", None, False),
    ],
)
def test_a_session_lasts_as_long_as_is_set(secrets, monkeypatch, setting, hours_ago, admitted):
    secrets.write_bytes(SOUND + setting)
    claims = {"iat": int(time.time() - hours_ago * 3600)} if hours_ago else {}
    monkeypatch.setattr(st, "user", {"is_logged_in": True, **claims})
    assert access.admitted() is admitted


@pytest.mark.parametrize(
    "script", ["app.py", *(f"pages/{p.name}" for p in sorted(ROOT.glob("pages/[1-5]_*.py")))]
)
def test_started_through_streamlit_no_page_is_drawn(secrets, script):
    secrets.write_bytes(FAULTS["byte-order mark"])
    page = AppTest.from_file(str(ROOT / script), default_timeout=120)
    page.query_params["example"] = "table"
    page.run()
    assert [each.value for each in page.error] == [access.CLOSED]
    assert not (page.title or page.button or page.markdown or page.exception)


def test_the_command_refuses_to_start(tmp_path):
    (tmp_path / ".streamlit").mkdir()
    (tmp_path / ".streamlit" / "secrets.toml").write_bytes(FAULTS["byte-order mark"])
    done = dmrcs("--no-browser", "--port", free_port(), cwd=tmp_path)
    assert (done.returncode, done.stdout) == (2, "")
    assert done.stderr.startswith("Error: ") and done.stderr.count("\n") == 1
    assert "byte-order mark" in done.stderr and str(tmp_path) in done.stderr
