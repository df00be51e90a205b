"""Workbooks other than a plain XLSX. LibreOffice wrote formats.xls."""

import random
from pathlib import Path

import pytest

from schedule_p.errors import InputError
from schedule_p.readers.files.containers import read_sheets
from schedule_p.readers.files.grid import Log
from schedule_p.readers.files.grids import read_grids

FAULTS = Path(__file__).parents[1] / "data" / "statement-faults"


@pytest.mark.parametrize("name", ["formats.xls", "formats.xml"])
def test_cells_read_as_they_are_shown_and_where_they_stand(name):
    shown, typed = (next(sheet.pieces) for sheet in read_sheets(FAULTS / name, Log(name)))
    assert shown.cells.rows() == [
        (2, None, "Title", None, None, None),
        (4, None, "60%", "25%", "12.3456%", "60"),
        (5, None, "#DIV/0!", "30%", "1.234", "-7"),
    ]
    assert (shown.decimal_mark, typed.decimal_mark, typed.sheet) == (".", None, "Typed")


def test_an_old_workbooks_hidden_sheet_is_left_out():
    assert "Typed" not in [grid.sheet for grid in read_grids(FAULTS / "formats.xls", "formats.xls")]


def test_an_old_workbook_and_cells_without_addresses_are_read(files):
    old = files.read((FAULTS / "old-workbook.xls").read_bytes(), "a.xls")["part_1"]
    bare = files.read((FAULTS / "no-cell-addresses.xlsx").read_bytes(), "a.xlsx")["part_1"]
    assert old.select("accident_year", "col_3", "col_28").row(1) == (2009, 1050, 640)
    assert bare.select("accident_year", "col_3", "col_34", "source_row").row(1) == (2009, 1050, 60, 3)


def test_spreadsheet_xml_is_read_under_any_name_and_with_merged_cells(files):
    text = (FAULTS / "spreadsheet-xml.xml").read_text()
    merged = text.replace('<Row><Cell ss:Index="4">', '<Row><Cell ss:MergeAcross="2"/><Cell>')
    read = files.read(text, "a.xml")
    assert read["part_1"].select("company_code", "line").unique().rows() == [("99901", "C")]
    assert merged != text
    assert files.read(merged, "a.xls").cells == read.cells
    assert files.read(text.encode("utf-16"), "a.xls").cells == read.cells
    assert "damaged" in files.refusal(text[:-500], "a.xml")


def test_a_damaged_old_workbook_never_gives_a_traceback(files):
    content = (FAULTS / "old-workbook.xls").read_bytes()
    assert "damaged" in files.refusal(content[:3000], "a.xls")
    refused = 0
    for place in random.Random(1).sample(range(len(content)), 40):
        try:
            files.read(content[:place] + bytes([content[place] ^ 0x55]) + content[place + 1 :], "a.xls")
        except InputError:
            refused += 1
    assert refused
