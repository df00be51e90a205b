"""What a workbook shows and what it stores: scaled formats, hidden sheets, error values and XLSB."""

import io
import struct
import zipfile
from pathlib import Path

import polars as pl
import pytest
import xlsxwriter

from schedule_p.readers.files.grids import read_grids
from schedule_p.readers.files.worksheets import scale_of
from schedule_p.readers.labels.labels import BadLabel, parse_line

FAULTS = Path(__file__).parents[1] / "data" / "statement-faults"
HEADER = ["company_code", "statement_year", "line", "part", "accident_year", "3", "28"]
KEYS = [99901, 2024, "D", 1, 2024]


@pytest.mark.parametrize(
    ("code", "scale"),
    [
        ("#,##0", None),
        ("#,##0,", "thousands"),
        ("#,##0.0,_);[Red](#,##0.0,)", "thousands"),
        ("#,##0,.0", "thousands"),
        ('_(* #,##0,_);_(* (#,##0,);_(* "-"_)', "thousands"),
        ('0,"K"', "thousands"),
        ('0.0,,"M"', "millions"),
        ('0","', None),
        ("mmm d, yyyy", None),
        ("0.0%", "percent"),
        ('0"%"', None),
    ],
)
def test_the_scale_of_a_number_format(code, scale):
    assert scale_of(code) == scale


def xlsx(code="0", hidden=False, premium=1_234_000):
    with xlsxwriter.Workbook(content := io.BytesIO(), {"in_memory": True}) as book:
        book.add_worksheet("Cover").write(0, 0, "Filing")
        sheet = book.add_worksheet("Data")
        sheet.write_row(0, 0, HEADER)
        sheet.write_row(1, 0, KEYS)
        sheet.write_row(1, 5, [premium, 800_500], book.add_format({"num_format": code}))
        if hidden:
            sheet.hide()
    return content.getvalue()


def spreadsheet_xml(code, hidden=False):
    def row(cells, style=""):
        kinds = ["String" if isinstance(cell, str) else "Number" for cell in cells]
        return "".join(f'<Cell{style}><Data ss:Type="{k}">{c}</Data></Cell>' for k, c in zip(kinds, cells, strict=True))

    space = "urn:schemas-microsoft-com:office:spreadsheet"
    amounts = row([1_234_000, 800_500], ' ss:StyleID="k"')
    options = "<WorksheetOptions><Visible>SheetHidden</Visible></WorksheetOptions>" if hidden else ""
    return (
        f'<?xml version="1.0"?><Workbook xmlns="{space}" xmlns:ss="{space}"><Styles><Style ss:ID="k">'
        f'<NumberFormat ss:Format="{code}"/></Style></Styles><Worksheet ss:Name="Data"><Table><Row>{row(HEADER)}</Row>'
        f"<Row>{row(KEYS)}{amounts}</Row></Table>{options}</Worksheet></Workbook>"
    )


def xlsb(code, hidden=False, premium=1_234_000):
    """The least that [MS-XLSB] allows. A premium of None is #DIV/0!."""

    def record(kind, body=b""):
        return (bytes([kind & 0x7F | 0x80, kind >> 7]) if kind > 127 else bytes([kind])) + bytes([len(body)]) + body

    def text(value):
        return struct.pack("<I", len(value)) + value.encode("utf-16-le")

    def cell(column, value, style):
        kind, stored = (3, b"\x07") if value is None else (6, text(value)) if isinstance(value, str) else (5, None)
        return record(kind, struct.pack("<II", column, style) + (stored or struct.pack("<d", value)))

    sheet = record(129) + record(148, struct.pack("<4I", 0, 1, 0, 6)) + record(145)
    for number, cells in enumerate([HEADER, [*KEYS, premium, 800_500]]):
        sheet += record(0, struct.pack("<I13x", number))
        sheet += b"".join(cell(column, value, column > 4) for column, value in enumerate(cells))
    plain, scaled = (record(47, struct.pack("<HH12x", 0, number)) for number in (0, 164))
    formats = record(615, struct.pack("<I", 1)) + record(44, struct.pack("<H", 164) + text(code))
    listed = record(156, struct.pack("<II", hidden, 1) + text("rId1") + text("Data"))
    parts = {
        "workbook.bin": record(131) + listed + record(144) + record(132),
        "styles.bin": formats + scaled + record(617, struct.pack("<I", 2)) + plain + scaled + record(618),
        "worksheets/sheet1.bin": sheet + record(146) + record(130),
        "_rels/workbook.bin.rels": '<Relationships><Relationship Id="rId1" Type="a/worksheet" '
        'Target="worksheets/sheet1.bin"/></Relationships>',
    }
    with zipfile.ZipFile(content := io.BytesIO(), "w") as archive:
        for name, part in parts.items():
            archive.writestr(f"xl/{name}", part)
    return content.getvalue()


