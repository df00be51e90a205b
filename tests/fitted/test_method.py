"""The arithmetic of the fitted factors, on small arrays."""

import numpy as np
import pytest
from scipy.optimize import linprog

from schedule_p.methods.factors.company_terms import TERMS, Holdings, Points, company_terms
from schedule_p.methods.factors.fitted import Emergence, FactorFitter
from schedule_p.methods.factors.quantile_regression import fit_percentile


def points_of(ratios, last_year, volume=1000.0):
    """From [book, year], with NaN for no point. Every point is kept."""
    ratios = np.asarray(ratios, dtype=float)
    book, column = np.nonzero(np.isfinite(ratios))
    age = ratios.shape[1] - 1 - column
    volumes = np.broadcast_to(volume, ratios.shape)[book, column]
    return Points(book, last_year - age, age + 1, volumes, ratios[book, column], np.ones(len(book), dtype=bool))


def holdings(year, books, line_factor=0.9, size=1000.0, gap=np.nan):
    by_book = (np.broadcast_to(np.asarray(each, dtype=float), books) for each in (line_factor, size, gap))
    return Holdings(year, np.zeros(books, dtype=int), *by_book)


def named_terms(points, held):
    terms, credibility = company_terms(points, held)
    return dict(zip(TERMS, terms.T, strict=True)) | {"credibility": credibility}


@pytest.mark.parametrize("percentile", [0.5, 0.875, 0.95])
def test_the_fit_has_the_least_loss_that_a_linear_program_finds(percentile):
    random = np.random.default_rng(1)
    terms = np.column_stack([np.ones(400), random.normal(size=(400, 2))])
    outcome, weight = terms @ [0.2, 1, -0.5] + random.normal(size=400), random.uniform(0.2, 2, 400)
    exact = linprog(
        np.concatenate([np.zeros(3), percentile * weight, (1 - percentile) * weight]),
        A_eq=np.hstack([terms, np.eye(400), -np.eye(400)]),
        b_eq=outcome,
        bounds=[(None, None)] * 3 + [(0, None)] * 800,
    )
    found = fit_percentile(terms, outcome, weight, percentile=percentile, penalty=1e-6)
    miss = outcome - terms @ found
    assert weight @ np.maximum(percentile * miss, (percentile - 1) * miss) == pytest.approx(exact.fun, rel=0.001)


def test_the_penalty_holds_back_what_few_points_suggest():
    # Two points far above pull with 0.875 each, against a penalty of 4 for each unit.
    found = fit_percentile(np.ones((2, 1)), np.full(2, 9.0), np.ones(2), percentile=0.875, penalty=4)
    assert found == pytest.approx([2 * 0.875 / 4])


def test_the_terms_by_hand():
    # The years' levels are 0.6 and 0.8, and so the long-run level is 0.7. Six points give the line 6 / 26.
    points = points_of([[0.5, 0.7], [0.6, 0.8], [0.9, 0.9]], 2001, volume=np.array([[1000], [1000], [62.5]]))
    found = named_terms(points, holdings(2001, 3, size=[1000, 1000, 62.5], gap=[0, 0.1, 3]))
    line, own = 6 / 26, 1.8 / 3.8
    own_level = (0.8 * 0.3 + 0.1) / 3.8
    expected = {
        "line_cycle": (3 * 0.1 - 1.5 * 0.1) / (4.5 + 5),
        "industry_cycle": (3 * 0.1 - 1.5 * 0.1) / (4.5 + 5),
        # A sixteenth of the median size scatters twice as far, and the line's mean distance is 0.1.
        "smallness": own * 0.1 * (2 - 1),
        "own_level": own_level,
        "own_scatter": (0.8 * abs(0.3 - own_level) + abs(0.1 - own_level)) / 3.8,
        "line_margin": own * (0.9 - 0.7),
        "reserve_gap": own * (1 - 0.1),
        "credibility": own,
    }
    assert {name: values[2] for name, values in found.items()} == pytest.approx(
        {name: line * value for name, value in expected.items()}
    )


