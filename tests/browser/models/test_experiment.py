"""From a dropped file of runs to the settings, and then to their confirmation."""

import io

import numpy as np
import pandas as pd

from support.browser import layout_faults
from support.models.experiment import composite


def runs():
    x, noise = composite(2, 1, 3), np.random.default_rng(0).normal(0, 0.2, (2, 11))
    heat, time = x.T
    return pd.DataFrame(
        {
            "Run": range(1, 12),
            "Heat (°C)": 150 + 20 * heat,
            "Time <b> (min)": 30 + 10 * time,
            "Strength (MPa)": (20 + 2 * heat + 3 * time - 2 * heat**2 + noise[0]).round(1),
            "Warp (mm)": (5 + heat + time + noise[1]).round(2),
        }
    ).to_csv(index=False)


def test_dropped_runs_become_settings_that_can_be_confirmed(tab):
    def ends(header):
        return tab.page.locator(f"[class*=st-key-ends-{header}]")

    tab.open().upload(None, "cure.csv", runs()).sees("Best fit").click(
        "Settings from an experiment"
    )
    tab.sees("What matters").choose("Strength", "More").choose("Warp", "Less")
    tab.fill("At least", 19, ends("Strength")).fill("At most", 5.8, ends("Warp"))
    tab.expand("Which settings").fill("Smallest step: Heat", 5)
    tab.expand("How the results").choose("Terms", "One for each").choose("Terms: Warp", "Straight")
    assert tab.saved.settings["terms"] == {"Strength (MPa)": "auto", "Warp (mm)": "linear"}
    tab.step("Measure").sees("The 11 runs predict Strength and Warp well.")
    tab.step("Reduce").search().sees("Most likely in spec")
    tab.step("Select").record("Safe enough", "Most likely in spec")
    tab.show("Room to move").sees("where every specification is met")
    assert layout_faults(tab.page) == []

    plan = pd.read_csv(io.BytesIO(tab.download("Plan as CSV")), index_col="Name")
    settings = plan["Set to"].dropna()
    assert [*settings.index] == ["Heat (°C)", "Time <b> (min)"] and settings.iloc[0] % 5 == 0
    assert f"Heat {settings.iloc[0]:g} °C and Time <b>" in tab.answer
    new = pd.DataFrame([plan["Set to"].fillna(plan.Expected)]).to_csv(index=False)
    tab.expand("Update with new data").upload("update", "more.csv", new)
    tab.sees("more.csv will extend the table").click("Update the study")
    tab.sees("The new run confirms the prediction")

    bad = pd.read_csv(io.StringIO(new)).assign(**{"Strength (MPa)": 12}).to_csv(index=False)
    tab.expand("Update with new data").upload("update", "worse.csv", bad)
    tab.sees("worse.csv will extend the table").click("Update the study")
    assert tab.sees("did not confirm").text.count("did not confirm") == 1
