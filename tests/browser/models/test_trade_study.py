"""Trade studies as people lay them out, from upload to choice."""

from pathlib import Path

SAVED = Path(__file__).parents[2] / "fixtures" / "format-1" / "reread" / "weights-row.dmrcs"
PUMPS = (
    "Criterion,Weight,Goal,Ash,Beech,Cherry,Target\n"
    "Price,0.1,min,$9k,$11k,$16k,$10k\n"
    "Ready,0.1,min,2027-06-01,2027-03-01,2027-04-01,2027-02-01\n"
    "Service,0.8,max,poor,good,excellent,good\n"
)


def test_a_tables_own_weights_and_directions_take_one_click(tab):
    tab.start_own("table").upload("options", "pumps.csv", PUMPS).sees("is 'Target' one of the")
    tab.click("It is not an option").click("Use its weights and directions")
    tab.step("Select").sees("Recommended: Cherry")
    assert "$16k" in tab.text
    tab.step("Reduce").expand("Hard limits").fill(
        "At most", "15 March 2027", tab.part("limit-Ready")
    )
    tab.step("Select").sees("Beech is the only option within the limits")


def test_an_older_study_keeps_its_result_and_offers_a_fresh_copy(tab):
    tab.open().upload(None, "pumps.dmrcs", SAVED.read_bytes()).sees("now reads differently")
    original = tab.study_id
    tab.step("Reduce").sees("All 4 options are worth").click("Make a fresh copy")
    tab.sees("Use its weights").step("Reduce").sees("All 3 options are worth")
    assert "reads differently" not in tab.text
    tab.open(f"/Reduce?study={original}").sees("All 4 options are worth")
