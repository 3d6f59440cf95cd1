"""Encodings, delimiters and layouts of text files."""

import pytest

from dmrcs.core.base.errors import AmbiguousInput, InputError
from dmrcs.core.tables.reader import column_kinds, peek, read_table
from dmrcs.core.tables.spec import Column, ReadOptions, TableSpec

UNITS = TableSpec("units", "Units", "", (Column("id", "id"), Column("age", "number", minimum=0)))
ANY = TableSpec("any", "", "", (), keep_others=True)


def read(text, spec=UNITS, **options):
    content = text if isinstance(text, bytes) else text.encode()
    return read_table(content, "f.csv", spec, ReadOptions(**options))


def message(text, spec=UNITS, **options):
    with pytest.raises(InputError) as raised:
        read(text, spec, **options)
    return str(raised.value)


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("cp1252", ["Müller", "Café 5 €"]),
        ("cp1252", ["Größe", "São João"]),
        ("cp1250", ["Wrocław", "Gdańsk"]),
        ("cp1251", ["Насос", "Большой клапан"]),
        ("gbk", ["水泵", "阀门组件"]),
        ("cp932", ["ポンプ", "東京工場"]),
        ("cp949", ["펌프", "서울 공장"]),
    ],
)
def test_a_legacy_encoding_is_guessed_and_named(encoding, names):
    table = read(f"id;age\n{names[0]};1\n{names[1]};2\n".encode(encoding))
    assert table.frame["id"].tolist() == names
    assert table.encoding == encoding
    assert "encoding" in table.notes[0]


def test_the_user_can_change_the_encoding():
    table = read("id,age\nPlzeň,1\n".encode("cp1250"), encoding="cp1250")
    assert (table.frame["id"].tolist(), table.notes) == (["Plzeň"], ())
    assert "not a text encoding" in message("id,age\na,1\n", encoding="rot13")
    assert "row 2" in message(b"id,age\n\xe9,1\n", encoding="utf-8")


def test_one_stray_byte_does_not_spoil_utf8():
    table = read("id,age\nMüller,1\n".encode() + b"Caf\xe9,2\n")
    assert table.frame["id"].tolist() == ["Müller", "Café"]


@pytest.mark.parametrize(
    ("text", "rows"),
    [
        ("sep=;\nid;age\nA;1.5\nB;2\n", [2, 3]),
        ("Stock, March\nid;age\nA;1,5\nB;2\nChecked, and signed by the store\n", [3, 4]),
        ("Stock list\n\nid,age\nA,1.5\n\nB,2\n\nSource: depot\n", [4, 6]),
        ("Operator:,Smith\nBatch:,12\n\nid,age\nA,1.5\nB,2\n", [5, 6]),
        ("# Exported: 2024-01-01\n# By: lab\nid,age\nA,1.5\nB,2\n", [4, 5]),
        ("Details,Values\n\nid,age\nA,1.5\nB,2\n", [4, 5]),
        ("id,age\n,months\nA,1.5\nB,2\n", [3, 4]),
        ("Stock\nid,age\nA,1.5\nStock\nID,Age\nB,2\n", [3, 6]),
        (",id,age\n0,A,1.5\n1,B,2\n", [2, 3]),
        (",,,,\n,id,,age,\n,A,,1.5,\n,B,,2,\n,,,,\n", [3, 4]),
        ('id, age\n "A", 1.5\n "B", 2', [2, 3]),
        ("```\n| id | age |\n|---|---:|\n| A | 1.5 |\n| B | 2 |\n```\n", [4, 5]),
        ('id,age,note\nA,1.5,"two\nlines"\nB,2,5" pipe\n', [2, 3]),
        ("id,age,tags\nA,1.5,x;y\nB,2,y;z\n", [2, 3]),
        ("id,age\nA,1.5\nB,2\nTotal,3.5\nAverage,1.75\n\nExported:,2024-01-01\n", [2, 3]),
    ],
)
def test_the_table_is_found_and_keeps_the_users_row_numbers(text, rows):
    table = read(text)
    assert table.frame.to_dict("list") == {"id": ["A", "B"], "age": [1.5, 2.0]}
    assert table.frame.index.tolist() == rows
    preview = peek(text.encode(), "f.csv")
    assert (preview.headers, preview.others.index.tolist()) == (table.headers, rows)


