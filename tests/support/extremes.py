"""A small study of each kind, and extreme values to put into its settings and tables."""

import io
import json
import sys
from datetime import date
from typing import Annotated, Literal, get_args, get_origin

import pandas as pd

from dmrcs import InputError, Result, Run
from dmrcs.core.study import compute
from dmrcs.models.examples import example_named
from support.studies import inputs_for

LIVES = "part,time,status,entry,count\n" + "".join(
    f"Seal,{time},{status},{entry},2\n"
    for time, status, entry in [
        *((time, "failed", 0) for time in (11, 14, 17, 19, 23, 26)),
        *((time, "running", 1) for time in (3, 9, 15)),
    ]
)
SALES = "id,sold\n" + "".join(f"V{at},2025-{at % 12 + 1:02}-01\n" for at in range(120))
CLAIMS = "id,date,usage (km),cost\n" + "".join(
    f"V{at},2026-{at * 5 % 12 + 1:02}-15,{9000 + 700 * at},{500 + 9 * at}\n" for at in range(40)
)
# The example's name, the tables that replace its own, and the settings that keep it quick.
SMALL = {
    "table": ({}, {}),
    "experiment": (
        {"runs": "a,b,y,z\n1,1,3,9\n1,3,5,7\n3,1,6,8\n3,3,9,2\n2,2,6,6\n2,2,5,7\n"},
        {
            "factors": ["a", "b"],
            "criteria": [{"column": "y", "goal": "max", "low": 4}, {"column": "z", "goal": "max"}],
            "steps": {},
        },
    ),
    "portfolio": (
        {"projects": "Project,population,a,b\nA,4,7,1\nB,5,3,6\nC,6,5,5\nD,2,1,2\n"},
        {
            "criteria": [{"column": name, "goal": "max"} for name in "ab"],
            "budgets": {"population": 10},
        },
    ),
    "stockpile-flares": (
        {"units": "Lot,Age (years),Quantity\nA,1,3\nB,4,2\nC,7,3\n"},
        {"demand": [2, 2], "reliability_floor": None},
    ),
    "spares-turbines": (
        {
            "parts": "part,price,mttf,replace_time,repair_time,shape,repair_cost,scrap_share,lead_time\n"
            "A,100,9000,8,400,1.5,10,0.1,900\nB,40,5000,4,300,1,5,0,100\n",
            "sites": "site,systems,to_depot\nNorth,2,24\n",
            "stock": "part,site,quantity\nA,North,1\n",
        },
        {"service_life": 1, "replications": 4, "budget": 500, "least_availability": 0.9},
    ),
    "refresh-signalling": ({}, {"horizon": 4, "current_years": [2]}),
    "warranty": ({}, {"evaluations": 100}),
    "warranty-claims": (
        {"sales": SALES, "claims": CLAIMS},
        {"max_years": 3, "km_step": 70_000},
    ),
    "maintenance": (
        {
            "components": "component,life,age,shape,planned_cost,failure_cost,shock_probability\n"
            "A,6,2,2.5,400,1750,0.007\nB,5,1,2,490,2180,0.015\n"
        },
        {"horizon": 5, "blackouts": [], "evaluations": 100, "max_risk": 1},
    ),
    "replacement": (
        {"records": LIVES.replace("time", "age (years)")},
        {"horizon": 4, "current_age": 20, "records.as_of": None, "records.records_began": None},
    ),
}
LARGEST, SMALLEST = sys.float_info.max, 5e-324
FLOATS = [0.0, -1.0, SMALLEST, 1e-308, 1e-150, 1e-30, 1e-9, 1e9, 1e30, 1e150, 1e308, LARGEST]
INTEGERS = [0, -1, 1, 2**31, 2**63, 10**30, 10**400]
DATES = [date.min, date(1600, 1, 1), date(1900, 1, 1), date(2262, 4, 1), date(2999, 1, 1), date.max]


def small(name, tables=None, **settings):
    own_tables, own_settings = SMALL[name]
    return inputs_for(name, own_tables | (tables or {}), **own_settings | settings)


def cells_of(name, table):
    content = small(name).study.tables[table].blob.content
    return pd.read_csv(io.BytesIO(content), dtype=str, keep_default_na=False)


def extremes_of(kind, bounds=()):
    """Values for a field of this type: far out, and at each of its own bounds."""
    origin, inner = get_origin(kind), get_args(kind)
    ends = [getattr(each, end) for each in bounds for end in ("ge", "le") if hasattr(each, end)]
    if origin is Annotated:
        return extremes_of(inner[0], inner[1].metadata)
    if origin is Literal:
        return list(inner)
    if origin is list:
        return [[], *([each] * size for each in extremes_of(inner[0]) for size in (1, 2))]
    if origin is tuple:
        return [[1, each] for each in extremes_of(inner[0])]
    if origin is dict:
        return [{"population": each} for each in extremes_of(inner[1])]
    if origin:
        return [value for each in inner for value in extremes_of(each, bounds)]
    known = {float: FLOATS, int: INTEGERS, date: DATES, bool: [True, False], str: ["", "{0}%s"]}
    return [*known.get(kind, [None]), *ends]


def extreme_settings(name):
    fields = example_named(name)[0].settings.model_fields
    return [
        (key, value)
        for key, field in fields.items()
        for value in extremes_of(field.annotation, field.metadata)
    ]


def outcome(make):
    """The result of the inputs that `make` gives, whose numbers are all finite, or the refusal."""
    try:
        result = Result(compute.completed(make(), Run()))
        json.dumps(result.to_dict(others=True), allow_nan=False)
        result.plan()
    except InputError as error:
        return error
    return result
