import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

from dmrcs.core.base.errors import InputError
from dmrcs.models.maintenance import MODEL
from dmrcs.models.maintenance.scenarios import synthetic_components
from support.studies import inputs_for

HEADER = "component,life,age,remaining_life,shape,planned_cost,failure_cost,shock_probability\n"
GOOD = HEADER + "pump,20,3,,,100,900,0.01\n"


def problem(components=GOOD, slots=None, **settings):
    return inputs_for("maintenance", {"components": components, "slots": slots}, **settings).problem


@pytest.mark.parametrize(
    ("row", "words"),
    [
        ("fan,-5,0,,,1,2,0", "life"),
        ("fan,5,0,,,1,2,1.5", "shock_probability"),
        ("fan,5,0,,0,1,2,0", "shape"),
        ("pump,5,0,,,1,2,0", "pump"),
        ("fan,5,,,,1,2,0", "'age' or 'remaining_life'"),
        ("fan,5,,6,,1,2,0", "more than 'life'"),
        ("fan,5,1,1,,1,2,0", "do not add up"),
    ],
)
def test_a_bad_component_is_named_by_its_row(row, words):
    with pytest.raises(InputError, match=words) as caught:
        problem(GOOD + row)
    assert "components.csv" in str(caught.value)
    assert " 3" in str(caught.value)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"blackouts": [[99, 101]]}, r"blackouts .*\[99, 101\] is outside the horizon"),
        ({"blackouts": [[0, 2]]}, "blackouts.*outside the horizon"),
        ({"blackouts": [[5, 2]]}, "blackouts.*ends before it starts"),
        ({"max_risk": 1.5}, "max_risk"),
        ({"method": "best"}, "method"),
        ({"tuning": {"population": 5}}, "tuning: population"),
        ({"slots": "period\n3\n101\n"}, "slots.csv, row 3: period 101 is past the horizon"),
        ({"slots": "period\n3\n3\n"}, "row 3: period 3 is also in row 2"),
        ({"scenario": "moderate", "scenario_components": 5000, "horizon": 500}, "horizon"),
    ],
)
def test_a_bad_setting_or_slot_is_named(changes, words):
    with pytest.raises(InputError, match=words):
        problem(**changes)


def test_remaining_life_stands_in_for_age():
    assert problem(GOOD + "fan,12,,5,2,1,2,\nbelt,12,4,8,2,1,2,\n").age.tolist() == [3, 7, 4]


def test_lives_in_other_units_are_converted_to_periods():
    shop = problem("component,life (days),age (days),planned_cost,failure_cost\npump,70,14,1,2\n")
    assert (shop.life[0], shop.age[0]) == pytest.approx((10, 2))


def test_slots_and_blackouts_set_each_period_s_capacity():
    slots, parts = "period,capacity\n1,1\n2,\n4,2\n5,9\n", synthetic_components(5)
    shop = problem(parts, slots, horizon=6, capacity=3, blackouts=[[3, 4]])
    assert shop.capacity.tolist() == [1, 3, 0, 0, 5, 0]


def test_the_example_is_the_generator_s_balanced_case():
    example = pd.read_csv(MODEL.example.tables["components"])
    pd.testing.assert_frame_equal(example, synthetic_components(15, "moderate", seed=42))
    assert "Synthetic" in MODEL.example.caveat


@pytest.mark.parametrize(("lives", "mean"), [("conservative", 30), ("moderate", 20)])
def test_a_scenario_needs_no_table_and_follows_the_thesis(lives, mean):
    shop = problem(None, scenario=lives, scenario_components=2000)
    assert shop.life.mean() == pytest.approx(mean, rel=0.03)
    assert (shop.shape.min(), shop.shape.max()) == pytest.approx((1.2, 3.5), abs=0.02)
    assert (shop.shock.min(), shop.shock.max()) == (0.005, 0.02)
    other = problem(None, scenario=lives, scenario_components=2000, scenario_seed=1)
    assert not np.array_equal(shop.life, other.life)


def test_pages_can_import_the_model_and_the_analysts_panels_cheaply():
    code = (
        "import sys, dmrcs.models.maintenance, dmrcs.core.search.compare, dmrcs.core.search.tune;"
        "print({'numba', 'pymoo', 'smac', 'scipy.stats', 'scipy.optimize'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"
