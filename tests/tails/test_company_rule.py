"""A company's tail is not set by one claim, one recovery or one bump."""

import numpy as np
import pytest
from pytest import approx

from schedule_p import tails
from schedule_p.methods.tails.recommended import own_tail
from schedule_p.methods.tails.runoff import development_runoff
from schedule_p.methods.tails.typical import without_outlier
from schedule_p.methods.triangles.link_ratios import as_triangle

PAID = [100, 300, 480, 576, 634, 666, 686, 700, 707, 711]
RESERVES = [300, 250, 180, 120, 80, 55, 40, 28, 21, 14]


def triangle(row):
    return as_triangle([list(row[: len(row) - year]) for year in range(len(row))])


@pytest.mark.parametrize(
    ("reserves", "counted"),
    [
        ([[0, 0, 140], [0, 8], [3]], [8]),
        ([[0, 0, 2], [0, 8], [30]], [2]),
        ([[0, 0, -70], [0, 8], [30]], [0]),
        ([[0, 0, 140], [0, 0, 5], [0, 3], [90]], [10, 5]),
        ([[0, 140], [3]], [140]),
    ],
    ids=["one large", "regular", "one negative", "two years at the last age", "too few to compare"],
)
def test_a_year_counts_for_no_more_than_its_neighbours_allow(reserves, counted):
    reserves = as_triangle(reserves)
    found = without_outlier(reserves, 100 + 0 * reserves)
    assert found[: len(counted)] == approx(counted)


@pytest.mark.parametrize("measure", ["paid", "reported"])
def test_one_old_claim_leaves_the_tail_near_the_industrys(measure):
    industry = tails.Triangles(triangle(PAID), triangle(np.add(PAID, RESERVES)))
    reported = triangle(np.add(PAID, RESERVES))
    reported[0, -1] += 1000
    own = tails.Triangles(industry.paid, reported)
    usual = tails.benchmark(industry, industry, 1.03, measure=measure).tail
    assert tails.benchmark(own, industry, 1.03, measure=measure).tail == approx(usual, abs=0.03)
    assert own_tail(own, measure).tail == approx(own_tail(industry, measure).tail, abs=0.03)


def test_the_worked_example_of_the_docs():
    ratios = tails.average_link_ratios(triangle(PAID))
    curve = development_runoff(ratios, of_one_company=True)
    logs, periods = np.log(ratios), np.arange(1, 10)
    rate = np.log(logs[3:6].mean() / logs[6:].mean()) / (np.log(periods[6:]).mean() - np.log(periods[3:6]).mean())
    exponent = (4 + rate) / 2
    level = np.median(logs[6:] * (periods[6:] / 9) ** exponent)
    assert curve.tail == approx(np.exp(level * ((9 / np.arange(10, 30)) ** exponent).sum()))
    assert (rate, exponent, level, curve.tail) == approx((3.315, 3.657, 0.00647, 1.018), rel=1e-3)


def test_a_late_bump_is_not_carried_on():
    ratios = [2.4, 1.7, 1.4, 1.3, 1.07, 1.04, 1.04, 1.04, 1.02, 1.11, 1.08, 1.06, 1.01]
    tail = own_tail(tails.Triangles(triangle(np.cumprod([1000, *ratios])))).tail
    assert tail == approx(np.exp(2 * np.log(1.01) * ((13 / np.arange(14, 30)) ** 4).sum()))


def test_one_recovery_in_the_last_cell_gives_no_tail_below_one():
    paid = triangle([1000, 3000, 4800, 5760, 6048, 6108, 6108, 6108, 6108, 6047])
    assert own_tail(tails.Triangles(paid, paid)).tail == approx(1)


def test_the_docs_example_weighed_against_an_industry():
    own = tails.Triangles(triangle(PAID), triangle(np.add(PAID, RESERVES)))
    industry = tails.Triangles(own.paid, triangle(np.add(PAID, np.divide(RESERVES, 2))))
    found = tails.benchmark(own, industry, 1.04)
    shown = {"relativity": 1.5, "scaled_tail": 1.06, "industry_weight": 0.492, "own_tail": 1.019}
    assert {name: found.parameters[name] for name in shown} == approx(shown, abs=5e-4)
    assert found.tail == approx(1.039, abs=5e-4)
