"""Statements that are partly scanned or split over files, and their five-year page."""

import io
import zipfile

import pytest
from pdf_files import FIVE_YEARS, five_year_page, joined, scan
from statement_pdfs import STYLES, TITLES, invent, statement_pdf
from warehouses import tables_of

from schedule_p.cli import main
from schedule_p.errors import InputError
from schedule_p.readers.statements import ingest
from schedule_p.readers.statements.pdf.unreadable_pages import Kind, beside_schedule_p

# Line H2 has no Part 4, which the last pages say. Pages 1 and 2 are other exhibits, and 3 to 5 are Part 1.
STATEMENT = statement_pdf({key: rows for key, rows in invent().items() if key != ("H2", "4")}, STYLES["leaders"])
PAGES = list(range(11))


def pages(indexes):
    return STATEMENT, list(indexes)


@pytest.mark.parametrize(
    ("pieces", "named"),
    [
        (
            [pages(range(5)), *[(scan(), None)] * 3],
            "page 6: lies among the Schedule P pages, but is a scan with no text, as are pages 7 to 8;",
        ),
        ([pages(range(2)), (scan(), None), pages(PAGES[3:])], "page 3: lies among the Schedule P pages, but is a scan"),
    ],
)
def test_scans_at_either_end_of_schedule_p_are_refused(files, pieces, named):
    assert named in files.refusal(joined(*pieces), "a.pdf")


def test_scans_away_from_schedule_p_do_no_harm(files):
    scanned = joined((scan(), None), pages([0]), (scan(), None), pages(PAGES[1:]), (scan(), None))
    assert files.read(scanned, "a.pdf").cells == files.read(STATEMENT, "a.pdf").cells


def test_only_a_scan_before_the_summary_of_part_1_is_outside_schedule_p():
    def suspect(*kinds):
        return beside_schedule_p(list(enumerate(kinds, 1)))

    assert suspect(Kind.OTHER, Kind.UNREADABLE, Kind.OPENING, Kind.SCHEDULE_P) == []
    assert suspect(Kind.OTHER, Kind.UNREADABLE, Kind.SCHEDULE_P) == [2]
    assert suspect(Kind.OPENING, Kind.UNREADABLE, Kind.UNREADABLE, Kind.OTHER) == [2, 3]


def filed(folder, **pdfs):
    (folder / "in").mkdir(parents=True)
    for name, content in pdfs.items():
        (folder / "in" / name.replace("_", ".")).write_bytes(content)
    tables = tables_of(folder, [folder / "in"])
    places = "source_file, source_sheet, source_row, other_sources"
    return [tables.rows(f"select * exclude ({places}) from {name} order by all") for name in ("part_1", "part_rows")]


@pytest.mark.slow
@pytest.mark.parametrize("cut", [2, 4, 5, 7])
def test_a_statement_split_over_two_pdfs_is_read_as_one(tmp_path, cut):
    first, second = joined(pages(PAGES[:cut])), joined(pages(PAGES[cut:]))
    with zipfile.ZipFile(both := io.BytesIO(), "w") as archive:
        archive.writestr("b.pdf", first)
        archive.writestr("a.pdf", second)
    whole = filed(tmp_path / "whole", a_pdf=STATEMENT)
    assert any(row[2:4] == ("H2", "4") for row in whole[1])
    assert filed(tmp_path / "split", b_pdf=first, a_pdf=second) == whole
    assert filed(tmp_path / "zipped", both_zip=both.getvalue()) == whole


def test_whole_statements_are_read_once(tmp_path, monkeypatch):
    monkeypatch.setitem(TITLES, "B", " - SUMMARY")
    figures = invent()
    (tmp_path / "a.pdf").write_bytes(statement_pdf(figures, STYLES["leaders"]))
    (tmp_path / "b.pdf").write_bytes(statement_pdf(figures, STYLES["leaders"], other_pages=0))
    read, read_source = [], ingest.read_source
    monkeypatch.setattr(ingest, "read_source", lambda *given: read.append(given[0].path.name) or read_source(*given))
    tables_of(tmp_path / "work", [tmp_path / "a.pdf", tmp_path / "b.pdf"])
    assert sorted(read) == ["a.pdf", "b.pdf"]


def test_a_piece_takes_no_code_from_another_company(tmp_path):
    other = statement_pdf(invent(), STYLES["leaders"], name="Beta Casualty")
    with pytest.raises(InputError, match="gives no company code"):
        filed(tmp_path, a_pdf=other, b_pdf=joined(pages(PAGES[5:])))


@pytest.mark.slow
def test_check_notices_lines_that_lack_their_later_parts(tmp_path, capsys):
    (tmp_path / "cut.pdf").write_bytes(joined(pages(range(6))))
    (tmp_path / "whole.pdf").write_bytes(STATEMENT)
    assert main(["check", str(tmp_path / "cut.pdf")]) == 0
    said = capsys.readouterr().out
    assert "line B has no Part 3 or 4; line H2 has no Part 3 or 4" in said and "no problems" not in said
    assert main(["check", str(tmp_path / "whole.pdf")]) == 0
    assert "no problems" in capsys.readouterr().out


def five_years(files, **options):
    read = files.read(joined(pages([0]), (five_year_page(**options), None), pages(PAGES[2:])), "a.pdf")
    figures = read.tables["figures"].rows(named=True) if "figures" in read.tables else []
    return {(row["item"], row["year"]): row["amount"] for row in figures}, read.notes


@pytest.mark.parametrize("options", [{}, {"first_number": 14, "align": "drawCentredString"}])
def test_the_five_year_page_is_read_by_its_words(files, options):
    figures, notes = five_years(files, **options)
    assert notes == ""
    assert {item: amount for (item, year), amount in figures.items() if year == 2022} == {
        "gross_written_premium_liability": 1500,
        "gross_written_premium_property": 300,
        "gross_written_premium": 1800,
        "net_written_premium_liability": 900,
        "net_written_premium_property": 100,
        "net_written_premium_combined": 0,
        "net_written_premium": 1000,
        "unpaid_losses": 2000,
        "unpaid_adjustment_expenses": 500,
        "surplus": 4000,
        "expense_ratio": 0.315,
        "premium_to_surplus": 0.25,
        "one_year_development": -64,
    }
    assert [figures.get(("one_year_development", year)) for year in range(2018, 2022)] == [None, 9, 0, 5]


@pytest.mark.parametrize(
    ("line", "cause"),
    [(5, "net premiums written for 2022 do not add up"), (12, "is not the ratio that the page prints")],
)
def test_a_five_year_page_that_breaks_its_arithmetic_is_passed_over(files, line, cause):
    rows = [
        (label, "999,000", *cells[1:]) if at == line else (label, *cells)
        for at, (label, *cells) in enumerate(FIVE_YEARS)
    ]
    figures, notes = five_years(files, rows=rows)
    assert figures == {} and "page 2: the five-year page was passed over" in notes and cause in notes
