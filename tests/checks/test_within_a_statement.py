"""Checks of one statement against the blank's own arithmetic, on the boot camp's printed Summary."""

import pytest
from paper_figures import Example

PRINTED = Example("bootcamp-schedule-p-identities")
YEARS = PRINTED.inputs["accident_years"]
# The Totals row as printed.
TOTALS = {4: 25421, 5: 13143, 6: 805, 7: 422, 8: 4981, 9: 320, 10: 110, 11: 17322, 13: 1581, 14: 814}
TOTALS |= {15: 404, 16: 102, 19: 40, 20: 17, 21: 262, 22: 22, 23: 7, 24: 1332, 35: 1069, 36: 263}


@pytest.fixture
def statement(row):
    """Rows by part and accident year."""
    columns = {int(name[3:]): cells for name, cells in PRINTED.inputs["part1"].items()}
    columns |= {int(name[9:]): cells for name, cells in PRINTED.expected.items() if name.startswith("part1_col")}
    columns |= {number: [round(100 * ratio, 2) for ratio in columns[number]] for number in (29, 30, 31)}
    rows = {(1, year): row(year, {n: columns[n][i] for n in sorted(columns)}) for i, year in enumerate(YEARS)}
    rows[1, "Prior"] = row("Prior", {4: -1, 5: -1, 11: 0})
    rows[1, "Totals"] = row("Totals", TOTALS)
    for part in (2, 3, 4):
        for year, cells in zip(["Prior", *YEARS], PRINTED.inputs[f"part{part}"], strict=True):
            rows[part, year] = row(year, dict(enumerate(cells, 1)), part=part)
    for column, name in {11: "one_year_development_prior_to_2015", 12: "two_year_development_prior_to_2014"}.items():
        for year, development in zip(["Prior", *YEARS], PRINTED.expected[name], strict=False):
            rows[2, year][column] = development
    rows[2, "Totals"] = row("Totals", {11: 106, 12: -37}, part=2)
    return rows


def files(statement):
    parts = {part for part, _ in statement}
    return {f"part{part}": [cells for key, cells in statement.items() if key[0] == part] for part in parts}


ARITHMETIC = ["part_1_columns_add_up", "parts_2_to_4_agree_with_part_1", "part_2_development_adds_up"]


@pytest.mark.parametrize("check", [*ARITHMETIC, "totals_rows_add_up"])
def test_the_printed_statement_adds_up(findings_of, statement, check):
    assert findings_of(check, **files(statement)) == []


def test_each_formula_catches_its_column(findings_of, statement):
    columns = [3, 11, 24, 26, 27, 28, 29, 30, 31, 35, 36]
    cells = statement[1, 2015]
    rows = [cells | {"company_code": 100 + column, column: cells[column] + 7} for column in columns]

    found = findings_of("broken_identities", part1=rows)

    own = [
        (one["column_number"], one["formula"])
        for one in found
        if int(one["company_code"]) == 100 + one["column_number"]
    ]
    assert [column for column, _ in own] == sorted([*columns, 28])
    assert (24, "13 - 14 + 15 - 16 + 17 - 18 + 19 - 20 + 21 - 22") in own


def test_a_line_has_one_finding_with_its_figures_and_place(findings_of, statement):
    statement[1, 2009][3] += 400
    statement[1, 2012][35] += 50

    [finding] = findings_of("part_1_columns_add_up", **files(statement))

    assert finding["message"] == (
        "Part 1, 2009 row (row 4): column 3 is 2,233, but columns 1 - 2 give 1,833. Formulas that fail in this line: 3."
    )
    assert finding["source_file"].endswith("part1.csv")
    assert (finding["company_code"], finding["line"], finding["statement_year"]) == ("1", "B", 2016)


@pytest.mark.parametrize(
    ("cells", "fires"),
    [
        ({1: 100, 2: 40, 3: 61}, False),
        ({1: 100, 2: 40, 3: 58}, True),
        ({3: 30000, 28: 20000, 31: 66.7}, False),
        ({3: 30000, 28: 20000, 31: 67}, False),
        ({3: 30000, 28: 20000, 31: 66.9}, True),
        ({3: 30000, 28: 20000, 31: 0.667}, True),
        ({3: 3, 28: 2, 31: 55.1}, False),
        ({3: 0, 28: 2, 31: 0}, False),
    ],
)
def test_rounding_is_allowed_and_no_more(findings_of, row, cells, fires):
    assert bool(findings_of("part_1_columns_add_up", part1=[row(2016, cells)])) == fires


def test_a_blank_among_given_cells_is_zero(findings_of, row):
    rows = [row(2014, {1: 90, 2: 10, 3: 80}), row(2015, {1: 90, 3: 90}), row(2016, {1: 90, 3: 80})]
    assert [found["accident_year"] for found in findings_of("part_1_columns_add_up", part1=rows)] == [2016]


