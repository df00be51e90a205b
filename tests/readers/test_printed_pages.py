"""Pages built from the boot camp's Schedule P figures, with the flaws of a scan."""

import polars as pl
import pytest
from paper_figures import Example

FIGURES = Example("bootcamp-schedule-p-identities")
YEARS = FIGURES.inputs["accident_years"]
PART_1 = {int(name[3:]): values for name, values in FIGURES.inputs["part1"].items()}
PART_1 |= {number: FIGURES.expected[f"part1_col{number}"] for number in (3, 11, 24, 26, 27, 28, 35, 36)}
PART_1 |= {12: list(range(1000, 1010)), 31: [round(100 * ratio, 2) for ratio in FIGURES.expected["part1_col31"]]}
HEADING = [["Acme Insurance Company (NAIC #01234)"], []]


def printed(value):
    return "XXX" if value is None else "-" if value == 0 else f"({-value:,})" if value < 0 else f"{value:,}"


def block(numbers, years_shown=True):
    def cell(number, index):
        return "" if number not in PART_1 else printed(PART_1[number][index]) + "%" * (number == 31)

    rows = [["1. Prior" if years_shown else "1.", *["XXXX"] * len(numbers)]]
    for index, year in enumerate(YEARS):
        rows.append([f"{index + 2}. {year if years_shown else ''}", *(cell(number, index) for number in numbers)])
    return [*rows, ["12. Totals" if years_shown else "12.", *["XXXX"] * len(numbers)]]


def part_1(years_shown=True):
    """The numbers stand on several rows, some beside words, and column 12 has lost its own."""
    return [
        ["SCHEDULE P \u2013 PART 1"],
        ["SUMMARY \u2013 PAID"],
        ["Years", "Premiums", *[""] * 10, "Claims"],
        ["", "1", "2", "3", "Payments", *[""] * 5, "10", "11"],
        ["", "Direct", "Ceded", "Net (Cols 1 - 2)", *(f"{number} Paid" for number in range(4, 10))],
        *block(range(1, 13)),
        [],
        ["", *[""] * 10, "23", "24", "25"],
        ["", *map(str, range(13, 23))],
        *block(range(13, 26), years_shown),
        ["SCHEDULE P - PART 1"],
        ["SUMMARY - RESULTS"],
        ["", *(f"{number} Net" for number in range(26, 37))],
        *block(range(26, 37), years_shown),
    ]


def triangle(part, title=None):
    labels = [f"{index}. {label}".title() for index, label in enumerate(["prior", *YEARS], 1)]
    return [
        [title or f"SCHEDULE P - PART {part} - SUMMARY"],
        ["", "($000 OMITTED)"],
        ["", *map(str, range(1, 11))],
        ["", *map(str, YEARS)],
        *([label, *map(printed, row)] for label, row in zip(labels, FIGURES.inputs[f"part{part}"], strict=True)),
    ]


def pages(years_shown=True):
    part_2 = triangle(2)
    part_2[1] += [*[""] * 9, "11", "12"]
    return [*part_1(years_shown), *part_2, [*[""] * 10, "12. Totals", "106", "(37)"], *triangle(3), *triangle(4)]


@pytest.mark.parametrize("saved", ["tsv", "xlsx", "lower blocks without years", "a sheet a part", "split labels"])
def test_the_pages_load_with_the_printed_values(files, saved):
    rows = HEADING + pages(years_shown=saved != "lower blocks without years")
    if saved == "xlsx":
        content = files.workbook({"Schedule P": rows})
    elif saved == "a sheet a part":
        later = {f"Part {part} Summary": triangle(part)[1:] for part in (2, 3, 4)}
        content = files.workbook({"Cover": HEADING, "First": part_1()} | later)
    elif saved == "split labels":
        split = [[*(row[0].split(". ") if ". " in row[0] else [row[0], ""]), *row[1:]] for row in rows if row]
        content = files.workbook({"Schedule P": split})
    else:
        content = files.text(rows, "\t")
    result = files.read(content)
    assert result["companies"].select("company_code", "company_name").unique().rows() == [("1234", HEADING[0][0][:22])]
    for table in ("part_1", "part_rows"):
        assert result[table].select("company_code", "statement_year", "line").unique().rows() == [
            ("1234", 2016, "SUMMARY")
        ]
    merged = result["part_1"].filter(row_kind="year").group_by("accident_year").agg(pl.max("^col_.*$"))
    merged = merged.sort("accident_year")
    assert {number: merged[f"col_{number}"].to_list() for number in range(1, 37)} == {
        number: PART_1.get(number, [None if number == 25 else 0] * 10) for number in range(1, 37)
    }
    for part in "234":
        read = result["part_rows"].filter(pl.col("row_kind") != "totals", part=part)
        assert read["accident_year"].to_list() == [None, *YEARS]
        assert [list(row) for row in read.select("^col_([1-9]|10)$").rows()] == FIGURES.inputs[f"part{part}"]
    totals = result["part_rows"].filter(row_kind="totals").select("col_10", "col_11", "col_12").rows()
    assert totals == ([] if saved == "a sheet a part" else [(None, 106, -37)])


