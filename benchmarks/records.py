"""Reading a million failure records in each form, against pandas' reading of the same file."""

import io
import sys
import time
from pathlib import Path

import numpy as np
import pandas as pd

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))

from support.lives import table_of

SIZE, RNG = 1_000_000, np.random.default_rng(0)


def dates(days):
    return (np.datetime64("2000-01-01") + days.astype("timedelta64[D]")).astype(str)


def forms():
    ages, failed = np.ceil(900 * RNG.weibull(2, SIZE)), RNG.random(SIZE) < 0.4
    serials, new = np.char.add("SN", np.arange(SIZE).astype(str)), RNG.integers(0, 3000, SIZE)
    status, site = np.where(failed, "Failed", "Running"), RNG.choice(["North", "South"], SIZE)
    yield "Ages", {"time": ages, "status": status}
    more = {"Site": site, "Cost": RNG.integers(100, 999, SIZE)}
    yield (
        "Ages, with serial numbers and two other columns",
        {"Serial": serials, "Hours": ages, "Status": status} | more,
    )
    ends = np.where(failed, dates(new + ages), "")
    yield "Dates", {"Serial": serials, "Installed": dates(new), "Failed on": ends}
    days = np.cumsum(ages.reshape(-1, 10), axis=1).ravel()
    kinds = np.where(failed, "Breakdown", "Preventive")
    log = {"Asset": serials[np.arange(SIZE) // 10], "Date": dates(days), "Work type": kinds}
    yield "A log", log | {"Order status": "Closed"}


def least(work):
    times = []
    for _ in range(3):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return min(times)


if __name__ == "__main__":
    for name, columns in forms():
        text = pd.DataFrame(columns).to_csv(index=False)
        ours = least(lambda text=text: table_of(text, as_of="2045-01-01"))
        theirs = least(lambda text=text: pd.read_csv(io.StringIO(text)))
        print(f"{name}: {ours:.2f} s, {ours / theirs:.1f} times pandas' reading")
