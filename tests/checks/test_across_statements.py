"""Checks that set a statement beside earlier ones, and a line beside other lines."""

import pytest


@pytest.fixture
def two_statements(row):
    def files(premium=1000, incurred=600, paid=400, newest=1100):
        return {
            "old1": [row(2015, {3: 1000, 28: 650}, statement=2015)],
            "old2": [row(2015, {10: 600}, statement=2015, part=2), row(2015, {10: 400}, statement=2015, part=3)],
            "new1": [row(2015, {3: premium, 28: 900}), row(2016, {3: newest, 28: 700})],
            "new2": [row(2015, {9: incurred, 10: 850}, part=2), row(2015, {9: paid, 10: 700}, part=3)],
        }

    return files


@pytest.mark.parametrize("check", ["history_is_not_restated", "units_do_not_jump"])
def test_development_rounding_and_blanks_are_no_restatement(findings_of, two_statements, check):
    assert findings_of(check, **two_statements(premium=1001, incurred=599, paid=None)) == []


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"premium": 800}, "Part 1 net premium for accident year 2015 is 800 in the 2016 statement and was 1,000"),
        ({"incurred": 0}, "Part 2 incurred at year-end 2015 for accident year 2015 is 0 in the 2016 statement"),
        ({"paid": 450, "premium": 1010}, "Part 3 paid at year-end 2015 for accident year 2015 is 450"),
    ],
)
def test_a_restatement(findings_of, two_statements, change, words):
    [finding] = findings_of("history_is_not_restated", **two_statements(**change))
    assert words in finding["message"]
    assert finding["message"].endswith(f"Cells restated in this line: {len(change)}.")
    assert findings_of("units_do_not_jump", **two_statements(**change)) == []


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"premium": 1_000_400, "incurred": 599_800, "paid": 400_100, "newest": 1_100_000}, "is 1,000,400"),
        ({"paid": 400_100}, "is 400,100 in the 2016 statement and was 400"),
        ({"newest": 1_100_000}, "is 1,100,000 for accident year 2016 and 1,000 for the year before"),
    ],
)
def test_dollars_among_thousands(findings_of, two_statements, change, words):
    [finding] = findings_of("units_do_not_jump", **two_statements(**change))
    assert words in finding["message"]
    assert findings_of("history_is_not_restated", **two_statements(**change)) == []


def test_thousands_after_dollars(findings_of, row):
    old, new = row(2015, {3: 52_300, 28: 1}, statement=2015), row(2015, {3: 52, 28: 1})
    [finding] = findings_of("units_do_not_jump", old=[old], new=[new])
    assert finding["source_file"].endswith("new.csv")


@pytest.mark.parametrize(
    ("premiums", "lines"),
    [
        pytest.param([9000, 510, 9400], ["D"], id="breaks with its history"),
        pytest.param([500, 510, 520], ["D", "H1"], id="lasts three years"),
        pytest.param([480, 510, 560], [], id="chance"),
        pytest.param([9000, 9200, 9400], [], id="no match"),
    ],
)
def test_copied_premium(findings_of, row, premiums, lines):
    by_line = {"D": premiums, "H1": [500, 510, 520], "SUMMARY": premiums, "B": [0, 0, 0], "C": [0, 0, 0]}
    rows = [
        row(2013 + age, {3: premium, 28: 300}, line=line, statement=statement)
        for line, amounts in by_line.items()
        for age, premium in enumerate(amounts)
        for statement in (2015, 2016)
    ]
    assert [finding["line"] for finding in findings_of("premium_is_not_copied", part1=rows)] == lines


def test_premium_copied_into_a_year_with_no_other_business(findings_of, row):
    by_line = {"D": [0, 510, 0], "H1": [500, 510, 520]}
    rows = [row(2014 + age, {3: cells[age], 28: 0}, line=line) for line, cells in by_line.items() for age in range(3)]
    assert [finding["line"] for finding in findings_of("premium_is_not_copied", part1=rows)] == ["D"]


