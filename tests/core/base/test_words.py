import pytest

from dmrcs.core.base.words import money, rough
from dmrcs.core.plots.theme import short


@pytest.mark.parametrize(
    ("value", "shown"),
    [
        (198_773.4, "$199,000"),
        (-8_493.2, "-$8,490"),
        (905.37, "$905"),
        (12.342, "$12.34"),
        (5_965_001.0, "$5,965,001"),
        (104_600.00000000001, "$104,600"),
        (0.0, "$0"),
    ],
)
def test_an_estimate_shows_three_digits_and_a_sure_sum_all_of_them(value, shown):
    assert money(value, "$") == shown


def test_an_estimate_keeps_the_digits_that_tell_it_from_its_neighbours():
    assert rough(125_901.3, resolution=788) == 125_900
    assert rough(125_901.3, resolution=2) == 125_901.3


def test_a_long_name_can_keep_the_end_that_tells_it_apart():
    assert short("Hydraulic pump, left wing, no. 17", 16, ending=6) == "Hydraulic…no. 17"
    assert short("<b>Hydraulic pump", 8) == "&lt;b&gt;Hydr…"