def test_each_page_belongs_to_the_heading_and_title_above_it(files):
    section = triangle(3)[2:]
    rows = [
        ["NAIC 2016 Annual Statement"],
        *triangle(3, "Schedule P - Part 3F - Section 2 - Medical Professional Liability - Claims-Made"),
        ["NAIC Group Code 0031", "NAIC Company Code", "22,222"],
        *triangle(3, "Part 3 - Workers' Compensation"),
        *triangle(3, "Schedule P - Part 5H - Other Liability - Claims-Made")[:1],
        *[["Section 1B"], *section, ["Section 3B"], *section],
        *triangle(3, "Schedule P - Part 6C - Commercial Auto"),
        *[["Schedule P - Part 2M - International"], ["NONE"]],
    ]
    result = files.read(files.text(rows, "\t"), "acme_11111_2016.tsv")
    assert result["part_rows"].select("company_code", "line", "part").unique(maintain_order=True).rows() == [
        ("11111", "F2", "3"),
        ("22222", "D", "3"),
        ("22222", "H2", "5.1"),
        ("22222", "H2", "5.3"),
    ]
    assert len(result.reading.notes) == 2
    assert "Part 6C" in result.notes and "11111 was taken from the name" in result.notes


def test_a_two_year_line_is_placed_by_its_year_ends(files):
    page = "Part 2J\n\t1\t2\t3\n\t2014\t2015\t2016\n1. Prior\t7\t8\t9\n2. 2015\tXXX\t5\t6\n3. 2016\tXXX\tXXX\t4\n"
    rows = files.read(page, "12345.tsv")["part_rows"]
    assert rows.select("statement_year", "col_1", "col_8", "col_9", "col_10").rows() == [
        (2016, None, 7, 8, 9),
        (2016, None, None, 5, 6),
        (2016, None, None, None, 4),
    ]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("(NAIC #01234)", "", "nothing says whose page this is"),
        ("PART 3 - SUMMARY", "PART 3H", "does not name one line"),
        ("PART 3 - SUMMARY", "PART 3 - A&H", "does not name one line"),
        ("PART 3 - SUMMARY", "PART 3 - P/C Summary", "does not name one line"),
        ("$000 OMITTED", "in whole dollars", "says that amounts are in dollars"),
        ("$000 OMITTED", "$ millions", "says that amounts are in millions"),
        ("SCHEDULE P - PART 3", "Acme Indemnity Company\nSCHEDULE P - PART 3", "names 'Acme Indemnity Company', but"),
        ("SCHEDULE P - PART 3", "Statement for 2016 of the Beta\nSCHEDULE P - PART 3", "names 'Beta', but"),
        ("Acme", "Annual statement for the year 2015 of Acme", "the heading says 2015, but the page runs to 2016"),
        ("2. 2007\t5,826", "2. 2OO7\t5,826", "row 9: has amounts, but '2. 2OO7' is not an accident year"),
        ("\t3,540\t", "\t3,54O\t", "row 9, column 2: '3,54O' is not a number"),
        ("\t1,396\t1,397", "\t1,396\t1,397\t44", "'44' stands under no column number"),
        ("\t689\t", "\t", "the row ends before column 10"),
        ("\t13\t14\t", "\t14\t13\t", "are not those of Part 1, in order"),
    ],
)
def test_a_page_that_cannot_be_read_with_certainty_is_named(files, old, new, message):
    text = files.text(HEADING + pages(), "\t")
    assert old in text
    assert message in files.refusal(text.replace(old, new))


@pytest.mark.parametrize("kept", [12, -3, -11])
def test_pages_cut_between_rows_are_refused(files, kept):
    assert "cut short" in files.refusal(files.text((HEADING + pages())[:kept], "\t"))


@pytest.mark.parametrize(
    ("heading", "code"),
    [
        ("ANNUAL STATEMENT FOR THE YEAR 2016 OF THE ACME INS. CO.", "1234"),
        ("Copyright 2017 Example Data Inc.", "1234"),
        ("(in thousands of dollars)", "1234"),
        ("Beta Mutual (NAIC ID 54321)", "54321"),
        ("Beta Mutual\nNAIC Company Code.....54321\nBeta Mutual", "54321"),
    ],
)
def test_a_later_heading_keeps_or_changes_the_company(files, heading, code):
    text = files.text(HEADING + triangle(2), "\t") + heading + "\n" + files.text(triangle(3), "\t")
    assert files.read(text)["part_rows"].filter(part="3")["company_code"].unique().to_list() == [code]


def test_a_formula_saved_with_a_placeholder_of_zero_is_refused(files):
    rows = HEADING + triangle(3)
    rows[-1][-1] = "=1000+1108"
    assert "formula never calculated" in files.refusal(files.workbook({"Schedule P": rows}))


def test_a_table_titled_in_other_units_is_refused(files, sample_rows):
    rows = sample_rows("2010-part-1.csv")
    assert "row 1: says that amounts are in dollars" in files.refusal(files.text([["Amounts in dollars"], *rows]))
    assert files.read(files.text([["In thousands of dollars"], *rows])).cells == files.read(files.text(rows)).cells


def test_a_cover_sheet_starts_another_companys_pages(files):
    def book(cover, *above):
        return files.workbook({"Acme": HEADING + triangle(2), "Cover": [[cover]], "Next": [*above, *triangle(3)]})

    assert (
        files.read(book("Beta Mutual (NAIC 54321)", ["Beta Mutual"]))["part_rows"].filter(part="3")["company_code"][0]
        == "54321"
    )
    assert "names 'Beta Mutual', but" in files.refusal(book("Beta Mutual"))