def test_what_is_skipped_is_said():
    notes = read("Stock\nid,age\nA,1\nid,age\nB,2\nTotal,3\n\nSee the manual\n").notes
    assert sorted(note.split("skipped ")[1][:5] for note in notes) == [
        f"row {row}" for row in (1, 4, 6, 8)
    ]


def test_the_header_row_can_be_set():
    text = "id,age\nid,age\nA,1\n"
    assert read(text, header_row=2).frame.index.tolist() == [3]
    assert "row 9" in message(text, header_row=9)


@pytest.mark.parametrize(
    ("text", "row"),
    [
        ("id,age\nU1,1\nU2,2\nU3,\n", 4),
        ("id,age\nU1,1\nU2,2\n\nU3\n", 5),
        ("id,age\nAlder,1\nBirch,2\nCedar,soon\n", 4),
        ("id,age\nAlder,soon\nBirch,2\nCedar,3\n", 2),
        ("id,age\nAlder,n/a\nBirch,2\nCedar,3\n", 2),
        ("id,age\n1,24\n2,24,6\n", 3),
        ("id,age\n1,24,6\n2,3,5\n3,1,5\n", 2),
        ('id,age\n"A,1\nB,2\nC,3\n', 2),
        ('id,age\n"A,1\n"B,2\nC,3\n', 2),
        ("id,age\nA,1\nB,2\x015\n", 3),
    ],
)
def test_a_faulty_row_is_reported_and_never_dropped(text, row):
    assert f"f.csv, row {row}" in message(text)


def test_problems_are_listed_together_in_order():
    lines = message("Title\nid,age\nA,x\nA,1\n,2\nB,-1\n").splitlines()
    assert lines == [
        "f.csv, row 3, column 'age': 'x' is not a number.",
        "f.csv, row 4, column 'id': 'A' is already used in row 3.",
        "f.csv, row 5, column 'id': the cell is empty.",
        "f.csv, row 6, column 'age': '-1' must be at least 0.",
    ]


def test_a_long_list_of_problems_is_cut_short():
    lines = message("id,age\n" + "".join(f"{i},-1\n" for i in range(100))).splitlines()
    assert (len(lines), lines[-1]) == (16, "There are 85 more problems.")


def test_ids_stay_as_typed():
    ids = ["007", "7", "1E5", "100000", "NA", "null", "1.0", "TRUE"]
    table = read("id,age\n" + "".join(f"{name},1\n" for name in ids) + '="008",1\n')
    assert table.frame["id"].tolist() == [*ids, "008"]
    assert len(read("id,age\n007,1\n7,2\n").frame) == 2


def test_one_column_with_decimal_commas():
    ages = TableSpec("ages", "", "", (Column("age", "number"),))
    assert read("age\n1,5\n2\n3,25\n", ages).frame["age"].tolist() == [1.5, 2, 3.25]


PUMPS = "name,cost,life\nAlder,100,5\nBirch,250,7\nCedar,400,12\n"


@pytest.mark.parametrize(
    "last",
    [
        "Total,750,24",
        "TOTAL:,750,",
        "Total (3 pumps),750,8",
        "Sum,750,24",
        "Gesamt,750,24",
        "Grand total,999,1",
        "Total,700,22",
        "Total cost,750,",
        "All pumps total,750,24",
        "Average,250,8",
        "Total,750,24\nMean,250,8\nMin,100,5\nMax,400,12",
        ",750,24",
        ",750,",
        "Total,750,9.3",
        "Total,,",
    ],
)
def test_a_totals_row_is_not_an_option(last):
    table = read(PUMPS + last, ANY)
    assert table.others["name"].tolist() == ["Alder", "Birch", "Cedar"]
    assert "skipped row" in table.notes[0]