@pytest.mark.parametrize("workbook", [xlsx, xlsb, spreadsheet_xml])
def test_dollars_shown_as_thousands_are_read_as_shown(files, workbook):
    plain, scaled = (files.read(workbook(code), "a.xls") for code in ("#,##0", "#,##0,"))
    assert plain["part_1"].select("col_3", "col_28").rows() == [(1_234_000, 800_500)]
    assert scaled["part_1"].select("accident_year", "col_3", "col_28").rows() == [(2024, 1234, 800.5)]
    assert "read as shown" in scaled.notes and "read as shown" not in plain.notes
    assert "sheet Data, row 2, column F: has a number format that shows millions" in files.refusal(
        workbook("0.0,,"), "a.xls"
    )


def test_printed_pages_in_dollars_shown_as_thousands(files):
    read = files.read((FAULTS / "dollars-shown-as-thousands.xlsx").read_bytes(), "a.xlsx")
    assert read["part_rows"].select(pl.sum_horizontal("^col_.*$")).to_series().sum() == 7_962_943


@pytest.mark.parametrize("workbook", [xlsx, xlsb, spreadsheet_xml])
def test_a_hidden_sheet_is_read_only_when_named(files, workbook):
    content = workbook("0", hidden=True)
    assert "Data: passed over, as it is hidden" in files.refusal(content, "a.xls")
    named = files.read(content, "a.xls", '[columns]\nhidden_sheets = ["data"]')
    assert named["part_1"]["col_28"].to_list() == [800_500]


@pytest.mark.parametrize("error", ["#SPILL!", "#CALC!", "#GETTING_DATA", "#DIV/0!"])
def test_an_error_value_is_refused_in_its_own_cell(files, tmp_path, error):
    with zipfile.ZipFile(io.BytesIO(xlsx(premium=7))) as source, zipfile.ZipFile(tmp_path / "a.xlsx", "w") as copy:
        for name in source.namelist():
            copy.writestr(name, source.read(name).replace(b"><v>7</v>", f' t="e"><v>{error}</v>'.encode()))
    *_, grid = read_grids(tmp_path / "a.xlsx", "a.xlsx")
    assert grid.cells.row(1)[-2:] == (error, "800500")
    assert f"row 2, column 3: '{error}' is not a number" in files.refusal((tmp_path / "a.xlsx").read_bytes(), "a.xlsx")


def test_an_error_value_or_damage_in_xlsb_is_refused(files):
    assert "'#DIV/0!' is not a number" in files.refusal(xlsb("0", premium=None), "a.xlsb")
    with zipfile.ZipFile(io.BytesIO(xlsb("0"))) as source, zipfile.ZipFile(cut := io.BytesIO(), "w") as copy:
        for name in source.namelist():
            copy.writestr(name, source.read(name)[: -10 if "sheet1" in name else None])
    assert "damaged" in files.refusal(cut.getvalue(), "a.xlsb")


@pytest.mark.parametrize("prefix", ["", "AR: "])
def test_a_vendors_line_names(prefix):
    names = pl.read_csv(FAULTS / "vendor-line-names.csv")["line"]
    assert (
        " ".join(parse_line(prefix + name) for name in names) == "SUMMARY J C B D E A F2 F1 H2 H1 R2 R1 P O N K S M T"
    )


@pytest.mark.parametrize("label", ["WC: Homeowners", "B: Workers' Comp", "AR: Other Liability", "AR: Pivot"])
def test_a_prefix_never_hides_a_contradiction_or_a_doubt(label):
    with pytest.raises(BadLabel):
        parse_line(label)
