"""Quotation marks that are not CSV's own."""

import random

import pytest

from dmrcs.core.base.errors import AmbiguousInput
from dmrcs.core.tables.reader import read_table
from dmrcs.core.tables.spec import Column, ReadOptions, TableSpec

SPEC = TableSpec("parts", "", "", (Column("id", "id"), Column("price", "number")), keep_others=True)


@pytest.mark.parametrize(
    "text",
    [
        'id,maker,price\nA,Acme,1\nB,",2\nC,",3\nD,Bolt,4\n',
        'id,maker,price\nA,Acme,1\nB,",2\nC,Bolt,3\nD,Bolt,4\n',
        'id,maker,town,price\nA,Acme,Ely,1\nB,",",2\nC,Bolt,Ayr,3\nD,Bolt,Rye,4\n',
        'id\tprice\tnote\nA\t1\t"cheap\nB\t2\tok\nC\t3\tflange 2"\nD\t4\tok\n',
    ],
)
def test_marks_that_swallow_cells_are_a_question(text):
    with pytest.raises(AmbiguousInput, match="quotation mark") as raised:
        read_table(text.encode(), "f", SPEC)
    assert (raised.value.key, raised.value.table) == ("quotes", "parts")
    table = read_table(text.encode(), "f", SPEC, ReadOptions(quotes="text"))
    assert table.frame.to_dict("list") == {"id": [*"ABCD"], "price": [1, 2, 3, 4]}
    assert table.frame.index.tolist() == [2, 3, 4, 5]


def test_the_user_can_say_that_it_is_one_cell():
    text = b'id,price,note\nA,1,"was:\nB,2,old"\nC,3,ok\n'
    assert read_table(text, "f", SPEC, ReadOptions(quotes="cell")).frame["id"].tolist() == [*"AC"]


def test_a_cell_of_several_lines_is_no_question():
    text = b'id,price,address\nA,1,"Acme\nUnit 4, Mill Lane, Ely"\nB,2,"Bolt\nAyr"\n'
    table = read_table(text, "f", SPEC)
    assert (table.frame["id"].tolist(), table.notes) == (["A", "B"], ())


@pytest.mark.parametrize("seed", range(100))
def test_no_row_ever_vanishes(seed):
    rng = random.Random(seed)
    notes = ['"', '"big', '2"', "ok", "ok", '"a, b"', '"two\nlines"', '5" x 3"']
    cells = [[f"U{i}", str(i), rng.choice(notes)] for i in range(8)]
    order = rng.choice([(0, 1, 2), (0, 2, 1)])
    lines = [",".join(row[i] for i in order) for row in [["id", "price", "note"], *cells]]
    content = "\n".join(lines).encode()
    try:
        table = read_table(content, "f", SPEC)
    except AmbiguousInput:
        table = read_table(content, "f", SPEC, ReadOptions(quotes="text"))
    assert table.frame["price"].tolist() == list(range(8))
