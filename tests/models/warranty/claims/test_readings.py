"""Sales and claims as they are exported, under headers and words that no list holds."""

import numpy as np
import pandas as pd
import pytest

from dmrcs import InputError, Result
from support.exports import dates
from support.models.claims import study
from support.studies import solved

RNG = np.random.default_rng(3)
UNITS, SOLD = np.array([f"V{3 * at}" for at in range(60)]), np.sort(RNG.integers(0, 300, 60))
OWNERS = RNG.choice(60, 24, replace=False)
SALES = pd.DataFrame({"Serial": UNITS, "Sale date": dates(SOLD)})
CLAIMS = pd.DataFrame(
    {
        "Serial": UNITS[OWNERS],
        "Claim date": dates(SOLD[OWNERS] + RNG.integers(5, 360, 24)),
        "Claim cost": 400,
    }
)
TERMS = {"current_years": 1, "current_km": None, "rival_km": None, "as_of": "2020-12-31"}
PAID = np.arange(24) % 3 > 0


def outcomes(sales, claims, left=2, **settings):
    """For each way through at most two questions: how many it took, and the problem."""
    try:
        yield 0, study(sales, claims, **TERMS | settings).problem
    except InputError as error:
        (question,) = error.questions
        for choice in question["choices"] if left else ():
            for asked, data in outcomes(sales, claims, left - 1, **settings | choice["answer"]):
                yield asked + 1, data


def totals(data):
    return (
        data.sales["quantity"].sum(),
        data.claims["quantity"].sum(),
        data.claims["cost"] @ data.claims["quantity"],
    )


def first(sales, claims, **settings):
    asked, data = next(outcomes(sales, claims, **settings))
    return asked, totals(data)


@pytest.mark.parametrize(
    ("header", "paid", "refused", "asked"),
    [
        ("Status", "Paid", "Denied", 0),
        ("Decision", "Accepted", "Declined", 0),
        ("Approved?", "Y", "N", 0),
        ("Adjudication", "OK", "Not covered", 0),
        ("Rejection reason", "", "Misuse", 0),
        ("Disp code", "K1", "K2", 1),
        ("Outcome", "Upheld", "Turned down", 1),
        ("Claim status", "A", "R", 1),
        ("Result", "Settled", "No fault found", 1),
    ],
)
def test_rejected_claims_are_not_paid(header, paid, refused, asked):
    claims = CLAIMS.assign(**{header: np.where(PAID, paid, refused)})
    assert (asked, (60, 16, 6400)) in [(n, totals(data)) for n, data in outcomes(SALES, claims)]


@pytest.mark.parametrize(
    "header", ["Approved amount", "Settlement", "Reimbursed", "Paid", "Erstattet"]
)
def test_the_sum_paid_beside_the_sum_claimed(header):
    assert first(SALES, CLAIMS.assign(**{header: np.where(PAID, 400, 100)})) == (1, (60, 24, 7200))


def test_the_hours_of_a_repair_are_no_usage():
    asked, data = next(outcomes(SALES, CLAIMS.assign(Hours=RNG.uniform(0.5, 4, 24).round(1))))
    assert (asked, data.unit) == (1, "")


def test_columns_that_are_beside_the_point_bring_no_question():
    claims = CLAIMS.assign(
        **{
            "Claim no": 500 + np.arange(24),
            "Parts": 250,
            "Labour": 150,
            "Dealer": RNG.integers(1, 9, 24),
        },
        State=RNG.choice(["Ohio", "Texas"], 24),
        Status=np.where(PAID, "Paid", "Pending"),
    )
    sales = SALES.assign(
        Price=RNG.integers(900, 999, 60),
        Region=RNG.choice(["N", "S"], 60),
        Status=RNG.choice(["Active", "Expired"], 60),
    )
    sales = sales.assign(**{f"Option {at}": RNG.integers(0, 3, 60) for at in (1, 2, 3)})
    assert first(sales, claims) == (0, (60, 24, 9600))


@pytest.mark.parametrize(
    ("ours", "theirs"),
    [("chassis", "chassis"), ("Machine no", "Equipment"), ("Serial", "Product ref")],
)
def test_the_tables_are_joined_on_the_column_whose_values_they_share(ours, theirs):
    claims = CLAIMS.rename(columns={"Serial": theirs}).assign(id=[f"C{at}" for at in range(24)])
    assert first(SALES.rename(columns={"Serial": ours}), claims) == (0, (60, 24, 9600))


