import itertools
import re

import numpy as np
import pytest

from dmrcs.core.base.errors import InputError
from dmrcs.models.spares.panels.drawing import diagram_figure, system_sketch
from support.models.spares import EXAMPLE, RICH, make_fleet, many_parts, one_part


def test_the_example_is_table_1_of_the_paper():
    fleet = make_fleet()
    assert (fleet.systems.sum(), len(fleet.sites), len(fleet.prices)) == (23, 3, 25)
    assert np.bincount(fleet.layout.part).tolist() == [1, 1, 3, 2, 2, 2]
    assert fleet.parts.mttf.tolist() == [3000, 12000, 500, 18000, 2400, 6400]
    assert fleet.to_depot[:, 2].tolist() == [72, 54, 135, 72, 36, 216]


def test_shipping_by_part_overrides_the_site_and_an_empty_way_back_repeats_the_way_there():
    fleet = make_fleet({**RICH, "shipping": "part,site,to_depot\nFan,South,7\n"})
    assert fleet.to_depot.tolist() == [[10, 80], [10, 80], [10, 7]]
    assert fleet.from_depot.tolist() == [[30, 50], [30, 50], [30, 7]]


def test_interval_choices_run_from_never_to_the_shortest_and_include_the_present_one():
    limits = {"interval_min": 205, "interval_max": 1999, "preventive_interval": 777}
    fleet = make_fleet(one_part(systems=1, mttf=900, repair_time=1, **limits))
    choices = fleet.parts.interval_choices[0].tolist()
    assert (choices[0], choices[1], choices[-1]) == (np.inf, 1999, 205)
    assert fleet.intervals(fleet.row(0, 1)).tolist() == [777]


@pytest.mark.parametrize(
    ("table", "old", "new", "message"),
    [
        ("diagram", "Type 2", "Type 9", "row 4: block Power supply uses the unknown part Type 9"),
        ("diagram", "k-out-of-n,2", "k-out-of-n,4", "row 5: block Pumps needs k = 4 working, but"),
        (
            "diagram",
            "k-out-of-n,2",
            "k-out-of-n,",
            "block Pumps is a k-out-of-n group, so it needs",
        ),
        ("diagram", "k-out-of-n,2", "parallel,2", "block Pumps has a k, so its kind must be"),
        (
            "diagram",
            "Drives,System",
            "Drives,Drive line",
            "cycle: Drives is inside Drive line is inside Drives",
        ),
        ("diagram", "System,,", "System,System,", "cycle: System is inside System"),
        ("diagram", "Pump,Pumps", "Pump,Pumpz", "block Pump is inside Pumpz, but no block has"),
        ("diagram", "Coolers,System", "Coolers,", "but System and Coolers do"),
        ("diagram", "Cooler,Coolers", "Cooler,System", "Coolers is a group with nothing inside"),
        ("diagram", "Motor,Drive line", "Motor,Controller", "Controller is a part, so it cannot"),
        ("diagram", "Coolers,System,parallel", "Coolers,System,standby", "is of kind standby"),
        ("diagram", "Type 2", "Type 1", "has no block for Type 2"),
        ("diagram", "Type 3,3", "Type 3,3000000", "holds 3,000,008 parts"),
        ("parts", ",88", ",-88", "-88"),
        (
            "parts",
            ",88",
            ",",
            "row 2: Type 1 needs a time under 'repair_time'",
        ),
        ("parts", ",500,", ",0.001,", "row 4: Type 3 would be replaced about 6e+09 times"),
        ("sites", "Field 3", "depot", "row 4: the name depot is kept"),
        ("sites", ",10", ",1000000", "1,000,013 systems of 11 parts"),
        ("shipping", "Type 1,Field 2,24,24\n", "", "Field 2 has no shipping time for Type 1"),
        ("shipping", "Type 1,Field 2", "Type 1,Field 1", "Type 1 at Field 1 is already in row 2"),
        ("shipping", "Field 2,24", "Field 2,-24", "-24"),
        ("stock", "Type 6,Depot", "Type 6,Moon", "row 25: the site Moon is unknown"),
        ("stock", "Type 6,Depot", "Type 7,Depot", "row 25: the part Type 7 is unknown"),
    ],
)
def test_a_fault_is_named(table, old, new, message):
    assert old in EXAMPLE[table]
    with pytest.raises(InputError, match=re.escape(message)) as caught:
        make_fleet({**EXAMPLE, table: EXAMPLE[table].replace(old, new, 1)})
    error = caught.value
    assert f"{error.table}.csv" in str(error)
    assert error.row is None or f"row {error.row}" in str(error)
    assert (error.row is None) == (", row " not in str(error))


@pytest.mark.parametrize(
    ("columns", "message"),
    [
        ({"scrap_share": 0.5}, "needs a time under 'Lead time"),
        ({"interval_min": 5}, "needs both 'interval_min' and 'Longest interval to try"),
        ({"interval_min": 5, "interval_max": 4}, "'interval_min' above 'interval_max'"),
    ],
)
def test_columns_that_go_together(columns, message):
    with pytest.raises(InputError, match=f"parts.csv, row 2: Unit .*{message}") as caught:
        make_fleet(one_part(systems=1, mttf=900, repair_time=1, **columns))
    column = "lead_time" if "scrap_share" in columns else "interval_min"
    assert (caught.value.table, caught.value.column, caught.value.row) == ("parts", column, 2)


@pytest.mark.parametrize("tables", [EXAMPLE, RICH, many_parts(30)], ids=["example", "rich", "long"])
def test_the_drawing_has_a_box_for_every_part_and_none_overlap(tables):
    fleet = make_fleet(tables)
    boxes = system_sketch(fleet.system, fleet.parts.names).boxes
    assert sorted(box[3] for box in boxes) == sorted(np.take(fleet.parts.names, fleet.layout.part))
    for one, other in itertools.combinations(boxes, 2):
        assert max(abs(one[0] - other[0]), abs(one[1] - other[1])) > 0.9


def test_names_in_the_drawing_stay_text():
    fleet = make_fleet({**EXAMPLE, "diagram": EXAMPLE["diagram"].replace("Motor", "<b>M</b>")})
    labels = diagram_figure(fleet.system, fleet.parts.names).data[2].text
    assert "&lt;b&gt;M&lt;/b&gt;<br>Type 4" in labels
