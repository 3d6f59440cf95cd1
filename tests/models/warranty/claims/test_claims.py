"""Warranty terms from claims, against simulated data whose truth is known."""

import numpy as np
import pandas as pd
import pytest

import dmrcs
from dmrcs import InputError, Result, Run
from dmrcs.models.warranty.claims.cells import Cells
from dmrcs.models.warranty.claims.fit import fit
from dmrcs.models.warranty.claims.offers import by_draw
from dmrcs.models.warranty.claims.reserve.forecast import reserve
from support.models.claims import EARLY, PAPER, RATES, WEAR, study, truth
from support.studies import solved
from support.synthetic import END, VAN, field_data


def estimates(inputs, *offers):
    data = inputs.problem
    return by_draw(data, fit(data, 20, Run())[0], np.array(offers, dtype=float)).mean(axis=1)


@pytest.mark.parametrize(
    "terms", [PAPER, EARLY, WEAR, VAN], ids=["paper", "early", "wear", "bathtub"]
)
def test_the_cost_of_todays_terms_and_of_shorter_ones(terms):
    sales, claims, _ = field_data(2, 60_000, terms)
    found = estimates(study(sales, claims), (3, 100_000), (1, 40_000))
    assert found[:, 0] == pytest.approx(
        [truth(terms, 3, 1e5)[0], truth(terms, 1, 4e4)[0]], rel=0.05
    )


def test_rounding_in_the_last_digit_does_not_move_the_draws(monkeypatch):
    data = study(*field_data(2, 20_000, VAN)[:2]).problem
    here = fit(data, 20, Run())[0]
    so_far = Cells.so_far
    monkeypatch.setattr(Cells, "so_far", lambda *given: np.nextafter(so_far(*given), np.inf))
    elsewhere = fit(data, 20, Run())[0]
    assert elsewhere.terms == pytest.approx(here.terms, rel=1e-7, abs=1e-9)


def test_recent_sales_have_not_had_time_to_fail():
    sales, claims, _ = field_data(3, 40_000, PAPER, years=3)
    true = truth(PAPER, 3, 1e5)[0]
    assert claims["cost"].sum() / len(sales) < 0.6 * true
    assert estimates(study(sales, claims), (3, 1e5))[0, 0] == pytest.approx(true, rel=0.04)


def test_heavy_users_leave_cover_early():
    sales, claims, _ = field_data(4, 60_000, PAPER, cover=(3, 50_000))
    true = truth(PAPER, 3, 150_000)[0]
    assert truth(PAPER, 3, 50_000)[0] < 0.6 * true
    assert estimates(study(sales, claims, current_km=50_000), (3, 150_000))[0, 0] == pytest.approx(
        true, rel=0.08
    )


@pytest.mark.parametrize("with_table", [False, True])
def test_those_who_claim_are_heavier_users(with_table):
    sales, claims, rates = field_data(5, 60_000, WEAR, cover=(3, 1e6))
    usage = pd.DataFrame({"miles per year": rates[:3000] / 1.609344}) if with_table else None
    inputs = study(sales, claims.rename(columns={"usage": "km"}), usage, current_km=1e6)
    seen = inputs.problem.claims
    assert (seen["usage"] / seen["age"]).mean() > 1.3 * RATES.mean()
    assert estimates(inputs, (5, 100_000))[0, 1:] == pytest.approx(
        truth(WEAR, 5, 1e5)[1:], rel=0.05
    )


def test_pro_rata_cover_pays_a_share_that_falls_with_age():
    inputs = study(*field_data(6, 5000, EARLY)[:2])
    rate, offer = fit(inputs.problem, 5, Run())[0], np.array([2, 50_000])
    ages = np.linspace(0, 1, 4001) ** 2 * 2
    one = np.argmax(rate.shares[0])
    rate.shares[:] = np.arange(len(rate.rates)) == one
    share = 1 - (ages[1:] + ages[:-1]) / 2 / rate.cover(offer)[one]
    assert rate.claims(offer, pro_rata=True)[:, 0] == pytest.approx(
        np.diff(rate.claims(offer, ages)) @ share, rel=1e-4
    )


def test_the_forecast_matches_what_then_happened():
    sales, claims, _ = field_data(7, 40_000, PAPER, years=7)
    close = END - pd.DateOffset(years=3)
    sales = sales[sales["sold"] <= close]
    claims = claims[claims["id"].isin(sales["id"])]
    data = study(sales, claims[claims["date"] <= close], as_of=close.date()).problem
    found = reserve(data, vars(fit(data, 40, Run())[0]), {"backtest": None})
    table = found.months
    later = claims[claims["date"] > close]
    seen = (
        later["date"]
        .dt.strftime("%b %Y")
        .value_counts()
        .reindex(table["Month"], fill_value=0)
        .to_numpy()
    )
    assert np.mean((table["Low"] <= seen) & (seen <= table["High"])) > 0.75
    assert found.estimate == pytest.approx(later["cost"].sum(), rel=0.06)


