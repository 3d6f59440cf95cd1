"""A server that several people share."""

import asyncio
import contextlib
import threading
from types import SimpleNamespace

import pytest

from dmrcs.core.study.archive import from_archive
from support.browser import Tab
from support.provider import (
    auth_section,
    authorize,
    change_secrets,
    mock_provider,
    secrets_file,
    signed_in,
)
from support.server import Server, answers, free_port, wait_until


@pytest.fixture(scope="module")
def shared(chromium, tmp_path_factory):
    with Server(
        tmp_path_factory.mktemp("shared"),
        "--mode",
        "shared",
        "--base-path",
        "tools/dmrcs",
        base="/tools/dmrcs",
    ) as server:
        yield server


def shared_link(tab):
    tab.step("Select").show("Record and share").expand("Share with colleagues").click("Make a link")
    return tab.page.get_by_test_id("stCode").inner_text().strip().removeprefix(tab.server.url)


def assert_no_download(tab, label, reason):
    downloads = []
    tab.page.on("download", lambda download: downloads.append(download))
    tab.page.get_by_role("button", name=label).click()
    tab.sees(reason)
    assert downloads == [] and "Traceback" not in tab.server.log.read_text()


def test_visitors_are_kept_apart_and_a_guest_changes_nothing_but_stakeholders(new_tab, shared):
    owner = new_tab(shared).open("/Define?example=table").fill("The question", "A private matter")
    link = shared_link(owner.step("Combine").move_weight(0, 6))
    guest = new_tab(shared, own_profile=True)
    assert "A private matter" not in guest.open().text
    assert "A private matter" not in guest.click("Open the example").sees("What are we").text
    guest.open(link).sees("Rowan Compact fits your priorities").sees("A private matter")
    assert owner.study_id not in link + guest.page.content()
    guest.click_map(0.12, 0.15).sees("Larch HD fits your priorities")
    guest.show("Stakeholders").fill("Stakeholder's name", "Plant").click(
        "Add with the current weights"
    )
    assert "Your choice" not in guest.step("Select").show("Record and share").text
    assert not guest.step("Define").page.locator("input[type=file]").count()
    owner.step("Combine").sees("Rowan Compact fits your priorities").show("Stakeholders").sees(
        "The compromise is Larch HD"
    )

    guest.step("Select").sees("marked as a guest's")
    report = guest.download("Decision report").decode()
    assert "A guest's trial." in report and '<div class="name">Larch HD<' in report
    assert "own priorities lead to Rowan Compact" in report
    kept, owners = (
        from_archive(guest.download("Study file"), "").preferences,
        owner.saved.preferences,
    )
    assert kept.weights == owners.weights
    assert kept.stakeholders["Trial weights of a guest"] == owners.stakeholders["Plant"]
    assert answers(guest.fetched)

    owner.step("Select").show("Record and share").expand("Share with colleagues").click(
        "Stop sharing"
    )
    assert not answers(guest.fetched)
    assert_no_download(guest, "Study file", "There is no such study")
    assert b"A guest's trial" not in owner.download("Decision report")
    guest.open(link).sees("may have stopped sharing it")


def test_a_colleague_answers_their_own_questions_and_becomes_a_stakeholder(new_tab, shared):
    def always(tab, name):
        """Prefer whichever side is nearer to the plan of that name."""
        while tab.page.locator(".question").count():
            cells = tab.page.locator(".question tbody tr").first.locator("td").all_inner_texts()
            tab.reply(int(("cheaper" in cells[2]) == (name == "Cheapest")))
        return tab.sees("That settles it")

    owner = always(new_tab(shared).open("/Combine?example=warranty"), "Cheapest")
    guest = new_tab(shared, own_profile=True).open(shared_link(owner))
    always(guest.sees("Question 1"), "Most generous")
    guest.fill("Your name", "Sales").click("Add me as a stakeholder").sees("Sales is now")
    owner.step("Combine").sees("better than “Cheapest”").show("Stakeholders")
    assert "generous" in owner.page.get_by_role("row", name="Sales").inner_text()


