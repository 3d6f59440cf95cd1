"""Whatever a table holds, it is read, refused or asked about, and every answer leads on."""

import numpy as np
import pandas as pd
import pytest

import dmrcs
from dmrcs.core.life.table import RECORDS
from dmrcs.core.tables.reader import read_table
from dmrcs.core.tables.spec import ReadOptions
from dmrcs.models.spares.tables import PARTS
from dmrcs.models.warranty.claims.settings import ClaimsSettings
from dmrcs.models.warranty.claims.tables import table_specs
from support.exports import dates

HEADERS = (
    "Asset,Part,Type,Hours,time,Status,Event,failed,Number,count,lower,upper,entry,Date,Install date,"
    "Failure date,End date,x,y,Stage,Cause,inspected,Sale date,Cost,Paid,Price,Lead time,Serial"
)
WORDS = (
    "Failed,Running",
    "A,B,C",
    "Closed,Open,Cancelled",
    "Breakdown,Preventive,Sold",
    "Y,N",
    "left,right",
    "P1,P2,P3,P4",
)
SPECS = [RECORDS, RECORDS, RECORDS, *table_specs(ClaimsSettings())[:2], PARTS]


def any_table(rng):
    size, columns = rng.choice([1, 2, 7, 25]), {}
    for header in rng.choice(HEADERS.split(","), rng.integers(1, 6), replace=False):
        dated = "ate" in header and rng.random() < 0.8
        kind = 0 if dated else rng.integers(6)
        if kind == 0:
            cells = dates(rng.integers(0, rng.choice([3, 2000]), size))
        elif kind < 4:
            cells = rng.integers(0, [0, 2, 6, 900][kind], size)
        else:
            cells = rng.choice(rng.choice(WORDS).split(","), size)
        empty = rng.random(size) < rng.choice([0, 0, 0, 0.3, 1])
        columns[header] = np.where(empty, rng.choice(["", "n/a"]), np.asarray(cells).astype(str))
    return pd.DataFrame(columns).to_csv(index=False).encode()


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("seed", range(6))
def test_no_table_ends_in_a_traceback_or_in_the_same_question(seed, tables=25):
    rng, spec = np.random.default_rng(seed), SPECS[seed % len(SPECS)]
    for _ in range(tables):
        content, options, answered = any_table(rng), ReadOptions(), []
        while True:
            try:
                read_table(content, "t.csv", spec, options)
                break
            except dmrcs.InputError as error:
                if not error.offered:
                    break
                options = options.answering(error.offered[rng.integers(len(error.offered))].reading)
                assert options not in [ReadOptions(), *answered], content
                answered.append(options)