def monthly():
    sales, claims, _ = field_data(8, 40_000, [(0.1, 0.7, 0), (0.01, 2, 0)], cover=(2, np.inf))
    sales["sold"] = sales["sold"].dt.strftime("%Y-%m")
    claims = claims.merge(sales).assign(date=claims["date"].dt.strftime("%Y-%m"))
    return sales.groupby("sold").size().rename("quantity").reset_index(), claims[["sold", "date"]]


@pytest.mark.parametrize("form", ["two tables", "nevada"])
def test_monthly_records_give_a_warranty_in_time_alone(form):
    sales, claims = monthly()
    if form == "nevada":
        chart = pd.crosstab(claims["sold"], claims["date"]).replace(0, "").reindex(sales["sold"])
        sales, claims = sales.set_index("sold").join(chart).reset_index(names="Month sold"), None
    inputs = solved(
        study(sales, claims, claim_cost=900, current_years=2, current_km=None, rival_km=None)
    )
    found = Result(inputs).to_dict()
    assert found["details"]["current_cost"]["estimate"] == pytest.approx(
        900 * (0.1 * 2**0.7 + 0.04), rel=0.03
    )
    assert [each["decision"] for each in found["front"]] == [
        {"time": t, "usage": None, "rd": 0} for t in range(2, 7)
    ]
    assert "The records reach only 2 years" in str(found["warnings"])


@pytest.mark.parametrize("style", ["%b-%y", "%B '%y", "%b %y", "%b %Y"])
@pytest.mark.parametrize("corner", ["Month sold", "Batch"])
def test_a_nevada_chart_may_write_its_months_as_excel_shows_them(style, corner):
    def rows(style):
        months = pd.date_range("2023-11-01", periods=3, freq="MS").strftime(style)
        chart = pd.DataFrame({corner: months[:2], "Units": [500, 600]})
        chart[months[1]], chart[months[2]] = [3, 1], [4, 2]
        return study(chart, None).table("sales").frame

    pd.testing.assert_frame_equal(rows(style), rows("%Y-%m"))
    assert rows(style)["date"].max() == pd.Timestamp("2024-01-01")


def test_one_table_with_a_row_for_each_unit():
    sales, claims, _ = field_data(9, 60_000, [(0.03, 1.3, 1)], years=2.5, cover=(2, 1e5))
    units = sales.merge(claims.drop_duplicates("id"), how="left")
    units["dis"] = (units["date"].fillna(END) - units["sold"]).dt.days
    units["sold"] = units["sold"].where(units["date"].notna())
    inputs = study(units.rename(columns={"id": "vin", "usage": "mileage"}), None, current_years=2)
    assert "only each unit's first claim" in str(inputs.problem.notes)
    assert estimates(inputs, (2, 1e5))[0, 0] == pytest.approx(
        truth([(0.03, 1.3, 1)], 2, 1e5)[0], rel=0.06
    )


SALES = "id,sold\nA,2022-01-10\nB,2025-03-02\n"
GOOD = "id,date,usage (miles),cost\nA,2023-01-05,9000,100\n"


@pytest.mark.parametrize(
    ("row", "fault"),
    [
        ("B,2025-02-03,10,5", "dated before its sale"),
        ("Z,2025-06-03,10,5", "not among the sales"),
        ("B,2027-02-03,10,5", "after the records close"),
        ("A,2025-06-03,10,5", "outside the stated cover"),
        ("B,2026-06-03,100001,5", "outside the stated cover"),
    ],
)
def test_a_claim_that_cannot_be_used_is_named_and_may_be_set_aside(row, fault):
    with pytest.raises(InputError, match=f"row 3: .*{fault}") as raised:
        _ = study(SALES, GOOD + row).problem
    assert (raised.value.table, raised.value.row) == ("claims", 3)
    data = study(SALES, GOOD + row, set_aside=True).problem
    assert (len(data.claims), data.unit) == (1, "miles")
    assert fault in data.notes[0]


def test_a_single_claim_still_gives_a_result_and_a_warning():
    assert "very uncertain" in str(Result(solved(study(SALES, GOOD))).warnings)


def test_the_example_finds_its_bad_month_and_its_truth():
    result = dmrcs.example("warranty-claims").prefer(
        weights={"cost_per_unit": 1, "years_covered": 1}
    )
    found = result.to_dict()
    assert [each["month"] for each in found["details"]["batches"] if each["odd"]] == ["Jun 2024"]
    low, high = found["details"]["current_cost"]["interval"]
    assert low < 1.02 * truth(VAN, 3, 1e5)[0] < high
    assert sum(found["chance_of_best"].values()) == pytest.approx(1)
    assert {each["decision"]["usage"] for each in found["front"]} == set(range(6, 21, 2))
    assert "Hold for the units already sold" in str(result.plan()["Item"].tolist())


def test_the_budget_rules_offers_out(tmp_path):
    dmrcs.example("warranty-claims").save(path := tmp_path / "w.dmrcs")
    front = dmrcs.run(path, {"sales_volume": 1000, "claims_budget": 300_000}).front
    assert 280 < front["cost_per_unit"].max() <= 300
    with pytest.raises(InputError, match="the least that claims can come to"):
        dmrcs.run(path, {"sales_volume": 1000, "claims_budget": 9})
