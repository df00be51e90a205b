"""The rules for triangles and link ratios, from filings through the SQL tables."""

import csv

import pytest
from paper_figures import Example
from warehouses import DATA


def paid_by_company(*rows):
    """Accident year 2009 of the 2010 statement, one company for each row."""
    return {(company, 2010, 3): {2009: row} for company, row in enumerate(rows, 1)}


def paid_by_year(*rows):
    """One company's accident years, oldest first, whose 12 and 24 month cells are given."""
    first = 2010 - len(rows)
    years = {first + index: [*row, *[None] * (len(rows) - 1 - index)] for index, row in enumerate(rows) if row}
    return {(1, 2010, 3): years}


def factors(tables, average, measure="paid"):
    query = "select factor from development_factors where average = ? and measure = ? order by as_of_year, age_months"
    return [factor for (factor,) in tables.rows(query, [average, measure])]


def test_the_public_workers_compensation_factors(public_tables):
    with (DATA / "expected" / "public-volume-factors-D.csv").open() as file:
        expected = {(row["measure"], int(row["age_months"])): float(row["factor"]) for row in csv.DictReader(file)}
    found = public_tables.rows(
        """select measure, age_months, factor from development_factors
        where line = 'D' and average = 'volume' and as_of_year = 2016 and list_contains(?, measure)""",
        [[measure for measure, _ in expected]],
    )
    assert {(measure, age): factor for measure, age, factor in found} == pytest.approx(expected, abs=1e-6)


def test_the_working_partys_averages(tables_from):
    example = Example("factors-working-party")
    tables = tables_from({(1, 2009, 3): dict(enumerate(example.inputs["paid"], 2000))})
    names = {key: key.removeprefix("paid_").removesuffix("_all") for key in example.expected if key.startswith("paid_")}
    checked = {key: name for key, name in names.items() if name.startswith(("simple", "volume"))}
    assert len(checked) >= 2
    for key, name in checked.items():
        assert factors(tables, name) == pytest.approx(example.expected[key], abs=example.tolerance[key]), key


@pytest.mark.parametrize("filed", [paid_by_company, paid_by_year])
@pytest.mark.parametrize(
    ("rows", "volume"),
    [
        ([[100, 150], [100, 0]], 0.75),
        ([[100, 150], [0, 50]], 2.0),
        ([[100, 150], [-20, -30]], 1.5),
        ([[100, 150], [100, None], [None, 50]], 1.5),
    ],
)
def test_zero_and_negative_amounts_are_values_and_a_blank_is_not(tables_from, filed, rows, volume):
    assert factors(tables_from(filed(*rows)), "volume") == [volume]


def test_a_ratio_over_zero_is_null_and_stays_out_of_simple_averages(tables_from):
    tables = tables_from(paid_by_year([100, 150], [0, 50]))
    assert tables.rows("select link_ratio from industry_link_ratios order by accident_year") == [(1.5,), (None,)]
    assert factors(tables, "simple") == [1.5]
    assert factors(tables_from(paid_by_year([0, 50])), "volume") == [None]


def test_nothing_develops_across_a_missing_cell(tables_from):
    tables = tables_from({(1, 2010, 3): {2007: [100, None, 180, 198]}})
    assert tables.rows("select age_months, factor from development_factors where average = 'volume'") == [(36, 1.1)]


def test_a_missing_accident_year_leaves_a_gap(tables_from):
    tables = tables_from(paid_by_year([100, 200], [100, 110], None, [100, 130]))
    assert factors(tables, "simple_3") == pytest.approx([1.2])
    assert factors(tables, "time_weighted") == pytest.approx([(2.0 + 2 * 1.1 + 4 * 1.3) / 7])


def test_an_average_without_a_number_takes_in_the_years_of_earlier_statements(tables_from):
    tables = tables_from({(1, 2005, 3): {2004: [100, 200]}, (1, 2010, 3): {2009: [300, 330]}})
    assert factors(tables, "volume") == [2.0, 530 / 400]
    assert factors(tables, "volume_3") == [2.0, 1.1]
