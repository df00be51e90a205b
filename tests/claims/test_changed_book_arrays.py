import numpy as np
import pytest
from numpy.testing import assert_allclose

from schedule_p.methods.reserving import changed_book, on_level

nan = np.nan
PAID = [[100, 200, 400], [110, 240], [150]]


def test_case_reserves_take_the_latest_average_less_trend():
    reported, still_open = [[150, 260, 410], [170, 350], [392]], [[10, 4, 1], [12, 5], [20]]
    # The latest averages are 242 / 20 = 12.1 and 110 / 5 = 22.
    expected = [[100 + 10 * 10, 200 + 4 * 20, 410], [110 + 12 * 11, 350, nan], [392, nan, nan]]
    assert_allclose(changed_book.restate_case_reserves(PAID, reported, still_open, 0.1), expected)


def test_an_age_with_no_open_claims_on_the_diagonal_is_left():
    found = changed_book.restate_case_reserves(
        PAID, [[150, 260, 410], [170, 240], [392]], [[10, 4, 1], [12, 0], [20]], 0
    )
    assert found[0, 1] == 260


def test_faster_settlement_moves_paid_along_each_years_own_curve():
    found = changed_book.restate_settlement(PAID, [[40, 60, 100], [40, 80], [50]], [100, 100, 100])
    assert_allclose(found.closed, [[50, 80, 100], [50, 80, nan], [50, nan, nan]])
    expected = [[100 * 2**0.5, 200 * 2**0.5, 400], [110 * (240 / 110) ** 0.25, 240, nan], [150, nan, nan]]
    assert_allclose(found.paid, expected)


def test_slower_settlement_extends_the_first_curve():
    found = changed_book.restate_settlement(PAID, [[40, 60, 100], [40, 50], [20]], [100, 100, 100])
    assert_allclose(found.paid[0], [50, 100 * 2**0.5, 400])


def test_no_cell_is_restated_beyond_its_years_latest():
    found = changed_book.restate_settlement(PAID, [[40, 60, 61], [40, 80], [50]], [100, 100, 100])
    assert found.paid[0, 1] == pytest.approx(400)


def test_many_books_at_once_and_one_without_counts():
    closed = np.array([[[40, 60, 100], [40, 80, nan], [50, nan, nan]], np.full((3, 3), nan)])
    found = changed_book.restate_settlement([PAID, PAID], closed, np.full((2, 3), 100))
    assert_allclose(found.paid[:, 0], [[100 * 2**0.5, 200 * 2**0.5, 400], [100, 200, 400]])


def test_frequency_times_severity():
    found = changed_book.frequency_severity([[100, 180], [240]], [[10, 12], [20]], severity_tail=1.1)
    assert_allclose(found, [[12, 24], [16.5, 19.8], [198, 475.2]])


def test_triangles_of_different_shapes_are_refused():
    with pytest.raises(ValueError, match="one shape"):
        changed_book.frequency_severity(PAID, [[10, 12], [20]])


def test_trend():
    assert_allclose(on_level.trend_factors([2020, 2021, 2023], 0.1), [1.331, 1.21, 1])
    assert_allclose(on_level.fitted_trend([[100, nan, 121, 0], [5, nan, nan, nan]]), [0.1, nan])


def test_parallelogram():
    # A change on July 1 reaches an eighth of that year's earned premium, and seven eighths of the next year's.
    found = on_level.rate_level_factors([2019, 2020, 2021, 2022], [2020.5], [0.08])
    assert_allclose(found, [1.08, 1.08 / 1.01, 1.08 / 1.07, 1])
    found = on_level.rate_level_factors([2020, 2021], [2021, 2020], [0.2, 0.1], term_months=6)
    assert_allclose(found, [1.32 / (0.25 + 0.75 * 1.1), 1.32 / (0.25 * 1.1 + 0.75 * 1.32)])


def test_pearl_and_smiths_table_4():
    years = np.arange(2005, 2013)
    exposure = np.array([2, 4, 4, 8, 8, 8])[:, None] * np.full(8, 1000)
    cost, as_of = np.array([[2, 3, 7.5, 5, 2.5, 0.25], [2005, 2005, 2009, 2005, 2009, 2011]])[..., None]
    losses = exposure * cost * 1.03 ** (years - as_of)
    written = (years >= as_of) & (years <= np.array([2012, 2007, 2012, 2008, 2010, 2012])[:, None])
    mix = on_level.mix_factors(exposure, losses, written, trend=0.03)
    assert_allclose(mix, [0.577, 0.577, 0.577, 0.525, 0.668, 0.668, 1, 1], atol=0.0006)
