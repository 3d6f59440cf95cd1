"""A mock OpenID Connect provider on loopback, and signing in at it."""

import contextlib
import subprocess
import sys

from support.server import answers, free_port, wait_until


@contextlib.contextmanager
def mock_provider():
    """Yields the address of its metadata."""
    port = free_port()
    metadata = f"http://127.0.0.1:{port}/.well-known/openid-configuration"
    command = [sys.executable, "-m", "oidc_provider_mock", "--host", "127.0.0.1", "--port", port]
    with subprocess.Popen(map(str, command), stderr=subprocess.DEVNULL) as provider:
        try:
            wait_until(lambda: answers(metadata), what="the provider")
            yield metadata
        finally:
            provider.kill()


def auth_section(server, metadata):
    return (
        f'[auth]\nredirect_uri = "{server.url}/oauth2callback"\ncookie_secret = "{"s" * 48}"\n'
        f'client_id = "dmrcs"\nclient_secret = "test"\nserver_metadata_url = "{metadata}"\n'
    )


def secrets_file(folder):
    (folder / ".streamlit").mkdir(parents=True, exist_ok=True)
    return folder / ".streamlit" / "secrets.toml"


def change_secrets(server, change):
    path = secrets_file(server.home)
    before = path.read_text()
    # In one step, or a page that is drawn meanwhile would find half a file.
    path.with_suffix(".new").write_text(change(before))
    path.with_suffix(".new").replace(path)
    return before


def signed_in(tab, account, path="/"):
    return authorize(tab.open(path), account)


def authorize(tab, account, reply="Authorize"):
    # The provider's own page asks the internet for its style sheet. That request is never sent.
    tab.page.route(lambda url: not url.startswith("http://127.0.0.1:"), lambda route: route.abort())
    tab.page.get_by_role("button", name="Sign in").click()
    tab.page.locator("input[name=sub]").fill(account)
    tab.page.get_by_role("button", name=reply).first.click(no_wait_after=True)
    tab.page.wait_for_url(f"{tab.server.url}/**")
    tab.requests.clear()
    return tab
