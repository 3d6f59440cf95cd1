from support.browser import Server
from support.docs import install_plugin


def test_the_manuals_model_appears_in_the_dashboard(new_tab, tmp_path):
    with Server(tmp_path, env=install_plugin(tmp_path / "site")) as server:
        tab = new_tab(server).start_own("redundancy").fill("Price of one unit", 500)
        tab.step("Measure").step("Reduce").search().step("Combine").move_weight(1).step("Select")
        assert tab.download("Plan as CSV").decode("utf-8-sig").split() == ["units", "2"]
        assert "$1,000" in tab.text
