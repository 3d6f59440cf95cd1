"""Prices and rates under the headers that people give them."""

import pytest

from dmrcs.core.base.errors import InputError
from dmrcs.core.tables.reader import read_table
from dmrcs.core.tables.spec import Column, ReadOptions, TableSpec

PRICE = Column("x", "number", currency="€")
DEMAND = Column("x", "number", unit="per year")


def read(header, cell="1.1", column=PRICE):
    spec, options = TableSpec("t", "", "", (column,)), ReadOptions(columns={"x": header})
    return read_table(f"name;{header}\na;{cell}\n".encode(), "f.csv", spec, options)


@pytest.mark.parametrize(
    ("value", "headers"),
    [
        (1100, "Cost (€k)|Cost (k€)|Cost (€000)|Cost (€'000s)|Cost (EUR thousands)|Cost [K]"),
        (1100, "Cost (TEUR)|Cost T€|cost_keur|Cost in thousands|Cost (x1000)|Cost (1,000 €)"),
        (1100, "Cost (€k per unit)|k€ cost"),
        (1.1e6, "Cost (€m)|Cost (MEUR)|Cost (EURm)|Cost (Mio. €)|Cost (€ 1,000,000)|Cost (€MM)"),
        (1.1e9, "Cost (€bn)"),
        (1.1, "Cost|Cost (€)|Cost (2000 €)|Plan B cost (€)|Cost (€/m)|Cost (EUR, FY2000)|M8 cost"),
        (1.1, "Cost of mill (€)|Cost per m"),
    ],
)
def test_a_scale_in_the_header_is_multiplied_out_and_said(value, headers):
    for header in headers.split("|"):
        table = read(header)
        assert table.frame["x"].tolist() == [value], header
        assert len(table.notes) == (value != 1.1), header


@pytest.mark.parametrize(
    "header",
    ["Cost (€/pack)", "Price per box", "Cost (€k, millions)", "Cost (10,000 €)", "Cost (100k€)"],
)
def test_a_scale_that_cannot_be_trusted_is_refused(header):
    with pytest.raises(InputError, match="Give the"):
        read(header)


@pytest.mark.parametrize(("header", "value"), [("Cost (€/1000)", 0.0011), ("Price per 100", 0.011)])
def test_the_price_of_a_pack_becomes_the_price_of_one(header, value):
    table = read(header)
    assert table.frame["x"].tolist() == [value]
    assert "the price of one" in table.notes[0]


@pytest.mark.parametrize(("header", "cell"), [("Cost (GBP)", "3"), ("Cost", "£3")])
def test_another_currency_is_pointed_out(header, cell):
    assert "are in £, but the study's currency is €" in read(header, cell).notes[0]


def test_numbers_that_are_not_money_keep_their_scale():
    assert read("Cost (€k)", column=Column("x", "number")).frame["x"].tolist() == [1.1]


@pytest.mark.parametrize(
    ("header", "value"), [("Use (pcs)", 5), ("Use (pcs/month)", 60), ("Use (units per year)", 5)]
)
def test_a_rate_may_count_pieces(header, value):
    assert read(header, "5", DEMAND).frame["x"].tolist() == [value]


@pytest.mark.parametrize(
    ("header", "value"), [("Use (k)", 5e3), ("Use (millions)", 5e6), ("Use (000s)", 5e3)]
)
def test_a_scaled_rate_is_multiplied_out_and_said(header, value):
    table = read(header, "5", DEMAND)
    assert (table.frame["x"].tolist(), len(table.notes)) == ([value], 1)
