import io
import zipfile

import pytest
from pdf_files import drawn, joined, scan
from statement_pdfs import STYLES, invent, statement_pdf
from warehouses import tables_of

from schedule_p.cli import main
from schedule_p.readers.files import limits, pdfs

FIGURES = invent()
PLAIN = STYLES["leaders"]


def amounts(result):
    found = {}
    for table in ("part_1", "part_rows"):
        for row in result[table].iter_rows(named=True):
            cells = {int(name[4:]): value for name, value in row.items() if name[:4] == "col_" and value is not None}
            label = str(row["accident_year"] or row["row_kind"].title())
            found.setdefault((row["line"], row["part"]), {}).setdefault(label, {}).update(cells)
    return found


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("style", STYLES)
def test_every_style_gives_the_printed_figures(files, style, seed):
    figures = invent(seed=seed)
    result = files.read(statement_pdf(figures, STYLES[style]), "a.pdf")
    assert amounts(result) == figures
    assert result.notes == ""
    assert result["part_1"].filter(line="H2")["source_sheet"].unique().to_list() == ["page 4"]
    assert result["companies"].select("company_code", "company_name", "group_code").rows() == [
        ("99901", "Harbor Lantern Mutual Insurance Company", None),
        ("99901", None, "991"),
    ]


def test_a_part_listed_as_none_is_zero_only_for_a_line_with_a_part_1(files):
    without = {key: rows for key, rows in FIGURES.items() if key not in (("H2", "4"), ("J", "4"))}
    zeros = {(line, "4"): {y: dict.fromkeys(row, 0) for y, row in FIGURES[line, "4"].items()} for line in ("H2", "J")}
    assert amounts(files.read(statement_pdf(without, PLAIN), "a.pdf")) == without | zeros


def test_the_code_may_come_from_a_barcode_or_the_name(files):
    def code(cover, name):
        return files.read(statement_pdf(FIGURES, PLAIN, cover=cover), name)["part_1"]["company_code"][0]

    assert code("*99902202243059100*", "11111.pdf") == "99902"
    assert code("Cover", "11111.pdf") == "11111"
    assert "no company code" in files.refusal(statement_pdf(FIGURES, PLAIN, cover="Cover"), "a.pdf")


def test_two_statements_in_one_file_and_a_file_in_a_zip(files):
    other = statement_pdf(
        invent(seed=1), PLAIN, name="Beta Casualty", cover="NAIC Group Code 0 NAIC Company Code 99902"
    )
    with zipfile.ZipFile(content := io.BytesIO(), "w") as archive:
        archive.writestr("both.pdf", joined((statement_pdf(FIGURES, PLAIN), None), (other, None)))
        archive.writestr("memo.pdf", drawn(lambda canvas: canvas.drawString(50, 50, "A memo")))
    rows = files.read(content.getvalue(), "a.zip")["part_1"].filter(line="B", accident_year=2022).drop_nulls("col_3")
    assert rows.select("company_code", "col_3", "source_sheet").rows() == [
        ("99901", FIGURES["B", "1"]["2022"][3], "both.pdf/page 3"),
        ("99902", invent(seed=1)["B", "1"]["2022"][3], "both.pdf/page 14"),
    ]


def test_groups_and_combined_statements_come_from_the_pdfs_and_a_companies_file_wins(tmp_path):
    (folder := tmp_path / "in").mkdir()
    for code, kind in {99901: "Annual", 99902: "Annual", 9914: "Combined", 9915: "Combined"}.items():
        cover = f"NAIC Group Code 0991 NAIC Company Code {code:05}"
        (folder / f"{kind}-{code % 10}.pdf").write_bytes(statement_pdf(FIGURES, PLAIN, cover=cover, kind=kind))
    (folder / "companies.csv").write_text("company_code,group_code\n99902,7\n9915,7\n")
    tables = tables_of(tmp_path, [folder], "[resources]\nthreads = 2")
    assert tables.rows("select company_code, group_code, combined from companies order by all") == [
        ("9914", "991", True),
        ("9915", "7", True),
        ("99901", "991", False),
        ("99902", "7", False),
    ]
    assert tables.rows("select distinct company_code from statement_amounts order by all") == [("99901",), ("99902",)]
    for check in ("broken_identities", "prior_rows_agree_with_part_1", "claim_counts_agree", "totals_rows_add_up"):
        assert tables.rows(f"from {check}") == []


def test_a_slip_is_read_and_shifted_columns_are_refused(files):
    slipped = invent()
    slipped["B", "1"]["2020"][11] += 500
    assert amounts(files.read(statement_pdf(slipped, PLAIN), "a.pdf")) == slipped
    shifted = invent()
    for row in shifted["H2", "1"].values():
        row |= {number: row[number + 1] for number in range(13, 25)}
    [problem] = files.problems(statement_pdf(shifted, PLAIN), "a.pdf")
    assert "a.pdf, page 4, row" in str(problem) and "cannot be aligned" in str(problem)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (scan, "a scan with no text"),
        (lambda: statement_pdf(FIGURES, PLAIN, password="secret"), "locked with a password"),
        (lambda: statement_pdf(FIGURES, PLAIN)[:9000], "cut short or damaged"),
        (lambda: b"<html>Not found</html>", "cut short or damaged"),
        (lambda: joined((statement_pdf(FIGURES, PLAIN), [0, 1])), "an annual statement with no Schedule P figures"),
        (
            lambda: joined(
                *(
                    (each, pages)
                    for each, pages in zip(
                        [statement_pdf(FIGURES, PLAIN), scan()] * 2, [[0, 2], None, [3], None], strict=True
                    )
                )
            ),
            "page 3: lies among the Schedule P pages, but is a scan with no text, as is page 5;",
        ),
    ],
)
def test_a_statement_that_cannot_be_read_is_one_line_and_no_run_on_public_data(
    tmp_path, monkeypatch, capsys, content, cause
):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "data_raw").mkdir()
    (tmp_path / "data_raw" / "a.pdf").write_bytes(content())
    assert main(["run"]) == 2
    [error] = [line for line in capsys.readouterr().err.splitlines() if line != "Reading the files"]
    assert error.startswith("error: data_raw/a.pdf") and cause in error
    assert not (tmp_path / "warehouse" / "run.json").exists()


def test_a_paper_about_schedule_p_is_passed_over(files):
    text = "Schedule P - Part 2 shows incurred losses, and its Prior row is not an accident year."
    assert files.read(drawn(lambda canvas: canvas.drawString(50, 500, text)), "a.pdf").reading.row_count == 0


def test_the_limits(files, monkeypatch):
    monkeypatch.setattr(pdfs, "MOST_PDF_PAGES", 5)
    assert "has over 5 pages, the limit" in files.refusal(statement_pdf(FIGURES, PLAIN), "a.pdf")
    monkeypatch.setattr(limits, "MOST_PDF_BYTES", 1000)
    assert "MiB, the limit" in files.refusal(statement_pdf(FIGURES, PLAIN), "a.pdf")
