"""The ranges against real outcomes."""

from dataclasses import astuple
from pathlib import Path

import numpy as np
from pytest import approx

from schedule_p.methods.reserving.range_fits import BUILT_IN, BUILT_IN_YEAR, fit_range, past_estimates
from schedule_p.tables.statement_books import READS, statements_of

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


def test_the_built_in_fits_are_the_public_datas(public_tables):
    """If this fails, run benchmarks/range_constants.py."""

    def numbers(fit):
        return [*astuple(fit.total)[:5], *astuple(fit.by_year)[:5], fit.correlation, fit.books]

    [statement] = statements_of(public_tables.connect(*READS), [BUILT_IN_YEAR])
    for name, past in past_estimates(statement.books, None).items():
        fit = fit_range(past, statement.books.triangles["paid"], None, statement.company, uses_size=False)
        assert numbers(fit) == approx(numbers(BUILT_IN[name]), abs=0.0051), name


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


def figures_in_the_docs(rows):
    """`rows` answers a query."""
    by_size = rows(
        """select format('| {:,} | {} | {:.0f}% | {:.0f}% | {:.0f}% | {:.2f} | {:.0f}% | {:.0f}% |', least_unpaid,
            own.books, 100 * own.cover, 100 * own.share_below, 100 * own.share_above, own.half_width,
            100 * file.cover, 100 * alone.cover)
        from reserve_backtest_by_size own
        join reserve_backtest_by_size file using (valuations, line, least_unpaid)
        join reserve_backtest_by_size alone using (valuations, line, least_unpaid)
        where valuations = 'ALL' and line = 'ALL' and own.method = 'recommended'
            and file.method = 'recommended_paid_reported' and alone.method = 'recommended_no_benchmark'
        order by least_unpaid"""
    )
    auto = rows(
        "select format('The {} private auto books over 100,000 have a median half-width of {:.2f}.', books, half_width)"
        f" {BY_SIZE} and line = 'B' and least_unpaid = 100000"
    )
    by_scope = rows(
        """select format('| {} | {} | {:.0f}% | {:.0f}% | {:.0f}% |', scope, outcomes, 100 * cover, 100 * share_below,
            100 * share_above)
        from reserve_range_scores where valuations = 'ALL' order by age_months"""
    )
    return ["\n".join(line for (line,) in each) for each in (by_size, auto, by_scope)]


def test_the_docs_figures_are_current(public_tables):
    page = (Path(__file__).parents[2] / "docs" / "ranges.md").read_text(encoding="utf-8")
    for figures in figures_in_the_docs(public_tables.rows):
        assert figures
        assert figures in page
