"""The ranges against real outcomes."""

import numpy as np
from pytest import approx

BY_SIZE = "from reserve_backtest_by_size where valuations = 'ALL' and method = 'recommended'"


def test_the_range_holds_in_every_size_band(public_tables):
    rows = public_tables.rows(
        "select predicted - paid, actual - paid, percentiles[5] - paid, percentiles[95] - paid, paid "
        "from reserve_backtest where method = 'recommended' and predicted - paid >= 10"
    )
    predicted, *amounts, paid = np.array(rows).T
    actual, low, high = np.log(np.maximum(amounts, np.maximum(0.01 * np.abs(paid), 0.001)))
    band, holds = np.digitize(predicted, [100, 1000, 10_000, 100_000]), (low <= actual) & (actual <= high)
    expected = [
        (10 ** (each + 1), holds[band == each].mean(), np.median((high - low)[band == each]) / 2) for each in range(5)
    ]
    found = public_tables.rows(f"select least_unpaid, cover, half_width {BY_SIZE} and line = 'ALL' order by all")
    assert found == [approx(row) for row in expected]
    assert all(0.84 <= cover <= 0.96 for _, cover, _ in found)


def test_large_private_auto_books_have_narrow_ranges(public_tables):
    where = "and line = 'B' and least_unpaid = 100000"
    assert public_tables.value(f"select greatest(half_width, mean_half_width) {BY_SIZE} {where}") <= 0.15


def test_the_ranges_hold_by_accident_year_and_over_a_companys_lines(public_tables):
    rows = public_tables.rows("select age_months, outcomes, cover from reserve_range_scores where valuations = 'ALL'")
    assert {age: count for age, count, _ in rows if age} == dict.fromkeys(range(12, 120, 12), 290 + 296)
    assert len(rows) == 10
    assert all(0.84 <= cover <= 0.96 for _, _, cover in rows)


def test_the_built_in_fit_is_not_too_narrow_for_a_book_with_no_benchmark(public_tables):
    where = "where method = 'recommended_no_benchmark' and line = 'ALL'"
    assert public_tables.value(f"select min(cover) from reserve_backtest_summary {where}") >= 0.88
