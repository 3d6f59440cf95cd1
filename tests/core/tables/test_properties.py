"""Known tables, saved in random mixtures of forms, come back the same or raise a question."""

import csv
import datetime as dt
import io
import random

import pandas as pd
import pytest
import xlwt

from dmrcs.core.base.errors import AmbiguousInput, InputError
from dmrcs.core.tables.reader import column_kinds, peek, read_table
from dmrcs.core.tables.spec import Column, ReadOptions, TableSpec
from dmrcs.core.tables.writer import to_csv

SPEC = TableSpec(
    "tests",
    "Tests",
    "",
    (
        Column("id", "id", synonyms=("serial",)),
        Column("age", "number", minimum=0),
        Column("cost", "number", synonyms=("price",)),
        Column("made", "date"),
        Column("result", "outcome", synonyms=("status",)),
    ),
)
IDS = ["007", "7", "1E5", "NA", "Müller", "Café, Ltd", 'The 5" pipe', "a;b", "Total Care", "U-9"]
HEADERS = {
    "id": ["id", "ID", "Serial"],
    "age": ["age", "Age (months)", "AGE_MONTHS", " Age "],
    "cost": ["cost", "Price", "COST"],
    "made": ["made", "Made"],
}
OUTCOMES = [
    ("result", "pass", "fail"),
    ("Status", "OK", "NOK"),
    ("RESULT", "P", "F"),
    ("Passed", "T", "F"),
    ("Success", "yes", "no"),
    ("Failed", "0", "1"),
    ("Defect", "false", "true"),
    ("result", "1", "0"),
    ("Status", "no", "yes"),
]
DATES = {"%Y-%m-%d": None, "%d %b %Y": None, "%d/%m/%Y": "dmy", "%m/%d/%Y": "mdy", "serial": None}
ENCODINGS = ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"]


def known_table(rng):
    size = rng.randint(2, len(IDS))
    whole = rng.random() < 0.4
    return pd.DataFrame(
        {
            "id": rng.sample(IDS, size),
            "age": [rng.randint(0, 900) / (1 if whole else 10) for _ in range(size)],
            "cost": [rng.randint(-9000, 900_000) / (1 if whole else 100) for _ in range(size)],
            "made": [
                dt.datetime(2020, rng.randint(1, 12), rng.randint(1, 14)) for _ in range(size)
            ],
            "result": [True, False, *(rng.random() < 0.8 for _ in range(size - 2))],
        }
    )


def spelled(rng, truth, *, stored=False):
    """Rows of cells with their header, and the answers a reader may need."""
    mark = rng.choice(".,")
    # Between commas, 1.234 is a decimal unless something else in the file says otherwise.
    groups = [","] if mark == "." else ["."] if (truth["cost"] % 1).any() else []
    group = rng.choice(["", "\xa0", *groups])
    currency = rng.choice(["{}", "${}", "{} €"])
    negative = rng.choice(["-{}", "({})"])
    dates = rng.choice(list(DATES))
    outcome, passed, failed = rng.choice(OUTCOMES)

    def number(value, form="{}"):
        if stored:
            return value
        digits = f"{abs(value):,.2f}".removesuffix(".00")
        text = form.format(digits.translate({ord(","): group, ord("."): mark}))
        return negative.format(text) if value < 0 else text

    def date(value):
        if dates == "serial":
            return str((value - dt.datetime(1899, 12, 30)).days)
        return value if stored else value.strftime(dates)

    header = [*map(rng.choice, HEADERS.values()), outcome]
    rows = [
        [
            row.id,
            number(row.age),
            number(row.cost, currency),
            date(row.made),
            passed if row.result else failed,
        ]
        for row in truth.itertuples()
    ]
    total = ["Total", number(truth["age"].sum()), number(truth["cost"].sum(), currency), "", ""]
    answers = {}
    if outcome.lower() in ("result", "status") and passed in ("1", "no"):
        answers["pass_value"] = passed
    if not stored and DATES[dates]:
        days, months = truth["made"].dt.day, truth["made"].dt.month
        if (days <= 12).all() and (days != months).any():
            answers["date_order"] = DATES[dates]
    return header, rows, total, answers, mark


def laid_out(rng, header, rows, total):
    """All the rows of the sheet, and the row numbers of the data."""
    order = rng.sample(range(len(header)), len(header))
    lines = [[line[i] for i in order] for line in [header, *rows, total]]
    if rng.random() < 0.3:
        lines = [
            [index, *line] for index, line in zip(["", *range(len(rows)), ""], lines, strict=True)
        ]
    if rng.random() < 0.3:
        gap = rng.randint(0, len(header))
        lines = [[*line[:gap], "", *line[gap:]] for line in lines]
    header, *rows, total = lines
    sheet = rng.choice([[], [["Test report, März"]], [["Report"], ["Lab:", "North"], []], [[], []]])
    sheet, numbers = [*sheet, header], []
    for row in rows:
        sheet += rng.choices([[], [[]], [header]], [10, 1, 1 if numbers else 0])[0]
        sheet.append(row)
        numbers.append(len(sheet))
    sheet += rng.choice([[], [total], [[], total]])
    sheet += rng.choice([[], [[], ["Checked by the lab"]], [["Source: depot records"]], [[], []]])
    width = len(header) if rng.random() < 0.5 else 0
    return [[*line, *[""] * (width - len(line))] for line in sheet], numbers


