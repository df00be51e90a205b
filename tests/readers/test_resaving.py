"""Each layout, saved in each way that people save it, gives the clean file's cells."""

import csv
import gzip
import io
import random
import re
import zipfile

import polars as pl
import pytest

from schedule_p.errors import InputError
from schedule_p.readers.files import decoding, parquet
from schedule_p.readers.statements import filings
from schedule_p.readers.statements.examples import example_files

EXAMPLES = example_files()
TABLES = ("part_1", "part_2", "cas", "companies")


@pytest.fixture
def rows(request, sample_rows):
    if request.param == "cas":
        return list(csv.reader(EXAMPLES["example-cas-database.csv"].splitlines()))
    if request.param == "pages":
        return [line.split("\t") for line in EXAMPLES["example-printed-pages.tsv"].splitlines()]
    if request.param == "companies":
        return [*sample_rows("companies.csv"), ["86", "2007", "Société d\u2019Assurance, S.A.", "", "-1234.5"]]
    rows = sample_rows(f"2007-{request.param.replace('_', '-')}.csv")
    rows[-1][-1] = "-12345.5"
    return rows


def zipped(members):
    output = io.BytesIO()
    with zipfile.ZipFile(output, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return output.getvalue()


def as_parquet(text, **options):
    output = io.BytesIO()
    pl.read_csv(text.encode(), infer_schema_length=None, **options).write_parquet(output)
    return output.getvalue()


def amounts(rows, change):
    """Respell every number but the keys."""
    keys = 4 if "group_code" in rows[0] else 5
    number = re.compile(r"-?\d+(\.\d+)?")
    return [rows[0]] + [row[:keys] + [change(c) if number.fullmatch(c) else c for c in row[keys:]] for row in rows[1:]]


def accountants(cell):
    return f"({-float(cell):,.1f})" if cell.startswith("-") else "-" if cell == "0" else f"{float(cell):,.1f}"


def european(cell):
    return f"{float(cell):,.1f}".translate(str.maketrans(".,", ",."))


ANY_LAYOUT = {
    "tabs": lambda f, rows: f.text(rows, "\t"),
    "semicolons": lambda f, rows: f.text(rows, ";"),
    "all quoted": lambda f, rows: f.text(rows, quoting=csv.QUOTE_ALL),
    "byte-order mark": lambda f, rows: f.text(rows).encode("utf-8-sig"),
    "utf-16": lambda f, rows: f.text(rows, "\t", lineterminator="\r\n").encode("utf-16"),
    "utf-16 unmarked": lambda f, rows: f.text(rows).encode("utf-16-be"),
    "windows-1252": lambda f, rows: f.text(rows, lineterminator="\r\n").encode("cp1252"),
    "old mac": lambda f, rows: f.text(rows, lineterminator="\r"),
    "no final line end": lambda f, rows: f.text(rows).rstrip("\n"),
    "gzip": lambda f, rows: gzip.compress(f.text(rows).encode()),
    "zip": lambda f, rows: zipped({"a/filing.csv": f.text(rows), "__MACOSX/._filing.csv": "\0", "README.md": "Hi"}),
    "workbook": lambda f, rows: f.workbook({"Read me": [["Exported on Monday"]], "Data": rows, "Empty": []}),
    "workbook of text": lambda f, rows: f.workbook({"Data": rows}, as_text=True),
    "workbook in a zip": lambda f, rows: zipped({"filing.xlsx": f.workbook({"Data": [[], *[["", *r] for r in rows]]})}),
    "title rows": lambda f, rows: f.text([["Statutory data, in thousands"], [], *rows]),
    "empty rows": lambda f, rows: f.text([line for row in rows for line in (row, [], [""] * len(row))]),
    "trailing separator": lambda f, rows: f.text([[*row, ""] for row in rows]),
    "spaces": lambda f, rows: f.text([[f" {cell} " for cell in row] for row in rows]),
}
TABLES_ONLY = {
    "parquet of text": lambda f, rows: as_parquet(f.text(rows), infer_schema=False),
    "parquet of numbers": lambda f, rows: as_parquet(f.text(rows), null_values="XXX"),
    "upper case": lambda f, rows: f.text([[cell.upper() for cell in rows[0]], *rows[1:]]),
    "headers as words": lambda f, rows: f.text([[cell.replace("_", " ").title() for cell in rows[0]], *rows[1:]]),
    "columns reversed": lambda f, rows: f.text([row[::-1] for row in rows]),
    "rows shuffled": lambda f, rows: f.text([rows[0], *random.Random(1).sample(rows[1:], len(rows) - 1)]),
    "schedule p title": lambda f, rows: f.text([["Schedule P - Part 1"], *rows]),
    "pandas index": lambda f, rows: f.text([[str(index - 1) if index else "", *row] for index, row in enumerate(rows)]),
    "r write.csv": lambda f, rows: f.text(
        [["", *(f"X{cell}" if cell.isdigit() else cell for cell in rows[0])]]
        + [[str(index), *("NA" if cell == "XXX" else cell for cell in row)] for index, row in enumerate(rows[1:], 1)]
    ),
    "r write.table": lambda f, rows: f.text([rows[0], *([str(n), *row] for n, row in enumerate(rows[1:], 1))], "\t"),
    "accountants' numbers": lambda f, rows: f.text(amounts(rows, accountants)),
    "decimal commas": lambda f, rows: f.text(amounts(rows, european), ";"),
    "padded codes": lambda f, rows: f.text([rows[0], *([row[0].zfill(7), *row[1:]] for row in rows[1:])]),
    "all floats": lambda f, rows: f.text([rows[0], *([c + ".0" * c.isdigit() for c in row] for row in rows[1:])]),
    "files joined": lambda f, rows: f.text([*rows[:3], rows[0], *rows[3:]]),
    "footnote": lambda f, rows: f.text([*rows, [], ["Source: annual statements"]]),
}


@pytest.mark.parametrize("rows", [*TABLES, "pages"], indirect=True)
def test_every_way_of_saving_gives_the_same_cells(files, rows):
    clean = files.read(files.text(rows))
    ways = ANY_LAYOUT if clean.reading.layout == "printed_page" else ANY_LAYOUT | TABLES_ONLY
    for name, save in ways.items():
        saved = files.read(save(files, rows))
        assert saved.cells == clean.cells, name
        assert (saved.reading.layout, saved.reading.row_count) == (clean.reading.layout, clean.reading.row_count), name


@pytest.mark.parametrize("rows", TABLES, indirect=True)
def test_a_file_read_in_small_pieces_gives_the_same_cells_and_rows(files, rows, monkeypatch):
    saved = [files.text(rows), files.text(rows, quoting=csv.QUOTE_ALL), as_parquet(files.text(rows))]
    expected = [files.read(content).tables for content in saved]
    monkeypatch.setattr(decoding, "BLOCK_BYTES", 1500)
    monkeypatch.setattr(parquet, "PIECE_ROWS", 37)
    monkeypatch.setattr(filings, "_MOST_ROWS_HELD", 10)
    for content, tables in zip(saved, expected, strict=True):
        pieces = files.read(content).tables
        assert all(pieces[name].equals(table) for name, table in tables.items() if name != "companies")
        assert set(pieces.get("companies", {"company_code": ()})["company_code"]) == set(
            tables.get("companies", {"company_code": ()})["company_code"]
        )


@pytest.mark.parametrize("rows", ["part_1", "part_2", "pages"], indirect=True)
def test_text_cut_inside_a_row_is_refused_or_flagged(files, rows):
    text = files.text(rows, "\t")
    inside_a_number = [match.end() for match in re.finditer(r"\d(?=\d)", text) if match.end() > len(text) / 2]
    refused = 0
    for end in random.Random(2).sample(inside_a_number, 25):
        try:
            assert "cut short" in files.read(text[:end]).notes, text[:end][-80:]
        except InputError:
            refused += 1
    assert refused >= 22


@pytest.mark.parametrize("way", ["gzip", "zip", "workbook", "parquet of numbers"])
def test_a_packed_file_cut_short_or_damaged_never_gives_a_traceback(files, sample_rows, way):
    content = (ANY_LAYOUT | TABLES_ONLY)[way](files, sample_rows("2007-part-2.csv"))
    clean = files.read(content).cells
    assert "cut short" in files.refusal(content[: len(content) * 2 // 3])
    for place in random.Random(3).sample(range(len(content)), 30):
        try:
            cells = files.read(content[:place] + bytes([content[place] ^ 0x55]) + content[place + 1 :]).cells
        except InputError:
            continue
        # Parquet is the one format without a checksum.
        assert cells == clean or way.startswith("parquet")