def test_a_year_when_the_book_was_small_counts_for_less():
    points = points_of([[0.7, 0.7], [0.7, 0.7], [1.2, 0.7]], 2001, volume=np.array([50, 1000]))
    weight = 0.8 * 50 / 500
    found = named_terms(points, holdings(2001, 3))
    assert found["own_level"][2] == pytest.approx(6 / 26 * weight * 0.5 / (weight + 1 + 2))


def test_a_book_earns_its_own_terms_year_by_year():
    ratios = np.full((40, 6), 0.7)
    for years in range(6):
        ratios[years] = np.where(np.arange(6) < 6 - years, np.nan, 1.0)
    found = named_terms(points_of(ratios, 2005), holdings(2005, 40, gap=np.arange(40) < 6))
    for name in ("own_level", "line_margin", "reserve_gap"):
        assert found[name][0] == 0
        assert (np.diff(found[name][:6]) > 0).all()


def test_emergence_is_a_chain_ladder_on_absolute_ratios():
    emergence = Emergence()
    emergence.learn(points_of([[0.2, 0.1], [-0.2, -0.1]], 2001))
    assert emergence.to_last_maturity(np.array([1, 2])) == pytest.approx([1, 1])
    emergence.learn(points_of([[0.3, 0.1, 9], [-0.3, -0.3, 9]], 2002))
    assert emergence.to_last_maturity(np.array([1, 2, 3, 25])) == pytest.approx([2 * 1.5, 1.5, 1, 1])


def test_with_no_outcome_yet_every_factor_is_the_line_s():
    fit = FactorFitter(percentile=0.875, for_reserves=False).fit(points_of([[0.5], [0.9]], 2001), holdings(2001, 2))
    assert (fit.year, fit.points, fit.coefficients.tolist()) == (2002, 0, [0] * len(TERMS))


def test_a_year_of_many_points_counts_as_four_hundred():
    fitter, ratios = FactorFitter(percentile=0.875, for_reserves=False), np.tile([0.7, 9.0], (2000, 1))
    fitter.fit(points_of(ratios[:, :1], 2001), holdings(2001, 2000, line_factor=0.71))
    found = fitter.fit(points_of(ratios, 2002), holdings(2002, 2000)).coefficients
    # Only the line's margin of 0.01 is a term. One year earns a book a third of it, and the line has 2,000 / 2,020.
    margin = 0.01 / 3 * 2000 / 2020
    assert found[TERMS.index("line_margin")] == pytest.approx(400 * 0.875 * margin)


@pytest.mark.parametrize("percentile", [0.6, 0.875, 0.95])
def test_books_of_different_risk_are_each_exceeded_as_often_as_promised(percentile):
    random = np.random.default_rng(2)
    size = np.repeat([300.0, 300_000.0], 400)
    spread = np.where(size < 1000, 0.2, 0.04)[:, None]
    ratios = 0.7 + random.normal(0, 0.05, (800, 1)) + spread * random.normal(size=(800, 16))
    fitter, above, above_line = FactorFitter(percentile=percentile, for_reserves=False), [], []
    for years in range(4, 16):
        line_factor = np.quantile(ratios[:, :years], percentile)
        fit = fitter.fit(points_of(ratios[:, :years], years, size[:, None]), holdings(years, 800, line_factor, size))
        above.append(ratios[:, years] > line_factor + fit.terms @ fit.coefficients)
        above_line.append(ratios[:, years] > line_factor)
    by_size, by_size_for_line = (np.reshape(each[6:], (6, 2, 400)).mean(axis=(0, 2)) for each in (above, above_line))
    assert by_size == pytest.approx([1 - percentile] * 2, abs=0.03)
    assert by_size_for_line[0] - by_size_for_line[1] > 0.06