@pytest.mark.parametrize(("collapsed", "fires"), [(6, True), (5, False)])
def test_a_suspect_year(findings_of, row, collapsed, fires):
    rows = [
        row(year, {3: 100 if year == 2015 and company < collapsed else 2000, 28: 900}, company=company + 1)
        for company in range(20)
        for year in (2014, 2015, 2016)
    ]
    messages = [finding["message"][:45] for finding in findings_of("years_are_not_suspect", part1=rows)]
    assert messages == (["Line B, accident year 2015: 6 of 20 companies"] if fires else [])


def test_a_line_that_changes_its_meaning(findings_of, row):
    later = {
        "A": [2000] * 3 + [500] * 3 + [1000] * 4,
        "B": [2000] * 5 + [1000] * 5,  # Only half change.
        "C": [2000] * 9,  # Too few companies.
        "D": [1999] * 5 + [501] * 5,
    }
    rows = [
        row(year, {3: premium, 28: 1}, company=company, line=line)
        for line, premiums in later.items()
        for company, changed in enumerate(premiums, 1)
        for year, premium in {2015: 1000, 2016: changed}.items()
    ]
    [finding] = findings_of("lines_keep_their_meaning", part1=rows)
    assert (finding["line"], finding["accident_year"]) == ("A", 2016)
    assert "for 6 of 10 companies" in finding["message"]


def test_a_gap_is_reported_once_for_all_and_then_by_company(findings_of, row):
    filed = {"1": [2010, 2011, 2012, 2015], "2": [2010, 2015], "3": [2011, 2012]}
    rows = [row(y, {3: 1, 28: 1}, company=company, statement=y) for company, years in filed.items() for y in years]

    assert [finding["message"] for finding in findings_of("statement_years_have_no_gap", part1=rows)] == [
        "Company 2 has no statement for 2011, 2012, though there are earlier and later ones.",
        "No statement was loaded for 2013, 2014, though there are earlier and later ones.",
    ]


def test_a_year_that_is_partly_loaded(findings_of, row):
    def filed(statement, companies, part=1):
        cells = {3: 1, 28: 1} if part == 1 else {10: 1}
        return [
            row(statement, cells, company=str(code), statement=statement, part=part) for code in range(1, companies + 1)
        ]

    part_1 = [*filed(2014, 12), *filed(2015, 9), *filed(2016, 1)]
    found = findings_of("statement_years_are_whole", part1=part_1, part3=filed(2014, 2, part=3))
    assert [(each["statement_year"], each["message"].partition(". If")[0]) for each in found] == [
        (2015, "Part 3 of statement year 2015 has far fewer companies than the year before, in line B (0 against 2)"),
        (2016, "Part 1 of statement year 2016 has far fewer companies than the year before, in line B (1 against 9)"),
    ]


def test_a_part_that_only_some_companies_have(findings_of, row):
    part_1 = [row(2016, {3: 1, 28: 1}, company=company, line=line) for company in "123" for line in "BD"]
    [found] = findings_of("statements_have_the_same_parts", part1=part_1, part4=[row(2016, {10: 1}, part=4)])
    assert (
        "Part 4 is missing from some of the statements for 2016, such as line B of company 2. Companies: 2"
        in found["message"]
    )


def test_an_exclusion_that_names_no_point(findings_of, row):
    entries = ['company_code = "1"', 'company_code = "9"', 'lob = "B", accident_year = 2030']
    settings = "[studies.baseline]\nexclude = [" + ", ".join(f'{{ {entry}, reason = "x" }}' for entry in entries) + "]"
    found = findings_of("exclusions_match_a_point", settings, part1=[row(2016, {3: 1, 28: 1})])
    assert sorted(each["message"].partition(", but")[0] for each in found) == [
        "Study baseline excludes company 9",
        "Study baseline excludes lob B, accident year 2030",
    ]