def test_dates_costs_and_quantities_under_any_header():
    sales, claims = (
        SALES.set_axis(["Serial", "Handover"], axis=1),
        CLAIMS.set_axis(["Serial", "Opened", "Betrag"], axis=1),
    )
    assert first(sales, claims) == (1, (60, 24, 9600))
    months = pd.DataFrame({"Month": ["2019-01", "2019-02"], "Vol": [500, 700]})
    returns = pd.DataFrame(
        {
            "Month sold": ["2019-01", "2019-02"],
            "Month returned": ["2019-03", "2019-05"],
            "RMAs": [4, 9],
        }
    )
    assert first(months, returns, claim_cost=10) == (2, (1200, 13, 130))


def test_one_sale_that_is_decades_late_is_a_question_and_no_saving():
    sales = pd.concat(
        [SALES, pd.DataFrame({"Serial": ["X"], "Sale date": ["2062-03-01"]})], ignore_index=True
    )
    with pytest.raises(InputError, match="row 62: 2062-03-01 is long after"):
        _ = study(sales, CLAIMS, **TERMS | {"as_of": None}).problem
    asked, data = next(outcomes(sales, CLAIMS, as_of=None))
    assert (asked, data.as_of) == (1, study(SALES, CLAIMS, **TERMS | {"as_of": None}).problem.as_of)


def chart(sold, across, first_cell=1, corner="Ship date,Units shipped"):
    """A steady 8 claims in 2,000 in each period. With a cell for the period of sale, that has half."""
    size = len(sold)
    lines = [",".join([corner, *across])]
    for row, name in enumerate(sold):
        cells = ["8"] * (size - row) if first_cell else ["4", *["8"] * (size - row - 1)]
        by_age = "2022" not in across[0]
        lines.append(
            ",".join([name, "2000", *(cells + [""] * row if by_age else [""] * row + cells)])
        )
    return "\n".join(lines)


def days(freq, size, style="%Y-%m-%d"):
    return list(pd.date_range("2022-01-01", periods=size, freq=freq).strftime(style))


QUARTERS = [f"{2022 + at // 4} Q{at % 4 + 1}" for at in range(8)]
WEEKS = [f"2022-W{at:02}" for at in range(1, 42)]
CHARTS = {
    "weeks": (chart(days("7D", 41)[:-1], days("7D", 41)[1:]), 365.25 / 7),
    "weeks, day first": (
        chart(days("7D", 40, "%d/%m/%Y"), days("7D", 40, "%d/%m/%Y"), 0),
        365.25 / 7,
    ),
    "ISO weeks": (chart(WEEKS[:-1], WEEKS[1:]), 365.25 / 7),
    "fortnights": (chart(days("14D", 21)[:-1], days("14D", 21)[1:]), 365.25 / 14),
    "quarters": (chart(QUARTERS[:4], QUARTERS[:4], 0, "Quarter,Volume"), 4),
    "no corner": (chart(days("MS", 10, "%b %Y"), days("MS", 10, "%b %Y"), 0, ",Population"), 12),
    "ages from 0": (chart(days("MS", 10), [f"MIS {at}" for at in range(10)], 0), 12),
    "ages from 1": (chart(days("MS", 10), [f"M{at + 1}" for at in range(10)]), 12),
    "bare ages": (chart(days("MS", 10, "%Y-%m"), [*map(str, range(10))], 0, "Cohort,Size"), 12),
    "weeks in service": (chart(days("7D", 40), [f"Week {at + 1}" for at in range(40)]), 365.25 / 7),
}


@pytest.mark.parametrize("name", CHARTS)
def test_a_nevada_chart_in_any_period(name):
    text, periods = CHARTS[name]
    details = Result(
        solved(study(text, None, **TERMS | {"as_of": None, "claim_cost": 100}))
    ).to_dict()["details"]
    assert details["units"] == 2000 * text.count("\n")
    assert details["current_cost"]["estimate"] == pytest.approx(0.4 * periods, rel=0.05)
    assert not details["reserve"]["unreported"]


def test_a_chart_of_running_totals():
    months = days("MS", 7, "%Y-%m")
    cells = pd.DataFrame(np.triu(RNG.integers(1, 9, (7, 7))), columns=months)
    so_far = (
        cells.cumsum(axis=1).astype(object).mask(cells == 0, "").assign(Month=months, Units=900)
    )
    assert first(so_far, None, as_of=None, claim_cost=1) == (
        1,
        (6300, cells.sum().sum(), cells.sum().sum()),
    )
