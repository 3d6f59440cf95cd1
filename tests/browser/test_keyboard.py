"""From one's own file to a report, without a mouse."""

from playwright.sync_api import expect

VANS = b"Van,Price,Range\nCheap,30000,200\nMiddle,45000,380\nFar,60000,450\nSlow,50000,300\n"


def next_step(tab, step):
    tab.tab_to(f"Next: {step}").press("Enter")
    expect(tab.page).to_have_title(f"{step} · dmrcs")
    expect(tab.settle().page.locator("h1")).to_be_in_viewport()
    expect(tab.page.get_by_test_id("stMain")).to_be_focused()
    return tab


def test_every_step_works_from_the_keyboard_and_opens_at_its_top(tab):
    # Playwright takes a moment to start catching file dialogs, so it listens from the outset.
    with tab.page.expect_file_chooser() as chooser:
        tab.open().tab_to("Use my data").press("Enter").sees("What are we deciding")
        tab.tab_to("Upload").press("Enter")
    chooser.value.set_files({"name": "vans.csv", "mimeType": "text/csv", "buffer": VANS})
    tab.sees("4 options in 3 columns")
    tab.tab_to("Price").type("Less").press("ArrowDown", "Enter")
    tab.tab_to("Range").type("More").press("ArrowDown", "Enter")
    assert "on Price and Range" in next_step(tab, "Measure").answer

    next_step(tab, "Reduce").tab_to("Hard limits").press("Enter")
    tab.tab_to("At most").type("55000").press("Enter").sees("1 option breaks a limit")

    next_step(tab, "Combine").tab_to("Questions").tab_to("Middle")
    tab.page.get_by_role("tab", name="Questions").focus()
    tab.press("ArrowRight", "Enter").tab_to("Your weights on the map")
    tab.press("ArrowLeft").sees("fits your priorities")
    tab.page.get_by_role("tab", name="Weights").focus()
    tab.tab_to("Equal weights").press("Enter")
    tab.press("Shift+Tab", "PageUp", "PageUp")
    tab.sees("58% of the weight").sees("Middle fits your priorities")
    tab.tab_to("The contenders").press("ArrowRight", "Enter").sees("What each contender gains")
    tab.tab_to("Show the numbers").press("Enter")

    next_step(tab, "Select").tab_to("The plan").press("End", "ArrowLeft", "Enter")
    tab.tab_to("Your choice").type("Cheap").press("ArrowDown", "Enter")
    tab.tab_to("Why").type("The budget was cut.").tab_to("Record this").press("Enter")
    tab.sees("Reason: The budget was cut.").tab_to("Decision report")
    with tab.page.expect_download() as download:
        tab.press("Enter")
    assert b"The budget was cut." in download.value.path().read_bytes()
