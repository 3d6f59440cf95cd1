"""Fleets for tests and benchmarks, written as the tables that a user would give."""

import numpy as np
import pandas as pd

from dmrcs.core.base.validation import validate
from dmrcs.core.model import ASSETS
from dmrcs.core.tables.reader import read_table
from dmrcs.models.spares.fleet import prepare
from dmrcs.models.spares.settings import SparesSettings
from dmrcs.models.spares.tables import TABLES

EXAMPLE = {
    spec.name: (ASSETS / "examples" / "spares" / f"{spec.name}.csv").read_text() for spec in TABLES
}

# Uses every feature: nested groups, wear-out, scrap, planned swaps, unequal shipping each way.
RICH = {
    "parts": """part,price,mttf,shape,replace_time,repair_time,repair_cost,scrap_share,lead_time,\
preventive_interval,preventive_time
Seal,100,700,3,12,,,1,200,500,2
Pump,900,900,,6,60,20,0.25,300,1500,
Fan,400,1500,0.8,10,90,,,,,
""",
    "diagram": """block,parent,kind,k,part,count
Plant,,series,,,
Main seal,Plant,part,,Seal,
Trains,Plant,k-out-of-n,2,,
Train,Trains,series,,,3
Train pump,Train,part,,Pump,
Fans,Train,parallel,,,
Fan,Fans,part,,Fan,2
""",
    "sites": "site,systems,to_depot,from_depot\nNorth,3,10,30\nSouth,2,80,50\n",
}


def make_fleet(tables=EXAMPLE, **settings):
    read = {
        spec.name: read_table(tables[spec.name].encode(), f"{spec.name}.csv", spec)
        for spec in TABLES
        if spec.name in tables
    }
    return prepare(validate(SparesSettings, settings), read)


def one_part(*, systems, shipping=0, **columns):
    """Tables for systems that are a single part, at one site."""
    cells = {"part": "Unit", "price": 10, "replace_time": 0, **columns}
    return {
        "parts": f"{','.join(cells)}\n{','.join(map(str, cells.values()))}\n",
        "diagram": "block,parent,kind,part\nSystem,,part,Unit\n",
        "sites": f"site,systems,to_depot\nHome,{systems},{shipping}\n",
    }


def many_parts(types):
    """Tables for the example's sites with so many types of part, in series and in pairs."""
    parts = ["part,price,mttf,replace_time,repair_time"]
    blocks = ["block,parent,kind,part,count", "System,,series,,"]
    for number in range(types):
        price, mttf, repair = 10_000 * (1 + number % 9), 6_000 * (1 + number % 7), 20 + number % 60
        parts.append(f"P{number},{price},{mttf},6,{repair}")
        if number % 2:
            blocks += [f"G{number},System,parallel,,", f"B{number},G{number},part,P{number},2"]
        else:
            blocks.append(f"B{number},System,part,P{number},1")
    sites = "site,systems,to_depot\nField 1,10,0\nField 2,8,24\nField 3,5,72\n"
    return {"parts": "\n".join(parts), "diagram": "\n".join(blocks), "sites": sites}


def series_fleet(types, seed=0):
    """Tables for 60 systems at 5 sites that need every part, with prices and lives log-uniform."""
    rng = np.random.default_rng(seed)
    parts = pd.DataFrame(
        {
            "part": [f"P{number}" for number in range(types)],
            "price": np.exp(rng.uniform(np.log(200), np.log(200_000), types)).round(),
            "mttf": np.exp(rng.uniform(np.log(2e4), np.log(2e6), types)).round(),
            "replace_time": min(0.5, 1000 / types),
            "repair_time": rng.uniform(100, 700, types).round(),
        }
    )
    sites = pd.DataFrame({"site": list("ABCDE"), "systems": [20, 15, 10, 10, 5]})
    return {"parts": parts, "sites": sites.assign(to_depot=rng.uniform(24, 120, 5).round())}
