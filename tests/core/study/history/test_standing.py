"""Whether a decision stands, and priorities that keep their meaning in real units."""

import numpy as np
import pandas as pd
import pytest

import dmrcs
from support.vans import PRICE, RANGE, VANS, decided, written

TREBLED = (
    VANS.replace(",100,", ",300,", 1).replace("200,350", "600,350").replace("300,400", "900,400")
)


def after(result, folder, text, **settings):
    return result.update({"options": written(folder, text)}, settings).to_dict()


def test_when_every_price_trebles_a_dollar_is_worth_what_it_was(tmp_path):
    staff = {"Finance": {PRICE: 3, RANGE: 1}}
    result = decided(tmp_path, stakeholders=staff)
    updated = result.update({"options": written(tmp_path, TREBLED.replace("290", "870"))})
    found, record = updated.to_dict(), updated.to_dict()["changes"]["recorded"]
    assert found["weights"] == pytest.approx({PRICE: 0.75, RANGE: 0.25})
    assert updated._decision.preferences.stakeholders["Finance"][PRICE] == pytest.approx(0.9)
    assert (found["recommended"], found["chosen"], record["stands"]) == ("Cheap", "Middle", False)
    assert record["efficiency"] == pytest.approx((0.75 * 0.5 + 0.25 * 0.75) / 0.75)
    assert "Price from 50% to 75%" in found["changes"]["notes"][-1]
    assert found["changes"]["verdict"].startswith(
        "The decision does not stand: “Middle” is well behind"
    )
    # The advice is to switch, and the decision that follows it stands.
    switched = updated.prefer(choice=record["best"]["id"], reason="Prices rose").update()
    assert switched.to_dict()["changes"]["recorded"]["stands"]
    assert [each["reason"] for each in switched.history()["decisions"]] == [
        "A fair balance",
        "Prices rose",
    ]


@pytest.mark.parametrize("seed", range(12))
def test_the_best_after_any_updates_has_the_most_worth_at_the_recorded_rates(seed):
    random = np.random.default_rng(seed)

    def table():
        values = random.uniform(1, 2, (12, 3)) * random.uniform(0.2, 5, 3)
        return pd.DataFrame(values, [f"v{n}" for n in range(12)], [*"abc"])

    weights = dict(zip("abc", random.dirichlet([2, 2, 2]), strict=True))
    result = dmrcs.decide(table(), maximise=[*"abc"]).prefer(weights=weights)
    spans = result.front[[*"abc"]].max() - result.front[[*"abc"]].min()
    worth, choice = pd.Series(weights) / spans, result.recommended
    result = result.prefer(choice=choice, reason="Best")
    for new in (table(), table()):
        result = result.update({"options": new})
        record, total = result.to_dict()["changes"]["recorded"], new @ worth
        floor = result.front[[*"abc"]].min() @ worth
        share = max((total[choice] - floor) / (total.max() - floor), 0)
        assert record["best"]["id"] == result.recommended == total.idxmax()
        assert (record["efficiency"], record["stands"]) == (pytest.approx(share), share >= 0.95)


def test_it_is_judged_at_the_recorded_priorities_and_not_at_later_ones(tmp_path):
    result = decided(tmp_path).prefer(weights={PRICE: 1, RANGE: 0})
    found = after(result, tmp_path, VANS.replace("350", "351"))
    assert found["recommended"] == "Cheap" and found["changes"]["recorded"]["stands"]


def test_a_choice_made_with_no_weights_stands_until_it_is_bettered(tmp_path):
    result = decided(tmp_path, choice="Far", weights=None)
    assert after(result, tmp_path, VANS.replace("350", "351"))["changes"]["recorded"]["stands"]
    assert not after(result, tmp_path, VANS + "New,150,450\n")["changes"]["recorded"]["stands"]


def test_a_limit_that_it_now_breaks_is_named_and_it_stays_the_choice(tmp_path):
    result = decided(tmp_path, limits={PRICE: {"high": 250}})
    found = after(result, tmp_path, VANS.replace("200,350", "260,350"))
    assert "Price is $260, above the limit of $250" in found["changes"]["verdict"]
    assert found["chosen"] == found["baselines"][0]["id"] == "Middle"
    assert found["changes"]["verdict"] in found["warnings"]
    with pytest.raises(dmrcs.InputError, match=r"The decision does not stand\. Nothing meets"):
        after(result, tmp_path, f"Van,{PRICE},{RANGE}\nMiddle,300,1\nFar,400,2\n")


def test_one_option_that_beats_all_the_others_does_not_leave_the_rest_level(tmp_path):
    result = decided(tmp_path)
    assert not after(result, tmp_path, VANS + "New,50,900\n")["changes"]["recorded"]["stands"]
    close = f"Van,{PRICE},{RANGE}\nMiddle,200,350\nNew,199,351\n"
    assert after(result, tmp_path, close)["changes"]["recorded"]["stands"]


def test_an_option_that_is_gone_is_named(tmp_path):
    found = after(decided(tmp_path), tmp_path, VANS.replace("Middle", "Other"))
    record = found["changes"]["recorded"]
    assert (record["gone"], record["values_now"], record["stands"]) == (["Middle"], None, False)
    assert "“Middle” is no longer in the table" in found["changes"]["verdict"]


def test_options_without_names_are_not_followed_by_their_numbers(tmp_path):
    rows = [f"{PRICE},{RANGE}", "100,200", "200,350", "300,400"]
    result = decided(tmp_path, "\n".join(rows), choice="2")
    moved = after(result, tmp_path, "\n".join([rows[0], "90,100", *rows[1:]]))
    assert moved["chosen"] == "3"
    lost = after(result, tmp_path, "\n".join([*rows[:2], "250,390", rows[3]]))
    assert lost["changes"]["recorded"]["values_now"] is None


def test_with_nothing_recorded_the_weights_still_keep_their_meaning(tmp_path):
    result = dmrcs.decide(written(tmp_path, VANS, "vans.csv"), minimise=[PRICE], maximise=[RANGE])
    found = after(
        result.prefer(weights={PRICE: 1, RANGE: 1}), tmp_path, TREBLED.replace("290", "870")
    )
    assert (found["changes"]["recorded"], found["recommended"]) == (None, "Cheap")
