from support.docs import install_plugin
from support.server import Server


def test_the_manuals_model_appears_in_the_dashboard(new_tab, tmp_path):
    with Server(tmp_path, env=install_plugin(tmp_path / "site")) as server:
        tab = new_tab(server).start_own("redundancy").fill("Price of one unit", 500)
        tab.step("Measure").step("Reduce").search().step("Combine").move_weight(1).step("Select")
        # At 40:60, three units score 0.4 × 0.6 + 0.6 × 0.96, against 0.8 for two and 0.76 for four.
        assert tab.download("Plan as CSV").decode("utf-8-sig").split() == ["units", "3"]
        assert "$1,500" in tab.text
