"""A stores list gives usage and a lead time, and neither a life nor a repair."""

import pandas as pd
import pytest

from dmrcs import InputError
from support.studies import inputs_for

HOURS = 8760


def parts(headers, **settings):
    rows = [["Seal", 40, 8, 14], ["Belt", 90, 2, 30]]
    tables = dict.fromkeys(("diagram", "sites", "shipping", "stock")) | {
        "parts": pd.DataFrame(rows, columns=headers.split(","))
    }
    return inputs_for("spares", tables, systems=3, hours_per_year=None, **settings).problem.parts


@pytest.mark.parametrize(
    ("headers", "a_year"),
    [
        ("part_name,unit_cost,monthly_usage,lead_time_days", 12),
        ("Material,Moving avg price,Annual issues,Planned delivery (days)", 1),
        ("Item,Price,Issues last 24 months,Planned deliv. time (days)", 0.5),
        ("SKU,Cost,Consumption per week,Supplier LT days", 365.25 / 7),
    ],
)
def test_usage_is_that_of_the_whole_fleet(headers, a_year):
    found = parts(headers)
    assert found.mttf == pytest.approx([3 * HOURS / (used * a_year) for used in (8, 2)], rel=1e-3)
    assert (found.lead_time.tolist(), found.scrap_share.tolist()) == ([14 * 24, 30 * 24], [1, 1])


def test_a_column_that_may_be_the_usage_is_offered():
    headers = "part,price,Pulled per year,lead time (days)"
    with pytest.raises(InputError, match="no column 'Average life") as raised:
        parts(headers)
    answer = raised.value.questions[0]["choices"][0]["answer"]
    assert parts(headers, **answer).mttf == pytest.approx([3 * HOURS / 8, 3 * HOURS / 2])
