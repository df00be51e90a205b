"""Invented figures in the layouts of real files."""

import re

import pytest
from warehouses import DATA, tables_of

FAULTS = DATA / "statement-faults"
NAME = "Harbor Lantern Mutual Insurance Company"


def text(name):
    return (FAULTS / name).read_text(encoding="utf-8")


@pytest.fixture
def read(files):
    return lambda content: files.read(content, "99901.txt")


@pytest.mark.parametrize(
    "name",
    [
        "blanks-for-zeros.tsv",
        "none-stamp/99901.tsv",
        "part-7-heading.tsv",
        "other-statement-pages.tsv",
        "text-from-pdf.txt",
    ],
)
def test_it_reads_as_the_statement_with_its_zeros_typed(read, name):
    result, typed = read(text(name)), read(text("zeros-typed.tsv"))
    assert (result.cells, result.notes) == (typed.cells, typed.notes)
    assert result["part_rows"].filter(part="4", accident_year=2008).select("col_6", "col_7").row(0) == (12, 0)


@pytest.mark.parametrize("change", ["no leaders", "single spaces", "UTF-16"])
def test_text_set_by_spaces_in_other_ways(read, change):
    content = text("text-from-pdf.txt")
    content = {
        "no leaders": re.sub(r"\.{2,}", lambda dots: " " * len(dots[0]), content),
        "single spaces": re.sub(r" +", " ", content),
        "UTF-16": content.encode("utf-16"),
    }[change]
    assert read(content).cells == read(text("zeros-typed.tsv")).cells


def test_later_lines_use_the_one_header(read):
    rows = read(text("one-header-per-page.tsv"))["part_rows"].filter(part="2", accident_year=2008)
    assert rows.select("line", "col_10").rows() == [("H1", 600), ("H2", 1200)]


@pytest.mark.parametrize("name", ["running-head-on-two-lines.tsv", "footnote-and-name.tsv", "name second"])
def test_the_name_is_kept_and_nothing_false_is_noted(read, name):
    first, second, rest = text("running-head-on-two-lines.tsv").split("\n", 2)
    result = read(text(name) if "." in name else "\n".join([second, first, rest]))
    assert result["companies"].select("company_code", "company_name").rows() == [("99901", NAME)]
    assert result.reading.notes == ["no heading gives a company code, so 99901 was taken from the name"]


def test_another_numbering_is_refused_by_its_words_and_by_its_sums(files):
    content = text("other-numbering.tsv")
    assert "row 3: column 2 is headed 'Direct'" in files.refusal(content, "99901.tsv")
    assert "cannot be aligned" in files.refusal(re.sub(r"(?m)^Years\t.*\n", "", content), "99901.tsv")


@pytest.mark.parametrize("name", ["a.xml", "a.xls"])
def test_spreadsheet_xml(files, name):
    assert files.read(text("spreadsheet-xml.xml"), name)["part_1"]["company_code"][0] == "99901"


def test_prior_rows_that_disagree_are_a_finding(tmp_path):
    (tmp_path / "99901.tsv").write_text(text("prior-rows-disagree.tsv"), encoding="utf-8")
    (tmp_path / "99902.tsv").write_text(text("zeros-typed.tsv"), encoding="utf-8")
    [found] = tables_of(tmp_path, tmp_path.glob("*.tsv")).records("from prior_rows_agree_with_part_1")
    assert found["company_code"] == "99901" and "Part 2 less Part 3 is 5,000" in found["message"]


@pytest.mark.parametrize(("section", "words"), [(1, "Part 3, column 11"), (2, "column 25"), (3, "column 12")])
def test_claim_counts_that_disagree_are_a_finding(tmp_path, section, words):
    counts = {1: 30, 2: 20, 3: 70} | {section: 5}
    rows = ["1,9,,,70,9,20", "3,,4,30,1,,", *(f"5.{number},,{count},,,," for number, count in counts.items())]
    header = "company_code,statement_year,line,accident_year,part,3,10,11,12,28,25\n"
    (tmp_path / "a.csv").write_text(header + "".join(f"1,2010,B,2010,{row}\n" for row in rows))
    assert words in tables_of(tmp_path, [tmp_path / "a.csv"]).value("select message from claim_counts_agree")


@pytest.mark.parametrize(
    ("cells", "setting", "read_as", "warnings"),
    [
        ("5,,7", "missing", None, 1),
        ("5,,7", "zero", 0, 0),
        ("5,XXX,7", "missing", None, 0),
        (",XXX,7", "zero", None, 0),
    ],
)
def test_a_blank_in_a_part_table(tmp_path, cells, setting, read_as, warnings):
    header = "company_code,statement_year,line,part,accident_year,7,8,9,10\n"
    (tmp_path / "a.csv").write_text(f"{header}1,2010,B,3,2008,0,{cells}\n")
    tables = tables_of(tmp_path, [tmp_path / "a.csv"], f"[columns]\nblank = '{setting}'")
    assert tables.rows("select paid_7, paid_9, paid_10 from triangle_rows") == [(None, read_as, 7)]
    found = tables.rows("select severity from data_findings where contains(message, '[columns] blank')")
    assert found == [("warning",)] * warnings