@pytest.mark.parametrize(
    "last",
    [
        "Total Care,300,9",
        "Total Care,800,20",
        "Total,300,9",
        "Max,500,15",
        "Dogwood,750,24",
        ",3,9",
    ],
)
def test_an_option_that_only_looks_like_a_total_stays(last):
    table = read(PUMPS + last, ANY)
    assert len(table.others) == 4
    assert any("kept" in note for note in table.notes) == last.startswith("Total,")


def test_subtotals_and_a_total_on_top_are_skipped():
    text = "name,cost\nA,1\nB,2\nTotal,3\nC,4\nD,6\nTotal,10\nGrand total,13\n"
    assert read(text, ANY).others["name"].tolist() == list("ABCD")
    assert read("name,cost\nTotal,3\nA,1\nB,2\n", ANY).others["name"].tolist() == list("AB")


def test_an_option_called_average_in_the_middle_stays():
    assert len(read("name,cost\nLow,1\nAverage,2\nHigh,3\n", ANY).others) == 3


def test_an_unmarked_sum_is_skipped_unless_it_may_be_chance():
    assert len(read("a,b\n1,5\n2,6\n3,7\n4,8\n10,26\n", ANY).others) == 4
    assert len(read("age,failed\n0,0\n0,1\n1,0\n2,0\n3,1\n", ANY).others) == 5
    assert len(read("age,failed\n1,0\n2,1\n5,0\n,1\n", ANY).others) == 4
    assert len(read("name,a,b\nA,0.1,0.2\nB,0.2,0.4\nTotal Care,0,1\n", ANY).others) == 3
    assert len(read("id,age\n1,10\n2,20\n3,30\n").frame) == 3


def test_headers_are_distinct_and_never_empty():
    table = peek(b",age,age,name\nx,1,2,a\ny,3,4,b\n", "f.csv")
    assert table.headers == ("Column A", "age (column B)", "age (column C)", "name")
    with pytest.raises(AmbiguousInput) as raised:
        read("id,age,age\nA,1,2\n")
    assert list(raised.value.choices) == ["age (column B)", "age (column C)"]


def test_years_and_words_can_be_headers_and_cells():
    assert peek(b"name,2020,2021\nA,1,2\nB,3,4\n", "f").headers == ("name", "2020", "2021")
    words = peek(b"Review\nname,risk\nAlder,low\nBirch,high\nCedar,\n", "f")
    assert words.others["name"].tolist() == ["Alder", "Birch", "Cedar"]


@pytest.mark.parametrize(
    "text",
    [
        "name,cost,life\nAlder,ask,ask\nBirch,2,3\nCedar,3,4\n",
        "name,cost,life\n,min,max\nBirch,2,3\nCedar,3,4\n",
        "age,result\n1,pass\n2,pass\n\n,fail\n",
    ],
)
def test_an_odd_first_or_last_row_is_not_taken_for_a_header_or_a_note(text):
    table = read(text, ANY)
    assert (len(table.others), table.notes) == (3, ())


def test_column_kinds():
    text = "name,code,cost,risk,made,tone\nA,007,$5,low,2020-01-01,red\nB,008,n/a,high,2020-01-02,tan\n"
    assert column_kinds(peek(text.encode(), "f.csv")) == {
        "name": "text",
        "code": "text",
        "cost": "number",
        "risk": "ordinal",
        "made": "number",
        "tone": "words",
    }


@pytest.mark.parametrize("name", ["{}", "SN-{}", "Depot north, shelf number {}"])
@pytest.mark.parametrize("label", ["TOTAL", "North total", "Итого", "**Sum**"])
def test_long_tables_are_checked_like_short_ones(name, label):
    def rows(numbers):
        return "".join(f"{name.format(number)};2\r\n" for number in numbers)

    label = label if name != "{}" else "Subtotal"
    text = f"id;age\r\n{rows(range(2000))}{label};4000\r\nID;Age\r\n{rows(range(2000, 3000))}"
    assert read(text).frame["id"].tolist() == [name.format(number) for number in range(3000)]
    assert "already used in row 19" in message(text + rows([17]))


def test_a_repeated_id_is_found_far_from_its_first_use():
    rows = "".join(f"U{number},1\n" for number in range(40_000))
    assert "already used in row 7" in message(f"id,age\n{rows}A much longer name,1\nU5,1\n")