@pytest.mark.parametrize("missing", [{2, 5, 8, 14, 27}, {1, 4, 11, 13, 16, 21, 26}, set(range(1, 37)) - {3, 28}])
def test_missing_columns_break_no_formula(findings_of, statement, missing):
    given = files(statement)
    given["part1"] = [{key: cell for key, cell in cells.items() if key not in missing} for cells in given["part1"]]
    assert findings_of("broken_identities", **given) == []
    assert findings_of("totals_rows_add_up", **given) == []


@pytest.mark.parametrize(("part", "from_part_1"), [(2, "1,879"), (3, "1,767"), (4, "29")])
def test_a_triangle_that_leaves_part_1(findings_of, statement, part, from_part_1):
    statement[part, 2014][10] = 5000

    [finding] = findings_of("parts_2_to_4_agree_with_part_1", **files(statement))

    assert finding["message"].startswith(f"Part {part} shows 5,000 for accident year 2014 at year-end 2016")
    assert f"part1.csv, row 9) give {from_part_1}." in finding["message"]


@pytest.mark.parametrize(
    ("year", "column", "words"),
    [
        (2014, 11, "column 11 is 1,000, but column 10 less column 9 is 44."),
        (2014, 12, "column 12 is 1,000, but column 10 less column 8 is -7."),
        ("Totals", 11, "column 11 is 1,000, but the rows above it add to 106."),
    ],
)
def test_wrong_development(findings_of, statement, year, column, words):
    statement[2, year][column] = 1000
    if year != "Totals":
        del statement[2, "Totals"]
    [finding] = findings_of("part_2_development_adds_up", **files(statement))
    assert words in finding["message"]


def test_zeros_before_the_accident_year_are_no_base_for_development(findings_of, row):
    rows = [row(2016, {8: 0, 9: 0, 10: 500, 11: 0, 12: 0}, part=2)]
    assert findings_of("part_2_development_adds_up", part2=rows) == []


def test_a_wrong_total(findings_of, statement):
    statement[1, "Totals"] |= {11: 17322 + 6, 35: 1096}

    [finding] = findings_of("totals_rows_add_up", **files(statement))

    assert finding["message"] == (
        "Part 1, Totals row (row 13): column 35 is 1,096, but the 11 rows above it add to 1,069. "
        "Totals that differ in this line: 1."
    )
    assert finding["source_file"].endswith("part1.csv")


def test_the_printed_negative_case_reserves(findings_of, statement):
    [finding] = findings_of("case_reserves_are_not_negative", **files(statement))
    # The third negative cell, -1, is rounding.
    assert finding["message"] == (
        "Case reserves (Part 2 less Parts 3 and 4) are -78 for accident year 2007 at year-end 2011. "
        "Negative cells in this line, over all statements: 2."
    )


def test_case_reserves_need_all_three_parts(findings_of, statement):
    given = files(statement)
    del given["part3"]
    assert findings_of("case_reserves_are_not_negative", **given) == []


def test_negative_case_reserves_in_part_1_alone(findings_of, row):
    [finding] = findings_of("case_reserves_are_not_negative", part1=[row(2016, {13: 10, 14: 50, 17: 5, 18: 0})])
    assert "are -35 for accident year 2016" in finding["message"]
    assert finding["source_file"].endswith("part1.csv")


@pytest.mark.parametrize(
    ("summary_2010", "summary_2016", "words"),
    [
        ({3: 1400, 28: 900}, {3: 1501, 28: 1000}, None),
        ({3: 990, 28: 500}, {3: 1500}, None),
        ({3: 1400}, {3: 1500, 28: 1002}, "year 2016: column 28 is 1,002, but the lines loaded (2) add to 1,000"),
        ({3: 600}, {3: 1500}, "year 2010: column 3 is 600, but the lines loaded (1) add to 1,000"),
    ],
)
def test_the_summary_beside_a_two_year_line(findings_of, row, summary_2010, summary_2016, words):
    lines = [row(2010, {3: 1000, 28: 700}), row(2016, {3: 1000, 28: 700}), row(2016, {3: 500, 28: 300}, line="J")]
    summary = [row(2010, summary_2010, line="SUMMARY"), row(2016, summary_2016, line="SUMMARY")]

    found = findings_of("summary_equals_its_lines", part1=lines + summary)

    assert [words in finding["message"] for finding in found] == ([True] if words else [])


@pytest.mark.parametrize(("lines", "fires"), [(["B", "D"], True), (["B"], False), ([], False)])
def test_the_summary_of_a_triangle_needs_every_line(findings_of, row, lines, fires):
    part_1 = [row(2016, {3: 1000, 28: 700}, line=line) for line in ("B", "D")]
    part_3 = [row(2016, {10: 900}, line="SUMMARY", part=3), *(row(2016, {10: 300}, line=x, part=3) for x in lines)]
    assert bool(findings_of("summary_equals_its_lines", part1=part_1, part3=part_3)) == fires
