"""Seeded data with a known truth. Run as a script, it writes the synthetic examples' tables."""

from pathlib import Path

import numpy as np
import pandas as pd
from scipy.stats import norm

EXAMPLES = Path(__file__).parents[2] / "assets" / "examples"
END = pd.Timestamp("2026-12-31")
TRANSFORMER = {"shape": 4, "scale": 52}
PUMP_PARTS = {
    # shape, scale in weeks, planned replacement in weeks, cost of a service, cost of a breakdown
    "Mechanical seal": (2.6, 60, 78, 900, 7500),
    "Bearing": (3.2, 95, 104, 1200, 11000),
    "Drive belt": (2.2, 42, 52, 150, 1400),
    "Pressure sensor": (1.0, 120, None, 300, 900),
}
PUMPS = ("Feed pump", "Booster pump", "Cooling pump", "Transfer pump", "Sump pump", "Wash pump")


def ago(days):
    return f"{END - pd.Timedelta(days=int(days)):%Y-%m-%d}"


def transformer_register(seed=1, sites=1200):
    """Most were built around 1985. Those that were gone before 2005 left no record."""
    rng, rows = np.random.default_rng(seed), []
    began = (END - pd.Timestamp("2005-01-01")).days
    built = np.where(rng.random(sites) < 0.55, rng.normal(40, 6, sites), rng.uniform(0, 45, sites))
    for since in built * 365.25:
        while since > 0:
            life = 365.25 * TRANSFORMER["scale"] * rng.weibull(TRANSFORMER["shape"])
            end = since - min(life, 55 * 365.25)
            status = "Failed" if life < 55 * 365.25 else "Planned replacement"
            if end < began:
                rows.append((ago(since), *((ago(end), status) if end > 0 else ("", "In service"))))
            since = end
    table = pd.DataFrame(rows, columns=["Installed", "Removed", "Status"])
    table.insert(0, "Serial number", [f"TX-{1001 + row}" for row in range(len(table))])
    return table


def pump_log(seed=1, years=7, pumps=PUMPS):
    """The log starts when the pumps are already running."""
    rng, rows, span = np.random.default_rng(seed), [], 365 * years
    for pump in pumps:
        for part, (shape, scale, interval, *_) in PUMP_PARTS.items():
            since = span + 2000
            while since > 0:
                life, planned = 7 * scale * rng.weibull(shape), 7 * (interval or np.inf)
                since -= min(life, planned)
                work = "Breakdown" if life < planned else "Planned replacement"
                rows += [(ago(since), pump, part, work)] * int(0 < since < span)
        rows += [(ago(day), pump, "Bearing", "Inspection") for day in range(0, span, 365)]
    table = pd.DataFrame(sorted(rows), columns=["Date", "Equipment", "Component", "Work type"])
    table.insert(0, "Work order", [f"WO-{4001 + row}" for row in range(len(table))])
    return table


def pump_costs():
    rows = [(part, *facts[3:]) for part, facts in PUMP_PARTS.items()]
    return pd.DataFrame(rows, columns=["component", "planned_cost", "failure_cost"])


# Terms of the expected claims by age t in years, at r tens of thousands a year: A · t^a · r^b.
VAN = [(0.035, 0.45, 0), (0.02, 1, 1), (0.0022, 2.3, 1.2)]


def field_data(
    seed=1, units=12_000, terms=VAN, cover=(3, 100_000), years=4.0, usage=(28_000, 0.45), bad=None
):
    """Sales, claims, and each unit's yearly usage, which is gamma. Month `bad` claims twice as often."""
    rng = np.random.default_rng(seed)
    since = np.sort(365.25 * years * rng.random(units))[::-1]
    rate = rng.gamma(usage[1] ** -2, usage[0] * usage[1] ** 2, units)
    days = lambda ago: np.datetime64(END.date()) - ago.astype(int)  # noqa: E731
    sales = pd.DataFrame(
        {"id": np.char.add("V", np.arange(10_001, 10_001 + units).astype(str)), "sold": days(since)}
    )
    watched = np.minimum(np.minimum(since / 365.25, cover[0]), cover[1] / rate)
    factor = 1 + (sales["sold"].dt.to_period("M") == bad).to_numpy()
    owners, ages = [], []
    for amplitude, a, b in terms:
        owners.append(
            np.repeat(
                np.arange(units), rng.poisson(factor * amplitude * watched**a * (rate / 1e4) ** b)
            )
        )
        ages.append(watched[owners[-1]] * rng.random(len(owners[-1])) ** (1 / a))
    owner, age = np.concatenate(owners), np.concatenate(ages)
    claims = pd.DataFrame(
        {"id": sales["id"].to_numpy()[owner], "date": days(since[owner] - 365.25 * age)}
    )
    claims = claims.assign(
        usage=(age * rate[owner]).astype(int), cost=rng.gamma(2, 450, len(age)).round().astype(int)
    )
    return sales, claims.sort_values(["date", "id"], kind="stable", ignore_index=True), rate


