"""The reader's speed on clean files of a million rows, and how quickly it refuses huge ones."""

from __future__ import annotations

import io
import time
import zipfile
from collections.abc import Callable
from functools import partial

import numpy as np
import pandas as pd
import xlsxwriter

from dmrcs.core.base.errors import InputError
from dmrcs.core.tables.reader import read_table
from dmrcs.core.tables.spec import Column, TableSpec

ROWS = 1_000_000
TARGET_RATIO = 3.0
TARGET_SECONDS = 5.0


def clean_files() -> dict[str, tuple[pd.DataFrame, tuple[Column, ...], str]]:
    rng = np.random.default_rng(0)
    age = rng.uniform(0, 90, ROWS).round(1)
    passed = rng.random(ROWS) < 0.85
    tests = pd.DataFrame({"age": age, "result": np.where(passed, "pass", "fail")})
    serials = np.char.add("SN-", rng.permutation(ROWS).astype(str))
    made = pd.Timestamp("2015-01-01") + pd.to_timedelta(rng.integers(0, 3000, ROWS), "D")
    options = pd.DataFrame({"name": serials} | {name: rng.random(ROWS) for name in "abc"})
    ages, ids = Column("age", "number", minimum=0), Column("id", "id")
    outcomes = (ages, Column("result", "outcome"))
    return {
        "tests": (tests, outcomes, "\n"),
        "tests, Windows line ends": (tests, outcomes, "\r\n"),
        "tests, 1 and 0": (
            pd.DataFrame({"age": age, "passed": passed.astype(int)}),
            outcomes,
            "\n",
        ),
        "units, numbered": (pd.DataFrame({"id": range(ROWS), "age": age}), (ids, ages), "\n"),
        "units, serials and dates": (
            pd.DataFrame({"id": serials, "made": made}),
            (ids, Column("made", "date")),
            "\n",
        ),
        "options, 17 digits": (
            options,
            (Column("name", "text"), *(Column(name, "number") for name in "abc")),
            "\n",
        ),
    }


def huge_files() -> dict[str, bytes]:
    corners, packed = io.BytesIO(), io.BytesIO()
    with xlsxwriter.Workbook(corners, {"in_memory": True}) as book:
        sheet = book.add_worksheet()
        sheet.write("A1", "age")
        sheet.write("XFD1048576", 1)
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("xl/worksheets/sheet1.xml", bytes(400 * 2**20))
    return {
        "cell at XFD1048576": corners.getvalue(),
        "400 MB unpacked": packed.getvalue(),
        "40 million rows": b"age\n" + b"1\n" * 40_000_000,
        "90 million columns": b"age" + b"," * 90_000_000,
    }


def seconds(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def with_pandas(content: bytes) -> pd.DataFrame:
    return pd.read_csv(io.BytesIO(content))


def refuse(content: bytes) -> None:
    try:
        read_table(content, "huge", TableSpec("any", "", "", (), keep_others=True))
    except InputError as error:
        if "limit" in str(error):
            return
    raise AssertionError("The file was not refused for its size.")


def main() -> None:
    print(f"{ROWS:,} rows, best of 5; target: at most {TARGET_RATIO:g} times pandas.read_csv")
    for name, (frame, columns, line_end) in clean_files().items():
        content = frame.to_csv(index=False, lineterminator=line_end).encode()
        read = partial(read_table, content, "clean.csv", TableSpec("table", "", "", columns))
        assert read().frame.shape == frame.shape
        runs = [(seconds(read), seconds(partial(with_pandas, content))) for _ in range(5)]
        ours, peer = np.min(runs, axis=0)
        verdict = "ok" if ours <= TARGET_RATIO * peer else "MISSED"
        print(
            f"  {name:28}{ours:6.3f} s  pandas {peer:6.3f} s  ratio {ours / peer:4.2f}  {verdict}"
        )
    print(f"Refusals; target: at most {TARGET_SECONDS:g} s")
    for name, content in huge_files().items():
        taken = seconds(partial(refuse, content))
        print(f"  {name:28}{taken:6.3f} s  {'ok' if taken <= TARGET_SECONDS else 'MISSED'}")


if __name__ == "__main__":
    main()
