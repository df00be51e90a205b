import re
from pathlib import Path

import pytest

EXPORT = """Entity,Filed,Book,Year,Net EP,27,28
86,2000,Comp,2000,100,70,71.5
86,2001,COMP,2001,200,15,140
86,2000,MPL,2000,300,210,70.0
86,2001,MPL,2001,400,25,280
86,2001,Subtotal,2001,600,40,420
"""
SETTINGS = """
[columns.headers]
Entity = "company_code"
Filed = "statement_year"
Book = "line"
year = "accident_year"
"Net EP" = "part 1 column 3"
27 = "part 1 column 27"
28 = "part 1 column 28"

[columns.lines]
Comp = "D"
MPL = "F2"
Subtotal = "ignore"

[[columns.years]]
last = 2000
headers = { 27 = "part 1 column 28", 28 = "ignore" }
lines = { MPL = "F1" }
"""


def test_an_export_is_mapped_by_range_of_statement_years(files):
    rows = files.read(EXPORT, settings=SETTINGS)["part_1"].sort("source_row")
    assert rows.select("statement_year", "line", "col_3", "col_27", "col_28").rows() == [
        (2000, "D", 100, None, 70),
        (2001, "D", 200, 15, 140),
        (2000, "F1", 300, None, 210),
        (2001, "F2", 400, 25, 280),
    ]


def test_one_row_can_hold_columns_of_several_parts(files):
    settings = '[columns.headers]\nPremium = "part 1 column 3"\nIncurred = "Part 2, column 10"'
    result = files.read("company_code,statement_year,line,ay,Premium,Incurred\n1,2016,B,2016,9,5\n", settings=settings)
    assert result["part_1"]["col_3"].to_list() == [9]
    assert result["part_rows"].select("part", "col_10").rows() == [("2", 5)]


def test_a_renumbering_that_gives_one_column_twice_is_refused(files):
    assert "two columns give column 28" in files.refusal(EXPORT, settings=SETTINGS.replace(', 28 = "ignore"', ""))


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ("[columns.headers]\nEP = 37", "columns.headers.EP: should be a column of the blank"),
        ('[columns.headers]\nEP = "part 4 column 11"', "should be a column of the blank"),
        ("[columns.headers]\nEP = 3\nep = 1", "mapped twice"),
        ('[columns.lines]\nGL = "H"', "columns.lines.GL: 'H' is not a Schedule P line"),
        ("[[columns.years]]\nfirst = 2001\nlast = 2000", "is after last"),
        ("[[columns.years]]\nlast = 2000\n[[columns.years]]\nfirst = 2000", "both cover 2000"),
        ('[[columns.years]]\nheaders = { Book = "line" }', "cannot depend on the statement year"),
    ],
)
def test_a_bad_mapping_is_named(files, settings, cause):
    assert cause in files.refusal(EXPORT, settings=settings)


def test_the_examples_in_the_docs_are_read(files):
    page = (Path(__file__).parents[2] / "docs" / "inputs.md").read_text(encoding="utf-8")
    blocks = dict(re.findall(r"```(\w*)\n(.*?)```", page, re.DOTALL))
    assert files.read(blocks["csv"])["part_1"]["col_28"].to_list() == [None, 30110, 33475]
    assert files.read(re.sub("  +", "\t", blocks[""]))["part_rows"]["col_10"].to_list() == [390, 8045, 8930]
    export = "Entity,Filed,Book,Year,Net EP,Col 27,Col 28\n1,2000,Comp,2000,9,7,77.8\n1,2001,Comp,2001,9,1,6\n"
    assert files.read(export, settings=blocks["toml"])["part_1"]["col_28"].to_list() == [7, 6]
