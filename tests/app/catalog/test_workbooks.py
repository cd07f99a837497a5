import io
import zipfile
from datetime import datetime

import openpyxl
import pytest

from app.catalog import CatalogTooLargeError
from tests.app.catalog.helpers import products, read, refusal, values

MUGS = [["id", "title"], [1, "Mug"]]


def workbook(formats=None, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
        for cell, number_format in (formats or {}).items():
            sheet[cell].number_format = number_format
    file = io.BytesIO()
    book.save(file)
    return file.getvalue()


def test_cells_are_read_as_the_sheet_shows_them():
    rows = [["Price list"], [], ["SKU", "Name", "EAN", "Price", "Added"]]
    rows += [[123, "Mug", 4006381333931, 1.299, datetime(2024, 2, 1)], ["007", "Jug", None, "4,50 €"]]
    assert products(workbook({"A4": "00000"}, list=rows)) == [
        {
            "id": "00123",
            "sku": "00123",
            "title": "Mug",
            "barcode": "4006381333931",
            "price": 1.299,
            "added": "2024-02-01",
        },
        {"id": "007", "sku": "007", "title": "Jug", "price": 4.5},
    ]


def test_a_bad_row_has_its_row_number():
    assert "line 4" in refusal(workbook(list=[*MUGS, [], [2, None]]))


def test_the_sheet_with_products_is_found():
    found, summary = read(workbook(about=[["Read me"]], mugs=MUGS))
    assert found == [{"id": "1", "title": "Mug"}]
    assert "Only the sheet 'mugs'" in summary.notes[0]


def test_two_sheets_of_products_need_a_choice():
    data = workbook(mugs=MUGS, jugs=[["id", "title", "price"], [2, "Jug", 3]])
    assert "--sheet" in refusal(data)
    assert values("title", data, sheet="jugs") == ["Jug"]
    assert "Did you mean 'jugs'?" in refusal(data, sheet="jug")


def test_a_formula_that_was_never_calculated_is_noted():
    _, summary = read(workbook(list=[["id", "title", "price"], [1, "Mug", "=2*3"]]))
    assert "never calculated" in summary.notes[0]


def test_formatting_far_to_the_right_is_no_column():
    assert values("title", workbook({"XFD1": "0.00"}, list=MUGS)) == ["Mug"]


def test_the_size_limit_counts_the_unpacked_sheets():
    data = workbook(list=MUGS + [[2, "Jug"]] * 1000)
    with pytest.raises(CatalogTooLargeError):
        read(data, max_bytes=2 * len(data))


def test_entities_in_a_workbook_are_refused():
    file = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(workbook(list=MUGS))) as sound, zipfile.ZipFile(file, "w") as changed:
        for name in sound.namelist():
            doctype = b'<!DOCTYPE a [<!ENTITY a "b">]>' if name.endswith("sheet1.xml") else b""
            changed.writestr(name, doctype + sound.read(name))
    assert "Entities" in refusal(file.getvalue())
