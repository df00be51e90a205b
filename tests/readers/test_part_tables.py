import gzip
import io
import zipfile

import pytest

from schedule_p.lines import LINE_NAMES
from schedule_p.readers.files import limits
from schedule_p.readers.labels.labels import BadLabel, parse_line

KEYS = "company_code,statement_year,line,part,accident_year"
PART_1 = f"{KEYS},3,28,34\n"
PART_2 = f"{KEYS},8,9,10\n"


def test_rows_keep_their_values_kind_and_place(files):
    result = files.read(
        PART_1 + '00086,2016,D,1,Prior,XXX,NA,\n\n86.0,2016,d,1,2016,"1,234","(1,234)",60%\n86,2016,D,1,Totals,-,7,0\n'
    )
    columns = ("company_code", "line", "row_kind", "accident_year", "col_3", "col_28", "col_34", "source_row")
    assert result["part_1"].select(columns).rows() == [
        ("86", "D", "prior", None, None, None, None, 2),
        ("86", "D", "year", 2016, 1234, -1234, 60, 4),
        ("86", "D", "totals", None, 0, 7, 0, 5),
    ]
    assert list(result.tables) == ["part_1"]
    assert (result.reading.layout, result.reading.row_count, result.reading.statement_years) == (
        "part_table",
        3,
        [2016],
    )


def test_zeros_before_the_accident_year_are_no_cells(files):
    rows = files.read(PART_2 + "1,2016,J,3,Prior,0,4,5\n1,2016,J,5.2,2015,0,0,7\n1,2016,J,2,2016,0,0,9\n")["part_rows"]
    assert rows.select("part", "col_8", "col_9", "col_10").rows() == [
        ("3", 0, 4, 5),
        ("5.2", None, 0, 7),
        ("2", None, None, 9),
    ]


def test_later_parts_may_stop_at_their_own_last_column_beside_part_1(files):
    header = f"{KEYS},{','.join(map(str, range(1, 37)))}\n"
    result = files.read(header + "1,2016,B,1,2016" + ",5" * 36 + "\n1,2016,B,2,2007" + ",6" * 10 + "\n")
    assert (result["part_1"]["col_36"][0], result["part_rows"]["col_10"][0]) == (5, 6)


