import pytest

from tests.app.catalog.helpers import products, read, refusal, values


def column(name, *cells):
    return f"id\ttitle\t{name}\n" + "".join(f"{n}\tMug\t{cell}\n" for n, cell in enumerate(cells))


@pytest.mark.parametrize(
    "cell",
    [
        "1299",
        "1.299,00 €",
        "$1,299.00",
        "$1,299",
        "1\u202f299,00 zł",
        "CHF 1'299.–",
        "1.299,-",
        "１２９９円",
        "1.299E+03",
    ],
)
def test_prices_from_many_countries(cell):
    assert (
        values("price", column("price", cell, "2.5" if "E+" in cell or "-" not in cell else "2,5"))[0] == 1299
    )


def test_lakhs_fractions_and_thousandths():
    assert values("price", column("price", "₹1,29,999.50", ".5", "0.125", "-3")) == [129999.5, 0.5, 0.125, -3]


def test_other_prices_or_the_option_settle_the_decimal_mark():
    assert values("price", column("price", "1.299", "4,50")) == [1299, 4.5]
    assert values("price", column("price", "1.299", "4.50")) == [1.299, 4.5]
    assert values("price", column("price", "1.299", "4"), decimal_mark=",") == [1299, 4]
    assert "line 2: in column 'price', '1.299' is 1.299 with --decimal-mark ." in refusal(
        column("price", "1.299")
    )


@pytest.mark.parametrize("cell", ["10-20", "1.2.3", "12 or 13", "inf", "#REF!", "2 for 5"])
def test_what_is_not_a_price_is_never_read_as_one(cell):
    assert "is not a price" in refusal(column("price", cell))


def test_a_missing_price_is_noted():
    found, summary = read(column("price", "N/A"))
    assert "price" not in found[0]
    assert summary.notes == ["Products whose price is 'n/a' have no price."]


def test_a_currency_code_is_kept():
    assert products(column("price", "75.00 SEK")) == [
        {"id": "0", "title": "Mug", "price": 75, "currency": "SEK"}
    ]


@pytest.mark.parametrize(
    ("name", "cells", "expected"),
    [
        ("rating", ["4.5", "3", "", "n/a"], [4.5, 3, None, None]),
        ("weight", ["0,5", "2"], [0.5, 2]),
        ("shelf", ["007", "12"], ["007", "12"]),
        ("size", ["42", "9.50"], ["42", "9.50"]),
        ("serial", ["12345678901234567890"], ["12345678901234567890"]),
        ("organic", ["TRUE", "false"], [True, False]),
    ],
)
def test_other_columns_take_the_type_of_their_cells(name, cells, expected):
    assert values(name, column(name, *cells)) == expected


def test_a_point_is_in_doubt_in_a_file_with_semicolons():
    assert values("weight", "id,title,weight\n1,Mug,1.250\n") == [1.25]
    assert values("weight", "id;title;weight\n1;Mug;1.250\n") == ["1.250"]
    assert values("weight", "id;title;weight;price\n1;Mug;1.250;4,50\n") == [1250]
