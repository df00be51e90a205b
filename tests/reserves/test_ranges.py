"""The range of outcomes, and its fit to past errors."""

from dataclasses import dataclass, replace

import numpy as np
import pytest
from pytest import approx

from schedule_p.methods.reserving import range_fits, ranges
from schedule_p.methods.reserving.ranges import RangeFit, Scale
from schedule_p.methods.triangles.book import Segment

T95 = 2.131847
SCALE = Scale(0.7, scatter_power=0.1, spread_power=0.4, swing_power=0.1, size_power=-0.15, lines={"B": 0.8})
FIT = RangeFit(SCALE, SCALE, 0.2, 500)


@dataclass(frozen=True)
class Estimate:
    ultimate: np.ndarray
    paid: np.ndarray
    paid_to_ultimate: np.ndarray
    dispersion: np.ndarray
    counted: np.ndarray


def estimate(methods, paid, dispersion=0.0, tail=1.0):
    """From each method's ultimates by accident year."""
    methods = np.array(methods, dtype=float)
    paid, pattern = np.array(paid, dtype=float), np.array([2, 1.0]) * tail
    return Estimate(np.median(methods, axis=0), paid, pattern, np.array(dispersion), methods)


EXAMPLE = estimate([[23_500], [24_500], [25_000], [25_500], [26_500]], [20_000], dispersion=50.0)


def test_the_worked_example_of_the_docs():
    scale = 0.7 * 0.8 * 0.1**0.1 * 0.2**0.4 * 0.3**0.1 * 5**-0.15
    found = ranges.range_of(EXAMPLE, FIT, "B")
    assert found.scale == approx(scale) == approx(0.163, abs=5e-4)
    amounts = found.percentiles([0.05, 0.5, 0.95])
    assert amounts == approx(5000 * (1 + scale * np.array([-T95, 0, T95]) / 2) ** 2)
    assert amounts == approx([3416, 5000, 6885], abs=0.5)
    assert found.share_below(amounts) == approx([0.05, 0.5, 0.95])


@pytest.mark.parametrize("line", ["D", None])
def test_a_line_that_the_fit_did_not_see_has_no_factor(line):
    assert ranges.range_of(EXAMPLE, FIT, line).scale == approx(ranges.range_of(EXAMPLE, FIT, "B").scale / 0.8)


def test_the_swing_is_the_median_change_in_growth():
    logs = np.cumsum([7, 0.1, 0.1, 0.3, -0.2, 0.7])
    book = estimate([np.exp(logs)], np.exp(logs) / 2)
    assert np.exp(ranges.unpaid_of(book).logs[2]) == approx(np.median([0, 0.2, 0.5, 0.9]))


def test_the_scale_is_at_least_half_the_spread_of_the_methods():
    narrow = replace(FIT, total=replace(SCALE, constant=0.01))
    assert ranges.range_of(EXAMPLE, narrow).scale == approx(0.5 * 1000 / 5000)


def test_the_tails_error_is_added():
    without = ranges.range_of(EXAMPLE, FIT).scale
    with_tail = replace(EXAMPLE, paid_to_ultimate=np.array([2, 25 / 24]))
    assert ranges.range_of(with_tail, FIT).scale == approx(np.hypot(without, 0.4 * 1000 / 5000))


def test_the_wildest_book_runs_from_nothing_to_eleven_times_its_estimate():
    wild = estimate([[20], [30], [900]], [20], dispersion=1e6)
    found = ranges.range_of(wild, FIT)
    assert found.percentiles([0.05, 0.99]) == approx([0, 10 * (1 + 1.25 * 3.746947 / 2) ** 2])
    assert found.share_below(np.array(-1.0)) == 0


@pytest.mark.parametrize(
    "book",
    [
        estimate([[900, 500]] * 2, [900, 100]),
        estimate([[900, 500]], [900, 500]),
        estimate([[900, 400]], [900, 500]),
        estimate([[900, 0]], [900, 0]),
    ],
    ids=["no scatter", "nothing unpaid", "recoveries to come", "a year with no losses"],
)
def test_no_range_has_no_width(book):
    for found in (ranges.range_of(book, FIT), ranges.range_by_year(book, FIT)):
        low, high = found.percentiles([0.05, 0.95]).T
        assert np.all((low < found.unpaid) & (found.unpaid < high))


