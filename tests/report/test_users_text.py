"""Names that look like markup or formulas stay text."""

import zipfile

import openpyxl
import pytest

from schedule_p.layout.formats import Format
from schedule_p.layout.model import Chart, Column, Document, Exhibit, KeyFigure, Notes, Section, Series
from schedule_p.layout.page import write_page
from schedule_p.layout.workbook import write_xlsx

NAMES = ["<b>A&B</b>", "=1+1", "<r>A&B</r>"]
FILE = "=1+1 <b>A&B.csv"


def test_page_shows_names_as_typed(awkward_warehouse, page_of):
    page = page_of(awkward_warehouse)
    members = page.exhibit("Pools and their members").rows[0]["Companies"]
    assert members == "<b>A&B</b> (90000); =1+1 (90001); <r>A&B</r> (90002)"
    assert {row["Study"] for row in page.exhibit("Studies compared").rows} == {"baseline", *NAMES[:2]}
    assert "B: <b>A&B</b>" in page.exhibit("Studies compared").element.find(".//svg").itertext()
    assert FILE in [row["File"] for row in page.exhibit("Source files").rows]
    assert page.exhibit("Points left out by the user").rows[0]["Reason"] == "<script>alert(1)</script>"
    assert "<b>A&" not in page.html
    assert "<script" not in page.html


@pytest.mark.parametrize(
    ("sheet", "heading", "names"),
    [("Pools", "Company", NAMES), ("Studies compared", "Study", NAMES[:2]), ("Sources", "File", [FILE])],
)
def test_workbook_holds_names_as_text(awkward_warehouse, book_of, sheet, heading, names):
    cells = [row[heading] for row in book_of(awkward_warehouse).cells(sheet)]
    assert set(names) <= {cell.value for cell in cells}
    assert {(cell.data_type, cell.number_format) for cell in cells} == {("s", "@")}


@pytest.mark.parametrize("text", [*NAMES, "{=1+1}", "mailto:a", "\"'><b>", "a/b[c]:d" * 6])
def test_every_place_in_a_document_is_text(tmp_path, text):
    exhibit = Exhibit(
        text,
        text,
        [Column("name", text, group=text), Column("value", text, Format.FACTOR, group=text)],
        [{"name": text, "value": 1.5}],
        footer=[{"name": text, "value": text}],
        note=text,
        remark=text,
        chart=Chart("name", [Series(text, "value")], axis=text),
        subject=text,
    )
    blocks = [exhibit, Exhibit("Empty", text, [], [], missing=text), Notes(text, [(text, text)], sheet=text)]
    section = Section(text, blocks, intro=text, figures=[KeyFigure(text, text, text)], part=text)
    document = Document(text, [section], facts=[(text, text)], footer=text)
    write_page(document, tmp_path / "page.html")
    write_xlsx(document, tmp_path / "book.xlsx")

    html = (tmp_path / "page.html").read_text(encoding="utf-8")
    assert (text in html) == ("<" not in text)
    book = openpyxl.load_workbook(tmp_path / "book.xlsx")
    assert [sheet["A1"].value for sheet in book] == [text, text, "Empty", text]
    assert [cell.value for cell in book.worksheets[1][7][:3]] == [text] * 3
    with zipfile.ZipFile(tmp_path / "book.xlsx") as parts:
        for name in parts.namelist():
            assert b"<f>" not in parts.read(name)
            assert b"<f " not in parts.read(name)
            assert b'TargetMode="External"' not in parts.read(name)