@pytest.mark.parametrize(
    ("content", "place", "cause"),
    [
        ("", (None, None), "the file is empty"),
        ("\n \n", (None, None), "the file is empty"),
        (PART_1, (1, None), "no rows"),
        ("company_code,line,part,accident_year,3\n1,B,1,2016,5\n", (1, None), "statement_year is missing"),
        (f"{KEYS}\n1,2016,B,1,2016\n", (1, None), "no header is a column number"),
        (f"{KEYS},3,col_3\n1,2016,B,1,2016,5,6\n", (1, None), "two columns give column 3"),
        (f"{KEYS},12,24,36,48\n1,2016,B,2,2016,5,6,7,8\n", (1, None), "'48' is not a column of the blank"),
        (f"{KEYS},10,24\n1,2016,B,2,2016,5,6\n", (2, "24"), "a column that Part 2 does not have"),
        (PART_1 + "1,2016,B,1,2016,12O,5,0\n", (2, "3"), "'12O' is not a number"),
        (PART_1 + "1,2016,B,1,2016,inf,5,0\n", (2, "3"), "is not an amount"),
        (PART_1 + "1,2016,B,1,2016,NaN,5,0\n", (2, "3"), "is not an amount"),
        (PART_1 + "1,2016,B,1,2016,9,5%,0\n", (2, "28"), "is a percentage"),
        (PART_1 + "1,2016,B,1,2015,9,5,0\n1,2016,B,1,2016,1,234,5,\n", (3, None), "needs quotation marks"),
        (PART_1 + "1,2016,B,1,2015,9,0\n1,2016,B,1,2016,9,5,0\n", (2, None), "a cell is lost"),
        (PART_1 + "1,2016,B,1,2015,9,5,0\n1,2016,B,1,2016,9", (3, None), "cut short"),
        (PART_1 + '1,2016,B,1,2016,9,5,"0', (2, None), "cut short"),
        (PART_1 + "1,2016,B,1,2017,9,5,0\n", (2, "accident_year"), "2017 is not one of the ten accident years"),
        (PART_1 + "1,2016,B,1,2006,9,5,0\n", (2, "accident_year"), "2006 is not one of the ten accident years"),
        (PART_1 + "1,16,B,1,2016,9,5,0\n", (2, "statement_year"), "'16' is not a year"),
        (PART_1 + "1,2016,H,1,2016,9,5,0\n", (2, "line"), "H1 (occurrence) or H2 (claims-made)"),
        (PART_1 + "1,2016,,1,2016,9,5,0\n", (2, "line"), "is blank"),
        (PART_1 + ",2016,B,1,2016,9,5,0\n", (2, "company_code"), "is not a company code"),
        (PART_1 + "1.2E+04,2016,B,1,2016,9,5,0\n", (2, "company_code"), "is not a code"),
        (PART_1 + "7,2016,B,1,2016,9,5,0\nsee 7,2016,B,1,2015,9,5,0\n", (3, "company_code"), "is not a code"),
        (PART_2 + "1,2016,B,5,2016,,,1\n", (2, "part"), "which section of Part 5"),
        (PART_2 + "1,2016,B,2,2016,7,,\n", (2, "8"), "calendar years, not ages"),
        ("1,2016,B,1,2015,9,5,0\n" + PART_1 + "1,2016,B,1,2016,9,5,0\n", (1, None), "above the header"),
        (f"{PART_1}1,2016,B,1,2015,9,5,0\n{KEYS},28,3,34\n1,2016,B,1,2016,5,9,0\n", (3, None), "a second header"),
        ("1,2016,B,1,2015,9,5,0\n", (1, None), "no known layout"),
        ((PART_1 + "1,2016,B,1,2016,1.234,5,0\n").replace(",", ";"), (2, "3"), "decimal mark or a thousands separator"),
        (PART_1.encode() + "1,2016,Пина,1,2016,9,5,0\n".encode("cp1251"), (2, None), "save it as UTF-8"),
        (b"\xd0\xcf\x11\xe0" + bytes(600), (None, None), "workbook is damaged"),
    ],
)
def test_what_cannot_be_read_with_certainty_is_named(files, content, place, cause):
    [problem] = files.problems(content)
    assert problem.file.endswith("filing.csv")
    assert (problem.row, problem.column) == place
    assert cause in problem.cause


def test_every_problem_of_a_workbook_is_listed_by_sheet_row_and_column(files):
    header = PART_1.strip().split(",")
    sheets = {
        "One": [header, ["1", "2016", "B", "1", "2016", "ten", "5"], ["1", "2016", "Z9", "1", "2015", "9", "five"]],
        "Two": [header[1:], ["2016", "B", "1", "2016", "9", "5"]],
        "Scratch": [["2016", "1", "2", "3"]],
    }
    problems = files.problems(files.workbook(sheets), "filing.xlsx")
    assert sorted((problem.sheet, problem.row, problem.column or "") for problem in problems) == [
        ("One", 2, "3"),
        ("One", 3, "28"),
        ("One", 3, "line"),
        ("Scratch", 1, ""),
        ("Two", 1, ""),
    ]


def test_the_list_of_problems_is_capped(files):
    problems = files.problems(PART_1 + "".join(f"{code},2016,B,1,2016,bad,5,0\n" for code in range(1, 500)))
    assert len(problems) == limits.MOST_PROBLEMS + 1
    assert "reading stopped" in problems[-1].cause


def test_a_workbook_tells_percentages_and_numbers_stored_as_text(files):
    header, keys = PART_1.strip().split(","), ["1", "2016", "B", "1", "2016"]
    rows = files.read(files.workbook({"Data": [header, [*keys, "1.234", "5", "60%"]]}))["part_1"]
    assert rows.select("col_3", "col_34").row(0) == (1.234, 60)
    as_text = files.workbook({"Data": [header, [*keys, "1.234", "5", "0"]]}, as_text=True)
    assert "decimal mark or a thousands separator" in files.refusal(as_text)