def vans():
    sales, claims, _ = field_data(bad="2024-06")
    return sales, claims.rename(columns={"usage": "usage (km)"})


FLARE = {"intercept": 2.7, "slope": -0.24}


def flare_tests(seed=1):
    """Forty are fired at each age. The chance of a pass is a probit in the age in years."""
    ages = np.arange(1, 11)
    passes = norm.cdf(FLARE["intercept"] + FLARE["slope"] * ages)
    failed = np.random.default_rng(seed).binomial(40, 1 - passes)
    return pd.DataFrame({"Age (years)": ages, "Tested": 40, "Failed": failed})


FLARE_LOTS = {
    # years old, effect on the probit, units at the depot, units on ships
    "L01": (9.5, 0.45, 100, 0),
    "L02": (8.5, 0.1, 60, 40),
    "L03": (7.5, 0.3, 50, 50),
    "L04": (6.5, -0.1, 70, 30),
    "L05": (5.5, 0.2, 50, 50),
    "L06": (4.5, -1.0, 60, 40),
    "L07": (3.5, 0.15, 50, 50),
    "L08": (2.5, 0.0, 100, 0),
}


def flare_stock():
    rows = [
        (f"{lot}/{site}", lot, site, age, held)
        for lot, (age, _, *units) in FLARE_LOTS.items()
        for site, held in zip(("Depot", "Ships"), units, strict=True)
        if held
    ]
    return pd.DataFrame(rows, columns=["ID", "Lot", "Site", "Age (years)", "Quantity"])


def flare_surveillance(seed=1):
    """Each year, some of each lot are fired. Flares age twice as fast on ships, and a bench test
    is easier to pass than a trial at sea."""
    rng, rows = np.random.default_rng(seed), []
    for _, lot, site, now, _ in flare_stock().itertuples(index=False):
        for age in np.arange(0.5, now + 0.1):
            for kind, lenience, tested in (("Bench", 0.5, 10), ("Sea trial", 0, 8)):
                level = (
                    2.45 + FLARE_LOTS[lot][1] + lenience - age * (0.2 if site == "Ships" else 0.1)
                )
                rows.append((lot, site, kind, age, tested, rng.binomial(tested, norm.sf(level))))
    return pd.DataFrame(
        rows, columns=["Lot", "Site", "Test type", "Age (years)", "Tested", "Failed"]
    )


def reflow_truth(heat, time, cooling):
    """The life and the voiding of a solder joint, in coded units."""
    life = 2500 + 130 * heat + 190 * time + 210 * cooling - 170 * heat**2 - 70 * time**2
    life += -110 * heat * time - 60 * cooling**2
    voiding = 10 - 1.1 * heat - 1.5 * time + 1.6 * cooling + 0.5 * heat**2 + 0.6 * time * cooling
    return life, voiding + 0.35 * time**2


def reflow_runs(seed=3):
    """A central composite design with six runs at its centre, in random order."""
    rng, axial = np.random.default_rng(seed), 1.6 * np.eye(3)
    corners = np.array(list(np.ndindex(2, 2, 2))) * 2 - 1
    coded = rng.permutation(np.vstack([corners, axial, -axial, np.zeros((6, 3))]))
    life, voiding = reflow_truth(*coded.T)
    return pd.DataFrame(
        {
            "Run": np.arange(1, 21),
            "Peak temperature (°C)": (245 + 10 * coded[:, 0]).round().astype(int),
            "Reflow time (s)": (65 + 20 * coded[:, 1]).round().astype(int),
            "Cooling rate (°C/s)": (3 + coded[:, 2]).round(1),
            "Joint life (cycles)": (life + rng.normal(0, 70, 20)).round(-1).astype(int),
            "Voiding (%)": (voiding + rng.normal(0, 0.5, 20)).round(1),
        }
    )


TABLES = {
    "experiment/runs.csv": reflow_runs,
    "stockpile-lots/tests.csv": flare_surveillance,
    "stockpile-lots/units.csv": flare_stock,
    "stockpile-flares/tests.csv": flare_tests,
    "warranty-claims/sales.csv": lambda: vans()[0],
    "warranty-claims/claims.csv": lambda: vans()[1],
    "replacement/records.csv": transformer_register,
    "maintenance-log/records.csv": pump_log,
    "maintenance-log/components.csv": pump_costs,
}

if __name__ == "__main__":
    for name, make in TABLES.items():
        (EXAMPLES / name).parent.mkdir(exist_ok=True)
        make().to_csv(EXAMPLES / name, index=False, lineterminator="\n")
