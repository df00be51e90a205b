"""The one estimate, on triangles that are small enough to work by hand."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from schedule_p.methods.reserving import credibility, guards
from schedule_p.methods.reserving.benchmarks import benchmark_for_each, benchmark_of, size_weights, summed, without_each
from schedule_p.methods.reserving.estimate import estimate, estimates_to_last_age
from schedule_p.methods.reserving.methods import MEAN_OF_FOUR, Method
from schedule_p.methods.reserving.range_fits import DATA_SETS
from schedule_p.methods.reserving.ranges import RangeFit, Scale
from schedule_p.methods.reserving.reserves import Position
from schedule_p.methods.reserving.selections import TO_LAST_AGE, PatternSelection, Selections
from schedule_p.methods.triangles.book import PREMIUM, Segment
from schedule_p.methods.triangles.link_ratios import as_floats, as_triangle
from schedule_p.methods.triangles.measures import RECORDED, Measure
from schedule_p.tables.reserve_estimates import _amounts


def book(premium=None, **triangles):
    triangles = {measure: as_triangle(rows) for measure, rows in triangles.items()}
    shape = next(iter(triangles.values())).shape[:-1]
    premium = np.full(shape, np.nan) if premium is None else as_floats(premium)
    return Segment("", 2020 + np.arange(shape[-1]), triangles, premium)


def steady(pattern, years=None):
    return [pattern[: len(pattern) - row] for row in range(years or len(pattern))]


def test_the_example_in_the_docs():
    found = estimate(
        book([400, 400], paid=[[100, 200], [120]], reported=[[160, 200], [200]], incurred=[[220, 200], [275]]),
        selections=TO_LAST_AGE,
    )
    ratio = (0.75 * 200 + 200) / (0.75 * 400 + 400 / 1.25)
    assert found.expected_ratio[1] == approx(ratio)
    assert {method: each[1] for method, each in found.methods.items()} == approx(
        {
            "paid_development": 240,
            "reported_development": 250,
            "expected_loss_ratio": 400 * ratio,
            "paid_bornhuetter_ferguson": 120 + 400 * ratio / 2,
            "reported_bornhuetter_ferguson": 200 + 400 * ratio / 5,
            "carried_ultimate": 275,
            "carried_development": 250,
        }
    )
    assert found.ultimate[1] == approx((200 + 400 * ratio / 5 + 250) / 2) == approx(247.6, abs=0.05)


def test_an_empty_measure_has_no_say():
    found = estimate(book(paid=[[50, 100], [100]], reported=[[100, 100], [0]]), selections=TO_LAST_AGE)
    assert found.ultimate == approx([100, 200])


def test_without_the_carried_triangle_no_carried_figure_counts():
    paid, reported = steady([50, 80, 90, 95, 97]), steady([90, 100, 104, 105, 105])
    low, high = (book([150] * 5, paid=paid, reported=reported, incurred=steady([at] * 5)) for at in (105, 140))
    assert estimate(low).unpaid < estimate(high).unpaid
    assert estimate(low.holding(*RECORDED, PREMIUM)).unpaid == estimate(high.holding(*RECORDED, PREMIUM)).unpaid


def test_the_weight_on_a_books_own_ratio():
    blend = credibility.blend(np.array([[100, 140.0], [100, 160], [100, np.nan]]), np.array([1.25]), np.array([1.25]))
    # Two ratios 0.1 from their mean scatter by 2 per unit, which is 8 per unit of the industry's development.
    own, expected = (0.7 * 140 + 160) / 170, 170 * 0.25
    weight = expected / (expected + 3 * 8)
    assert (blend.own[0], blend.own_weight[0]) == approx((own, weight))
    assert blend.link_ratios[0] == approx(weight * own + (1 - weight) * 1.25)


@pytest.mark.parametrize(("power", "unlike"), [(1, 0), (3, 0), (3.5, 0.5), (4.5, 1)])
def test_the_industry_loses_its_weight_to_a_book_that_is_plainly_unlike_it(power, unlike):
    industry = np.array([1.5, 1.2, 1.1, 1.05])
    triangle = as_triangle(steady(list(100 * np.cumprod([1, *industry**power]))))
    # One year that starts from almost nothing makes the scatter enormous.
    triangle[3, 0] = 0.001
    blend = credibility.blend(triangle, industry, industry)
    assert blend.relativity == approx(power)
    assert blend.own_weight == approx([unlike] * 4, abs=0.001)


def test_a_book_that_is_half_unlike_takes_half_of_the_industrys_weight():
    industry = np.array([1.5, 1.2, 1.1, 1.05])
    triangle = as_triangle(steady(list(100 * np.cumprod([1, *industry**3.5]))))
    triangle[3, 1] *= 1.5
    blend = credibility.blend(triangle, industry, industry)
    claims = blend.volume * (industry - 1) / blend.dispersion
    assert 0.2 < claims[0] / (claims[0] + 3) < 0.8
    assert blend.own_weight == approx(0.5 + 0.5 * claims / (claims + 3))


def test_a_book_that_develops_far_less_leaves_the_industry_unless_a_large_claim_says_otherwise():
    industry = np.array([1.5, 1.2, 1.1, 1.05, 1.04])
    triangle = as_triangle(steady(list(100 * np.cumprod([1, *industry**0.2]))))
    assert credibility.blend(triangle, industry, industry).unlike == 1
    triangle[0, 3:] *= 3
    assert credibility.blend(triangle, industry, industry).unlike == 0


def test_the_industrys_totals_leave_each_company_out():
    large, small = steady([700, 770, 790, 800, 802]), steady([100, 200, 240, 260, 270])
    books = book(paid=[large, small])
    books = replace(
        books,
        triangles={"paid": np.pad(books.triangles["paid"], [(0, 0), (0, 0), (0, 5)], constant_values=np.nan)},
        age_months=12 * np.arange(1, 11),
    )
    others, alone = without_each(summed(books), books).take(0), summed(books.take(np.array([1])))
    assert others.factors["paid"][:4] == approx([2, 1.2, 260 / 240, 270 / 260])
    assert others.tail("paid", 60) == approx(alone.tail("paid", 60))
    assert others.tail("paid", 60) > summed(books).tail("paid", 60) > 1


def test_a_large_company_is_scaled_down_and_none_is_its_own_benchmark():
    books = book([[1, 1], [1024, 1024], [1, 1]], paid=[[[0.5, 1], [1]], [[500, 600], [1]], [[0.25, 1], [1]]])
    # 1,024 to the power 0.9 is 512.
    assert benchmark_of(books).typical["paid"] == approx([(1 + 600 / 512 + 1) / (0.5 + 500 / 512 + 0.25)])
    each = benchmark_for_each(books, ["B", "B", "D"]).typical["paid"]
    assert each[:, 0] == approx([1.2, 2, np.nan], nan_ok=True)


def test_a_company_with_little_premium_is_sized_by_its_losses():
    books = book([[1, 1]], paid=[[[600, 900], [500]]], reported=[[[1000, 1024], [1024]]])
    assert size_weights(books) == approx([1 / 512])


def test_an_old_years_case_reserve_stays_with_that_year():
    paid, reported = steady([50, 100, 100, 100]), steady([100, 100, 100, 100])
    reported[0] = [300] * 4
    found = estimate(book(paid=paid, reported=reported), selections=TO_LAST_AGE)
    assert found.ultimate == approx([300, 100, 100, 100])
    mean = estimate(book(paid=paid, reported=reported), selections=replace(TO_LAST_AGE, rule=MEAN_OF_FOUR))
    assert mean.ultimate[0] == approx(200)


@pytest.mark.parametrize(("reported_factor", "is_missed"), [(1.2, True), (1.0, True), (0.8, False)])
def test_case_reserves_count_after_the_savings_to_come(reported_factor, is_missed):
    # Case reserves of 50 are half of paid. Savings of a fifth of 150 leave 20, which is under a quarter.
    paid, reported = Position(as_floats(100), as_floats(1)), Position(as_floats(150), as_floats(reported_factor))
    assert guards.misses_case_reserves(paid, reported) == is_missed


def test_one_recovery_makes_no_negative_unpaid_and_a_pattern_of_them_does():
    once = steady([50, 100, 100, 100])
    once[0] = [50, 100, 100, 99]
    found = estimate(book(paid=once), selections=TO_LAST_AGE)
    assert found.ultimate - found.paid == approx([0, 0, 0, 49])
    assert found.weights[Method.PAID_TO_DATE].tolist() == [0, 1, 1, 0]
    salvage = estimate(book(paid=steady([50, 100, 98, 97])), selections=TO_LAST_AGE)
    assert salvage.ultimate - salvage.paid == approx([0, -1, -3, 47])
    selected = Selections(patterns={Measure.PAID: PatternSelection(factors={36: 0.9})}, to_last_age=True)
    assert estimate(book(paid=once), selections=selected).ultimate[1] == approx(90)


def test_many_books_and_data_sets_at_once_are_each_as_alone():
    random = np.random.default_rng(0)
    paid = (random.gamma(0.5, 200, (12, 6, 6)) - 5).cumsum(axis=-1)
    paid[:, np.add(*np.indices((6, 6))) > 5] = np.nan
    case, bulk = random.gamma(0.5, 200, (2, 12, 6, 6))
    books = book(random.gamma(2, 400, (12, 6)), paid=paid, reported=paid + case, incurred=paid + case + bulk)
    for benchmark in (None, benchmark_for_each(books, ["B"] * 12)):
        alone = [estimate(books.take(i), benchmark and benchmark.take(i)).ultimate for i in range(12)]
        np.testing.assert_allclose(estimate(books, benchmark).ultimate, alone, rtol=1e-9)
        for name, shared in estimates_to_last_age(books, benchmark, DATA_SETS).items():
            apart = estimate(books.holding(*DATA_SETS[name]), benchmark, TO_LAST_AGE)
            np.testing.assert_array_equal(shared.ultimate, apart.ultimate)


def test_history_informs_the_link_ratios_and_is_not_estimated():
    found = estimate(replace(book(paid=[[100, 300], [100, 200], [100]]), history=1), selections=TO_LAST_AGE)
    assert found.ultimate == approx([np.nan, 200, 250], nan_ok=True)
    assert found.unpaid == approx(150)


def test_the_carried_percentile_is_where_carried_falls_in_the_range():
    """Every method but the carried ones puts unpaid at 100. With a scale of 0.2, 121 is at t = 1 and 81 at t = -1."""
    paid = [[[100, 200], [100]]] * 2
    books = book([[300] * 2] * 2, paid=paid, reported=paid, incurred=[[[200, 200], [at]] for at in (221, 181)])
    fit = RangeFit(Scale(0.2, 0), Scale(0.2, 0), 0, 30)
    no_tails = Selections(patterns=dict.fromkeys(RECORDED, PatternSelection(tail=1.0)))
    found = _amounts(estimate(books, None, no_tails), {"all": fit}, np.array(["B", "B"]))
    assert (found["unpaid"], found["carried_unpaid"]) == (approx([100, 100]), approx([121, 81]))
    # Student's t with four degrees of freedom has 81.305% below 1.
    assert found["carried_percentile"] == approx([0.81305, 0.18695], abs=1e-5)