def as_text(rng, sheet):
    delimiter, end = rng.choice(",;\t|"), rng.choice(["\n", "\r\n", "\r"])
    quoting = rng.choice([csv.QUOTE_MINIMAL, csv.QUOTE_ALL])
    text = io.StringIO()
    text.write(f"sep={delimiter}{end}" if rng.random() < 0.15 else "")
    csv.writer(text, delimiter=delimiter, lineterminator=end, quoting=quoting).writerows(sheet)
    return text.getvalue().encode(rng.choice(ENCODINGS))


def as_workbook(kind, sheet):
    buffer = io.BytesIO()
    if kind == "xls":
        book = xlwt.Workbook()
        page, dated = book.add_sheet("Sheet1"), xlwt.easyxf(num_format_str="yyyy-mm-dd")
        for row, line in enumerate(sheet):
            for column, cell in enumerate(line):
                page.write(row, column, cell, *[dated][: isinstance(cell, dt.datetime)])
        book.save(buffer)
    else:
        engine = {"xlsx": "openpyxl", "ods": "odf"}[kind]
        pd.DataFrame([dict(enumerate(line)) for line in sheet], dtype=object).to_excel(
            buffer, engine=engine, header=False, index=False
        )
    return buffer.getvalue()


def answered(content, answers):
    """The table, after answering each question that comes up, and the answers that were needed."""
    given = {}
    while True:
        try:
            return read_table(content, "upload", SPEC, ReadOptions(**given)), given
        except AmbiguousInput as question:
            assert question.key not in given
            assert answers[question.key] in question.choices
            given[question.key] = answers[question.key]


def check(rng, save, stored=False):
    truth = known_table(rng)
    header, rows, total, answers, mark = spelled(rng, truth, stored=stored)
    sheet, numbers = laid_out(rng, header, rows, total)
    content = save(sheet)
    only_whole = not stored and not (truth[["age", "cost"]] % 1).any(axis=None)
    table, given = answered(content, answers | ({"decimal": mark} if only_whole else {}))
    assert table.frame.to_dict("list") == truth.to_dict("list")
    assert table.frame.index.tolist() == numbers
    assert answers.items() <= given.items()
    edited = to_csv(peek(content, "upload", ReadOptions(**given)).others)
    again = read_table(edited, "edited", SPEC, ReadOptions(**given))
    assert again.frame.to_dict("list") == truth.to_dict("list")


@pytest.mark.parametrize("seed", range(300))
def test_text_files(seed):
    rng = random.Random(seed)
    check(rng, lambda sheet: as_text(rng, sheet))


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.parametrize("kind", ["xlsx", "xls", "ods"])
def test_workbooks(kind, seed):
    check(random.Random(f"{kind}{seed}"), lambda sheet: as_workbook(kind, sheet), stored=seed % 2)


def corrupted(rng, content):
    data = bytearray(content)
    for _ in range(rng.choice([1, 2, 10])):
        at, size = rng.randrange(len(data) + 1), rng.choice([1, 1, 4, 40])
        match rng.randrange(5):
            case 0:
                data[at : at + size] = rng.randbytes(size)
            case 1:
                del data[at : at + size]
            case 2:
                data[at:at] = bytes(rng.choices(b'",;\t|\n\r()-.%e0 ', k=size))
            case 3:
                data[at : at + size] = b"\xff" * size
            case _:
                del data[max(at, len(data) // 2) :]
    return bytes(data)


@pytest.mark.parametrize(
    ("kind", "runs"), [("text", 500), ("xlsx", 100), ("ods", 60), ("xls", 40), ("parquet", 10)]
)
def test_corrupted_files_give_only_clear_errors(kind, runs):
    rng = random.Random(kind)
    truth = known_table(rng)
    refusals = 0
    for run in range(runs):
        if kind == "text" or run == 0:
            sheet = laid_out(rng, *spelled(rng, truth)[:3])[0]
            if kind == "parquet":
                content = truth.to_parquet()
            else:
                content = as_text(rng, sheet) if kind == "text" else as_workbook(kind, sheet)
        damaged = corrupted(rng, content)
        try:
            column_kinds(peek(damaged, "upload"))
            read_table(damaged, "upload", SPEC)
        except InputError as error:
            refusals += 1
            assert str(error).startswith("upload")
            assert len(str(error)) < 4000
    assert refusals > runs / 3
