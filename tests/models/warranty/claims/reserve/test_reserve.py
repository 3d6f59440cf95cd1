"""The reserve against the claims that then came, on records that depart from every fitted form."""

import itertools

import numpy as np
import pandas as pd
import pytest

from dmrcs import Result, Run
from dmrcs.models.warranty.claims import fit
from dmrcs.models.warranty.claims.panels.measure import findings
from dmrcs.models.warranty.claims.reserve.departures import departures
from dmrcs.models.warranty.claims.reserve.forecast import reserve
from support.models.charts import FLAWS, chart
from support.models.claims import PAPER, study
from support.studies import solved
from support.synthetic import END, field_data


def of_chart(table, settings, **more):
    return study(table, None, current_km=None, rival_km=None, **settings, **more)


def held(data):
    evidence = fit.measure(data, Run())
    return reserve(data, evidence.arrays, evidence.details)


@pytest.mark.parametrize(
    "flaws", [each for size in range(3) for each in itertools.combinations(FLAWS, size)], ids=str
)
def test_the_reserve_comes_near_the_truth_in_a_range_that_is_narrow(flaws):
    inside = 0
    for seed in range(4):
        table, settings, truth = chart(seed + 1, flaws)
        found = held(of_chart(table, settings).problem)
        low, high = found.interval
        assert found.estimate == pytest.approx(truth, rel=0.1)
        assert high - low < 0.4 * truth
        assert (found.unreported > 0) == ("reporting lag" in flaws)
        inside += low < truth < high
    assert inside >= 3


def test_future_sales_bear_a_bad_batch_only_if_asked():
    (clean, settings, _), (bad, _, _) = chart(3), chart(3)
    counts = bad.columns[2:]
    bad.loc[20:22, counts] = bad.loc[20:22, counts].map(lambda cell: cell and 3 * cell)
    normal, spared, charged = (
        Result(solved(of_chart(table, settings, bad_batches_recur=recur))).to_dict()["details"]
        for table, recur in ((clean, False), (bad, False), (bad, True))
    )
    cost, share = (
        normal["current_cost"]["estimate"],
        bad["Quantity"][20:23].sum() / bad["Quantity"].sum(),
    )
    assert [each["month"] for each in spared["batches"] if each["odd"]] == [
        *bad["Month sold"][20:23]
    ]
    assert spared["current_cost"]["estimate"] == pytest.approx(cost, rel=0.02)
    assert charged["current_cost"]["estimate"] == pytest.approx(cost * (1 + 2 * share), rel=0.03)
    assert charged["reserve"] == spared["reserve"]


def test_the_cost_of_each_offer_follows_a_hump():
    table, settings, _ = chart(2, ["hump"])
    details = Result(solved(of_chart(table, settings))).to_dict()["details"]
    whole = table[:12]  # these have left their cover
    paid = 100 * whole.iloc[:, 2:].replace("", 0).sum().sum() / whole["Quantity"].sum()
    assert details["follows_records"]
    assert details["current_cost"]["estimate"] == pytest.approx(paid, rel=0.04)


def test_a_failed_backtest_widens_the_range_and_says_so_beside_the_figure():
    table, settings, truth = chart(5, rise=1.4)
    inputs = solved(of_chart(table, settings))
    found = Result(inputs).to_dict()
    low, high = found["details"]["reserve"]["interval"]
    assert low < truth < high
    assert high - low > 0.3 * truth
    assert "the range of the reserve was widened" in found["warnings"][0]
    assert (
        "widened because claims have changed"
        in findings(inputs.problem, inputs.evidence).partition(". ")[0]
    )


def test_the_lag_comes_from_the_dates_of_reports():
    sales, claims, _ = field_data(7, 30_000, PAPER, years=7)
    close = END - pd.DateOffset(years=3)
    sales = sales[sales["sold"] <= close]
    claims = claims[claims["id"].isin(sales["id"])]
    delays = pd.to_timedelta(np.random.default_rng(0).gamma(2, 30, len(claims)).round(), unit="D")
    claims = claims.assign(**{"Notified on": claims["date"] + delays})
    known = claims["Notified on"] <= close
    data = study(sales, claims[known], as_of=close.date()).problem
    found = held(data)
    assert not departures(data).lag
    assert found.unreported == pytest.approx(
        claims["cost"][~known & (claims["date"] <= close)].sum(), rel=0.15
    )
    assert found.estimate == pytest.approx(claims["cost"][~known].sum(), rel=0.07)


def test_units_that_have_all_left_their_cover_need_no_reserve():
    sales, claims = "id,sold\nA,2020-01-10\nB,2020-03-02\n", "id,date,cost\nA,2020-05-05,100\n"
    inputs = solved(study(sales, claims, current_km=None, rival_km=None))
    assert Result(inputs).to_dict()["details"]["reserve"]["interval"] == [0, 0]
    assert findings(inputs.problem, inputs.evidence).startswith("All the units sold have left")
