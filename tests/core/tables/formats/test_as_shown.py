"""A workbook reads as a spreadsheet shows it."""

import datetime as dt
import io
import random
import subprocess
import sys
import zipfile

import pytest
import xlsxwriter

import dmrcs
from dmrcs.core.base.errors import InputError
from dmrcs.core.tables import sizes
from dmrcs.core.tables.formats import sandbox
from dmrcs.core.tables.reader import peek, read_table
from dmrcs.core.tables.spec import Column, TableSpec, optional
from support.workbooks import saved

RISK = TableSpec("risks", "", "", (Column("risk", "number", maximum=1),))


@pytest.mark.parametrize("kind", ["xlsx", "xls", "ods"])
@pytest.mark.parametrize("seed", range(3))
def test_each_cell_has_its_own_format(kind, seed):
    rng = random.Random(seed)
    percents = [rng.randint(11, 999) / 10 for _ in range(6)]
    forms = [lambda p: p, lambda p: (p / 100, "0.0%"), lambda p: (p, '0.0"%"')]
    rows = [["id", "Risk (%)", "On time"]]
    rows += [[f"U{i}", rng.choice(forms)(p), (0.9, "0%")] for i, p in enumerate(percents)]
    found = read_table(saved(kind, rows), "f", RISK).frame["risk"]
    assert (100 * found).tolist() == pytest.approx(percents)


@pytest.mark.parametrize("kind", ["xlsx", "xls", "ods"])
@pytest.mark.parametrize(
    ("cells", "shown"),
    [
        ([0.2, 0.9], ["0.2%", "0.9%"]),
        ([(0.2, '0.0"%"'), (0.9, '0.0"%"')], ["0.2%", "0.9%"]),
        ([(0.4, "0%"), (1.25, "0%")], ["40%", "125%"]),
        ([95, (0.99, "0%")], ["95%", "99%"]),
    ],
)
def test_percentages_are_shown_as_the_sheet_shows_them(tmp_path, kind, cells, shown):
    rows = [["Supplier", "Price", "Yield (%)", "On time"]]
    rows += [["A", 60, cells[0], (0.9, "0%")], ["B", 80, cells[1], (0.8, "0%")]]
    (path := tmp_path / f"offers.{kind}").write_bytes(saved(kind, rows))
    decision = dmrcs.decide(path, maximise=["Yield (%)"], minimise=["Price"])._decision
    assert [decision.digits.show(0, value) for value in decision.front.values[:, 0]] == shown


def test_a_unit_or_currency_in_a_format_counts():
    spec = TableSpec("parts", "", "", (Column("life", "number", unit="hours"),))
    days = saved("xlsx", [["id", "life"], ["a", (2, '0" days"')], ["b", (3, '0" days"')]])
    assert read_table(days, "f", spec).frame["life"].tolist() == [48, 72]
    spec = TableSpec("parts", "", "", (Column("price", "number"),))
    mixed = [["id", "price"], ["a", (2, '"$"#,##0')], ["b", (3, "#,##0 [$€-407]")]]
    with pytest.raises(InputError, match="'3 €' is in €"):
        read_table(saved("xlsx", mixed), "f", spec)
    assert peek(saved("xlsx", mixed[:2]), "f").others["price"].tolist() == ["2 $"]


def test_clock_times_are_durations(tmp_path):
    rows = [["Route", "Price", "Time"], ["A", 100, dt.time(1, 30)], ["B", 80, dt.time(2, 15)]]
    rows = [[*row[:2], (row[2], "h:mm")] for row in rows]
    (path := tmp_path / "routes.xlsx").write_bytes(saved("xlsx", rows))
    assert dmrcs.decide(path, minimise=["Price", "Time"]).front["Time"].tolist() == [1.5, 2.25]


def with_results(*results):
    """XlsxWriter saves 0 as a formula's result unless it is told another."""
    buffer = io.BytesIO()
    with xlsxwriter.Workbook(buffer) as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["id", "net", "total"])
        for row, result in enumerate(results, 1):
            sheet.write_row(row, 0, [f"U{row}", row])
            sheet.write_formula(row, 2, f"=B{row + 1}*1.1", None, result)
    return buffer.getvalue()


TOTAL = TableSpec("costs", "", "", (Column("net", "number"), optional("total", "number", "Total")))
FORMULAS = [["id", "net", "total"], ["a", 1, "=2*1"], ["b", 2, "=2*2"]]


@pytest.mark.parametrize("kind", ["xlsx", "xls", "ods", "zeros"])
def test_formulas_that_were_never_calculated_are_refused(kind):
    content = with_results(0, 0) if kind == "zeros" else saved(kind, FORMULAS)
    with pytest.raises(InputError, match=r"'total': the formulas in rows . and . were never.*save"):
        read_table(content, "f", TOTAL)
    unneeded = TableSpec("costs", "", "", TOTAL.columns[:1])
    assert read_table(content, "f", unneeded).frame["net"].tolist() == [1, 2]


def test_calculated_formulas_may_give_zero():
    assert read_table(with_results(0, 5), "f", TOTAL).frame["total"].tolist() == [0, 5]
    buffer = io.BytesIO()
    with (
        zipfile.ZipFile(io.BytesIO(with_results(0, 0))) as old,
        zipfile.ZipFile(buffer, "w") as new,
    ):
        for name in old.namelist():
            new.writestr(name, old.read(name).replace(b' fullCalcOnLoad="1"', b""))
    assert read_table(buffer.getvalue(), "f", TOTAL).frame["total"].tolist() == [0, 0]


def test_limits_allow_for_rounding_noise_and_no_more(tmp_path):
    path = tmp_path / "offers.csv"
    path.write_text(f"id,gross,quality\nA,{100 * 1.1!r},9\nB,99,5\nC,110.000001,10\n")
    result = dmrcs.decide(path, minimise=["gross"], maximise=["quality"])
    found = result.prefer(limits={"gross": {"high": 110}}).to_dict(others=True)
    assert [each["id"] for each in found["front"]] == ["A", "B"]
    assert found["others"][0]["reason"] == "gross is 110.000001, above the limit of 110"


def test_the_memory_cap_watches_a_launchers_child(monkeypatch):
    """A virtual environment's Python on Windows is a small launcher, and has no system cap."""
    hog = "import time; held = b'x' * (300 << 20); time.sleep(50)"
    launcher = f"import subprocess, sys; subprocess.run([sys.executable, '-c', {hog!r}])"
    popen = subprocess.Popen
    monkeypatch.setattr(sizes, "UNPACKING_MEMORY", 150 << 20)
    monkeypatch.setattr(
        subprocess, "Popen", lambda _, **how: popen([sys.executable, "-c", launcher], **how)
    )
    with pytest.raises(InputError, match="too large to open within the limit of 150 MB"):
        sandbox.unpacked("xlsx", b"", "f.xlsx")