def test_nothing_is_passed_over_in_silence(files):
    rows = [[*PART_1.strip().split(","), "Analyst"], ["1", "2016", "B", "1", "2016", "9", "5", "0", "Ann", "see p. 2"]]
    rows += [["1", "2016", "B", "6", "2016", "9"], ["Total", "", "", "", "", "9"]]
    sheets = {"Cover": [["Prepared by Ann"]], "Data": rows, "Pivot": [["2016", "1", "2"]]}
    result = files.read(files.workbook(sheets), settings='[columns]\nskip_sheets = ["pivot"]')
    assert result.reading.row_count == 1
    for subject in ("Cover: passed over", "'Analyst'", "column J has no header", "Part 6", "row 4", "Pivot: passed"):
        assert subject in result.notes


def test_a_file_that_ends_inside_its_last_number_or_between_rows(files, sample_rows):
    text = files.text(sample_rows("2007-part-2.csv")[:-2])
    assert "stops partway through a company" in files.read(text).notes
    assert "seems cut short" in files.refusal(text[:-2])


def test_a_text_file_of_prose_is_a_stray_but_one_of_figures_is_not(files):
    assert files.read("Ask Ann about the 2016 filings.\n", "todo.txt").reading.row_count == 0
    assert "no known layout" in files.refusal("90000 2016 B 1 2016 1746 1403\n" * 5, "export.txt")


def test_members_of_an_amended_folder_in_an_archive_are_marked(files):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        archive.writestr("first.csv", PART_1 + "1,2016,B,1,2016,9,5,0\n")
        archive.writestr("Amended/second.csv", PART_1 + "1,2016,B,1,2016,8,5,0\n")
    rows = files.read(content.getvalue(), "filings.zip")["part_1"].select("source_sheet", "col_3", "amended")
    assert sorted(rows.rows()) == [("Amended/second.csv", 8, True), ("first.csv", 9, False)]


def test_files_beyond_the_limits_are_refused(files, monkeypatch):
    content = (PART_1 + "1,2016,B,1,2016,9,5,0\n" * 20_000).encode()
    monkeypatch.setattr(limits, "EXPANSION_COUNTS_FROM", 1000)
    assert "unpacks to over 200 times its size" in files.refusal(gzip.compress(content))
    nested = content[:100]
    for _ in range(limits.MOST_NESTING + 1):
        nested = gzip.compress(nested)
    assert "nested more than 3 deep" in files.refusal(nested)
    monkeypatch.setattr(limits, "MOST_FILE_BYTES", 1000)
    assert "over the limit" in files.refusal(content)


@pytest.mark.parametrize(
    ("label", "line"),
    [
        *((name, line) for line, name in LINE_NAMES.items()),
        *((line.lower(), line) for line in LINE_NAMES),
        ("Part 1F - Section 2", "F2"),
        ("Schedule P \u2013 Part 1H \u2013 Section 1 \u2013 Other Liability \u2013 Occurrence", "H1"),
        ("Part 5R - Section 1B", "R2"),
        ("Part 5A - Section 3", "A"),
        ("Part 1P", "P"),
        ("Part 1 - Summary", "SUMMARY"),
        ("F-2", "F2"),
        ("1D", "D"),
        ("D - Workers Comp", "D"),
        ("WORKERS\u2019 COMPENSATION (EXCLUDING EXCESS WORKERS' COMPENSATION)", "D"),
        ("Private Passenger Auto Liability/Medical", "B"),
        ("Commercial Auto/Truck Liability/Medical", "C"),
        ("Homeowners & Farmowners", "A"),
        ("Medical Malpractice - Claims Made", "F2"),
        ("AR: Oth Liab (Claims)", "H2"),
        ("Reinsurance - Nonproportional Assumed Liability", "O"),
        ("Financial Guaranty/Mortgage Guaranty", "S"),
        ("Other (including credit, accident and health)", "L"),
    ],
)
def test_lines_by_letter_title_or_name(label, line):
    assert parse_line(label) == line


@pytest.mark.parametrize(
    "label",
    [
        "Q",
        "B2",
        "NP",
        "Auto",
        "A&H",
        "Other liability",
        "Part 5F - Section 2",
        "B - Workers comp",
        "E and O",
        "General liability claims",
    ],
)
def test_a_line_is_never_guessed(label):
    with pytest.raises(BadLabel):
        parse_line(label)