def test_a_fit_for_any_unit_scales_with_the_amounts():
    fit = replace(FIT, total=replace(SCALE, size_power=0))
    larger = estimate(EXAMPLE.counted * 1000, EXAMPLE.paid * 1000, dispersion=50_000.0)
    assert ranges.range_of(larger, fit).percentiles() == approx(1000 * ranges.range_of(EXAMPLE, fit).percentiles())


def test_the_window_is_the_four_years_since_and_ends_at_the_last_age_then_seen():
    year, age = np.indices((10, 10))
    paid = np.where(year + age < 10, (year + 1.0) * (age + 1) ** 2, np.nan)
    share_paid = np.array([0.2, 0.4, 0.6, 0.8, 0.9, 1.0])
    share, since = range_fits.window(1 / share_paid, paid)
    # The six years were at ages 6 to 1. They are now at 10 to 5, of which ages up to 6 count.
    assert since == approx([0, 2 * (36 - 25), 3 * (36 - 16), 4 * (36 - 9), 5 * (36 - 4), 6 * (25 - 1)])
    assert share == approx([1, 1, 1, 1, 1, (0.9 - 0.2) / (1 - 0.2)])


def test_the_fit_finds_the_scale_that_made_the_errors():
    random = np.random.default_rng(0)
    logs, line = random.normal([-2, -2, -1, 0], 1, (20_000, 4)), random.choice(["B", "D"], 20_000)
    true = replace(SCALE, lines={"B": 0.8, "D": 1.25})
    errors = true.of(logs, line) * random.standard_t(4, len(logs))
    found = range_fits.fit_scale(errors, logs, line, uses_size=True)
    powers = found.scatter_power, found.spread_power, found.swing_power, found.size_power
    numbers = [found.constant, *powers, *found.lines.values()]
    assert numbers == approx([0.7, 0.1, 0.4, 0.1, -0.15, 0.8, 1.25], abs=0.03)
    assert range_fits.fit_scale(errors, logs, line, uses_size=False).size_power == 0


def test_the_released_columns_are_still_the_terms_of_a_squared_scale():
    scatter, spread = (each.ravel() for each in np.meshgrid([0.02, 0.3, 1.5], [0.03, 0.4, 1.2]))
    logs = np.log(np.column_stack([scatter, spread, np.ones((9, 2))]))
    found = range_fits.as_variance(np.sqrt(0.05 + 0.1 * scatter**2 + 0.6 * spread**2), logs)
    assert found == approx({"common": 0.05, "process": 0.1, "disagreement": 0.6}, rel=0.01)


def test_the_correlation_is_of_pairs_within_one_company():
    """Forty companies have two lines each. Their errors are next to each other in rank, or are opposites."""
    errors, company = np.arange(80.0), np.arange(40)
    assert range_fits.mean_correlation(errors, company.repeat(2)) == approx(0.98, abs=0.01)
    assert range_fits.mean_correlation(errors, np.append(company, company[::-1])) == 0
    assert np.isnan(range_fits.mean_correlation(errors[:58], company[:29].repeat(2)))


@pytest.mark.parametrize("correlation", [0, 0.5, 1])
def test_normal_books_add_up_as_their_variances_say(correlation):
    scores = ranges.normal_quantile(ranges.SHARES)
    total = ranges.total_percentiles(np.stack([100 + 30 * scores, 200 + 40 * scores]), correlation, [0.05, 0.95])
    deviation = np.sqrt(30**2 + 40**2 + 2 * correlation * 30 * 40)
    assert total - 300 == approx(1.645 * deviation * np.array([-1, 1]), rel=0.04)


def test_the_past_estimate_stands_four_diagonals_back():
    year, age = np.indices((10, 10))
    paid = np.where(year + age < 10, (year + 1.0) * (age + 1) ** 2, np.nan)[None]
    triangles = dict.fromkeys(("paid", "reported", "incurred"), paid)
    past = range_fits.past_estimates(Segment("", np.arange(2001, 2011), triangles, np.full((1, 10), 900.0)), None)
    assert past["all"].paid[0] == approx([36, 2 * 25, 3 * 16, 4 * 9, 5 * 4, 6])
