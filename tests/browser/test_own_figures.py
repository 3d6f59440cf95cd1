"""The dashboard asks for the figures that only the user can know before it shows money."""

from support import synthetic


def test_clicking_through_shows_no_money_until_the_user_has_had_their_say(tab):
    register = synthetic.transformer_register(4, 200).to_csv(index=False)
    tab.open().upload(None, "breakers.csv", register).click("Replacement age")
    tab.sees("Made-up figures are in use").fill("Years to plan", 4)
    for step in ("Measure", "Reduce"):
        tab.step(step).sees("figures that only you can know")
        assert "$" not in tab.text
    tab.fill("Cost of a failure", 8000).sees("replacement” and “Discount rate” are still made up")
    tab.click("with made-up figures").finish_work().sees("two criteria at a time")
    for step in ("Measure", "Reduce", "Combine", "Select"):
        tab.step(step).sees("“Cost of a planned replacement” is 1,000 and “Discount rate” is 4%")
    assert "Made-up figures are in use" in tab.download("Decision report").decode()

    tab.expand("Give your own figures").click("Confirm that these figures are right")
    tab.open(f"/Select?study={tab.study_id}").sees("What to do")
    assert "Made-up" not in tab.text
    assert "Made-up figures" not in tab.download("Decision report").decode()