def test_a_link_is_made_where_the_expander_is_slow_to_open(new_tab, shared):
    tab = new_tab(shared).open("/Select?example=table").show("Record and share")
    devtools = tab.context.new_cdp_session(tab.page)
    devtools.send("Animation.enable")
    devtools.send("Animation.setPlaybackRate", {"playbackRate": 1 / 8})  # as on a busy machine
    tab.expand("Share with colleagues")
    expander = tab.page.locator("details").filter(has_text="Share with colleagues")
    assert expander.evaluate("e => e.scrollHeight - e.clientHeight") == 0
    tab.page.get_by_role("button", name="Make a link").click(delay=300)
    tab.sees("Combine?link=")


def test_a_request_through_a_proxy_is_not_the_owner(new_tab, server):
    new_tab(server).open("/Define?example=table").fill("The question", "For the owner alone")
    assert "For the owner alone" in new_tab(server).open().text
    with reverse_proxy(server) as proxy:
        assert "For the owner alone" not in new_tab(proxy).open().sees("keeps no list").text


@contextlib.contextmanager
def reverse_proxy(server):
    """The least telling proxy there can be: it passes bytes on, and adds no header."""

    async def copy(reader, writer):
        with contextlib.suppress(OSError), contextlib.closing(writer):
            while data := await reader.read(65536):
                writer.write(data)
                await writer.drain()

    async def relay(reader, writer):
        from_server, to_server = await asyncio.open_connection("127.0.0.1", server.port)
        await asyncio.gather(copy(reader, to_server), copy(from_server, writer))

    port, finished = free_port(), threading.Event()

    async def listen():
        listener = await asyncio.start_server(relay, "127.0.0.1", port)
        await asyncio.to_thread(finished.wait)
        listener.close()

    threading.Thread(target=lambda: asyncio.run(listen()), daemon=True).start()
    url = f"http://127.0.0.1:{port}"
    try:
        wait_until(lambda: answers(f"{url}/_stcore/health"))
        yield SimpleNamespace(url=url, log=server.log)
    finally:
        finished.set()


@pytest.fixture(scope="module")
def provider():
    with mock_provider() as metadata:
        yield metadata


@pytest.fixture(scope="module")
def sign_in_server(chromium, provider, tmp_path_factory):
    """It starts without sign-in, but with other secrets in the user's home folder."""
    user = tmp_path_factory.mktemp("user")
    secrets_file(user).write_text('[database]\npassword = "x"\n')
    with Server(tmp_path_factory.mktemp("sign-in"), env={"HOME": str(user)}) as server:
        tab = Tab(chromium, server).open().sees("Decide when goals compete")
        tab.context.close()
        yield server


@pytest.fixture
def with_sign_in(sign_in_server, provider):
    secrets_file(sign_in_server.home).write_text(auth_section(sign_in_server, provider))
    return sign_in_server


def test_with_sign_in_studies_belong_to_their_owner(new_tab, with_sign_in):
    owner = signed_in(new_tab(with_sign_in, own_profile=True), "first-account")
    owner.sees("Signed in as first-account")
    owner.open("/Define?example=table").fill("The question", "Pumps for the north site")
    address, link = f"/Define?study={owner.study_id}", shared_link(owner)
    assert "Pumps for the north site" in owner.open().text

    other = new_tab(with_sign_in, own_profile=True)
    assert "north site" not in other.open(address).sees("Sign in to dmrcs").text
    signed_in(other, "second-account", link).sees("Shared with you").sees("north site")
    assert "north site" not in other.open().text
    other.open(address).sees("There is no such study")


def test_a_session_ends_at_its_limit_and_broken_settings_close_the_server(new_tab, with_sign_in):
    owner = signed_in(new_tab(with_sign_in, own_profile=True), "first-account")
    owner.sees("Signed in as").open("/Define?example=table").fill("The question", "Kept")
    address, watcher = f"/Define?study={owner.study_id}", new_tab(with_sign_in, own_profile=True)

    left_open = Tab(None, with_sign_in, context=owner.context).open(address).step("Select")
    assert left_open.download("Study file") and answers(left_open.fetched)

    sound = change_secrets(with_sign_in, lambda text: text.replace('"test"', '"te\\st"'))
    assert "Sign in" not in watcher.open(address).sees("This server is closed").text
    owner.fill("The question", "Changed while closed").sees("This server is closed")
    assert "needs 'single quotes'" in with_sign_in.log.read_text()

    change_secrets(with_sign_in, lambda _: f"{sound}session_hours = 0.0001\n")
    wait_until(lambda: "Your session has ended" in owner.open(address).text)
    assert not answers(left_open.fetched)
    assert_no_download(left_open, "Decision report", "Your session has ended")
    change_secrets(with_sign_in, lambda _: sound)
    beside = Tab(None, with_sign_in, context=owner.context)
    wait_until(lambda: "Signed in as" in beside.open().text)

    def slowly(route):
        # The old session is valid again, so the tab draws the study while it waits to leave.
        beside.page.wait_for_timeout(3000)
        route.continue_()

    owner.page.route("**/auth/login*", slowly)
    authorize(owner, "first-account").sees("What are we deciding")
    assert owner.page.get_by_label("The question").first.input_value() == "Kept"


