"""A study after forty updates, against the same study without the revisions in between."""

import io
import subprocess
import sys
import tempfile
import timeit
from dataclasses import replace
from functools import partial
from pathlib import Path

import pandas as pd

import dmrcs
from dmrcs.core.study.archive import MAX_BYTES, from_archive, to_archive
from dmrcs.core.study.store import Store

UPDATES = 40
# The smallest example, one with a large front, and the largest, each with a table to replace.
CASES = {"table": "options", "stockpile": "units", "warranty-claims": "claims"}


def costs(path, store):
    """Its size in MB, and the seconds for `dmrcs run` and for the dashboard to load it."""
    command = [sys.executable, "-m", "dmrcs", "run", path, "--json"]
    run = partial(subprocess.run, command, check=True, capture_output=True)
    load = partial(store.load, store.create(from_archive(path.read_bytes(), path.name), "me"))
    seconds = (min(timeit.repeat(each, number=1, repeat=5)) for each in (run, load))
    return path.stat().st_size / 1e6, *seconds


def main(folder):
    store, path, table = Store(folder / "store"), folder / "s.dmrcs", folder / "new.csv"
    for name in sys.argv[1:] or CASES:
        path.unlink(missing_ok=True)
        result = dmrcs.example(name)
        result.prefer(choice=result.recommended, reason="Agreed").save(path)
        study = from_archive(path.read_bytes(), path.name)
        rows = pd.read_csv(io.BytesIO(study.tables[CASES[name]].blob.content))
        column = rows.select_dtypes("number").columns[-1]
        for quarter in range(1, UPDATES + 1):
            rows.assign(**{column: rows[column] + quarter / 4}).to_csv(table, index=False)
            dmrcs.run(path).update({CASES[name]: table}).save(path)
        size, run, load = costs(path, store)
        study = from_archive(path.read_bytes(), path.name)
        ends = replace(study.history, revisions=study.history.revisions[::UPDATES])
        path.write_bytes(to_archive(replace(study, history=ends)))
        before = costs(path, store)
        print(
            f"{name}: {before[0]:.2f} MB grows to {size:.2f} MB (limit: {MAX_BYTES >> 20} MB). "
            f"dmrcs run takes {run:.2f} s, {run / before[1]:.2f} times as long (target: about 1). "
            f"The dashboard loads it in {1e3 * load:.1f} ms, against {1e3 * before[2]:.1f} ms."
        )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary:
        main(Path(temporary))