def test_each_report_is_its_visitors_own_to_the_last_byte(new_tab, with_sign_in):
    tabs = [signed_in(new_tab(with_sign_in, own_profile=True), name) for name in ("ann", "bob")]
    for tab in tabs:
        tab.sees("Signed in as").open("/Select?example=table").show("Record and share")
    for tab, amount in zip([*tabs, *tabs], ("71,000", "72,000", "74,000", "74,000"), strict=True):
        report = tab.fill("Why", f"It saves {amount}.").download("Decision report")
        assert len(report) > 1 << 20 and f"It saves {amount}.".encode() in report
    assert tabs[0].fetched != tabs[1].fetched


def test_signing_out_holds_for_every_tab_and_device_of_the_account(new_tab, with_sign_in):
    laptop = signed_in(new_tab(with_sign_in, own_profile=True), "cy").sees("Signed in as")
    editing, reading = (Tab(None, with_sign_in, context=laptop.context) for _ in range(2))
    editing.open("/Define?example=table").fill("The question", "Kept")
    address = f"/Select?study={editing.study_id}"
    assert reading.open(address).download("Study file") and answers(reading.fetched)
    phone = signed_in(new_tab(with_sign_in, own_profile=True), "cy").sees("Kept")

    laptop.page.get_by_role("button", name="Sign out").click()
    laptop.page.wait_for_url("**/end_session*")
    laptop.requests.clear()
    assert not answers(reading.fetched)
    assert_no_download(reading, "Decision report", "You have signed out")
    editing.fill("The question", "Changed").sees("You have signed out")
    assert editing.saved.question == "Kept"
    # The phone still has its cookie.
    assert "Kept" not in phone.open(address).sees("You have signed out").text
    authorize(phone, "cy").sees("Which one, and how sure")


def test_a_sign_in_that_fails_says_why_and_can_be_tried_again(new_tab, with_sign_in, provider):
    tab = new_tab(with_sign_in, own_profile=True).open("/Combine?example=table")
    authorize(tab, "dee", "Deny").sees("access was refused")
    with mock_provider() as stopped:
        sound = change_secrets(with_sign_in, lambda text: text.replace(provider, stopped))
        tab.page.get_by_role("button", name="Sign in").click()
        tab.page.locator("input[name=sub]").fill("dee")

        def hold(route):
            replies.append(route.fetch(max_redirects=0).headers["location"])
            route.fulfill(body="")

        replies = []
        tab.page.route("**/oauth2/authorize*", hold, times=1)
        with tab.page.expect_navigation():
            tab.page.get_by_role("button", name="Authorize").first.click()
    tab.open(replies[0].removeprefix(with_sign_in.url)).sees("could not be completed")
    tab.page.get_by_role("button", name="Sign in").click()
    tab.sees("cannot be reached")
    change_secrets(with_sign_in, lambda _: sound)
    authorize(tab, "dee").sees("What wins under which priorities")
    with_sign_in.log.write_text("")  # Streamlit logs both faults in full


def test_secrets_that_are_deleted_and_put_back_reopen_the_server(new_tab, with_sign_in):
    tab = signed_in(new_tab(with_sign_in, own_profile=True), "eve").sees("Signed in as eve")
    path = secrets_file(with_sign_in.home)
    sound = path.read_text()
    path.unlink()
    tab.open().sees("This server is closed")
    path.write_text(sound)
    tab.open().sees("Signed in as eve")
