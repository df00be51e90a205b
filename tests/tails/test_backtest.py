import math
import statistics

import numpy as np
import pytest
import tail_rule

from schedule_p import tails
from schedule_p.methods.recommended import RULE
from schedule_p.tables.catalog import catalog

PREDICTIONS = (
    "select company_code, method, predicted, reason from tail_backtest where valuation_year = 2000 order by all"
)


def statements(change=lambda company, statement_year, accident_year, age, amount: amount):
    """Three companies' Parts 2 to 4 for statement years 1998 to 2009, with `change` applied to every cell."""
    random, parts = np.random.default_rng(3), {}
    for company in (1, 2, 3):
        paid = (random.uniform(800, 1200, (21, 10)) * (0.5 + company / 20) ** np.arange(10)).round().cumsum(axis=1)
        bulk = (random.uniform(100, 300, (21, 10)) * 0.7 ** np.arange(10)).round()
        incurred = paid + bulk + (random.uniform(500, 900, (21, 10)) * 0.7 ** np.arange(10)).round()
        for year in range(1998, 2010):
            for part, square in ((2, incurred), (3, paid), (4, bulk)):
                parts[company, year, part] = {
                    born: [change(company, year, born, age, square[born - 1989, age]) for age in range(year - born + 1)]
                    for born in range(year - 9, year + 1)
                }
    return parts


def test_the_public_cases_and_bondys_published_scores(public_tables):
    found = public_tables.rows(
        """select valuation_year, cases, round(score, 3) from tail_backtest_summary
        where line = 'ALL' and method = 'bondy' order by all"""
    )
    assert found == [(1997, 227, 0.047), (2007, 244, 0.05)]


def test_the_summary_scores_no_answer_as_one(public_tables):
    rows = public_tables.rows(
        "select predicted, actual from tail_backtest where method = 'skurnick' and valuation_year = 1997"
    )
    scores = [1 if predicted is None else min(abs(math.log(predicted / actual)), 1) for predicted, actual in rows]
    [(answered, score)] = public_tables.rows(
        """select answered, score from tail_backtest_summary
        where (method, valuation_year, line) = ('skurnick', 1997, 'ALL')"""
    )
    assert answered == sum(predicted is not None for predicted, _ in rows) < len(rows)
    assert score == pytest.approx(statistics.mean(scores))


def test_the_rule_is_the_best_candidate_on_1997(public_tables):
    scores, _ = tail_rule.candidate_scores(public_tables.connect(*catalog()["tail_backtest"].reads))
    assert tail_rule.CANDIDATES[scores.mean(axis=1).argmin()] == RULE
    published = (
        "select score from tail_backtest_summary where (method, valuation_year, line) = ('benchmark', 1997, 'ALL')"
    )
    assert public_tables.value(published) == pytest.approx(scores.mean(axis=1).min())


@pytest.mark.parametrize("year", [1997, 2007])
def test_the_benchmark_worked_out_cell_by_cell(public_tables, company_squares, year):
    keys, squares = company_squares
    last = year - 1988
    known = np.add(*np.indices((20, 10))) <= last
    paid, reported, incurred = (np.where(known, square, np.nan) for square in vars(squares).values())

    def level(top, bottom, companies, ages, latest_years):
        cells = [(slice(last - age - latest_years + 1 if latest_years else 0, last - age + 1), age) for age in ages]
        return sum(np.nansum(top[companies][:, *at]) for at in cells) / sum(
            np.nansum(bottom[companies][:, *at]) for at in cells
        )

    before = np.roll(paid, 1, axis=-1)
    signs = [(paid - before, before), (reported - paid, paid), (incurred - paid, paid)]
    query = """select company_code, line, predicted, actual from tail_backtest
        where method = 'benchmark' and valuation_year = ?"""
    for company, line, predicted, actual in public_tables.rows(query, [year])[::9]:
        own = [keys.index((company, line))]
        others = [index for index, key in enumerate(keys) if key[1] == line and key[0] != company]
        pattern = math.prod(level(paid, before, others, [age], None) for age in range(5, 10))
        relativity = statistics.median(
            level(*sign, own, [3, 4], 2) / level(*sign, others, [3, 4], None) for sign in signs
        )
        assert predicted == pytest.approx(1 + (pattern - 1) * relativity)
        latest = squares.paid[own[0], last - 4 : last + 1]
        assert actual == pytest.approx(latest[:, 9].sum() / latest[:, 4].sum())


def test_nothing_after_the_valuation_year_reaches_a_prediction(tables_from):
    def later(company, statement_year, accident_year, age, amount):
        # Every cell of a later statement changes, so its restatements of earlier year-ends do too.
        return amount + (statement_year > 2000) * (37 * company + 11 * age**2)

    plain, altered = tables_from(statements()), tables_from(statements(later))
    assert len(plain.rows(PREDICTIONS)) == 3 * (len(tails.METHODS) + 3)
    assert altered.rows(PREDICTIONS) == plain.rows(PREDICTIONS)
    actuals = "select distinct actual from tail_backtest"
    assert not set(plain.rows(actuals)) & set(altered.rows(actuals))


def test_a_companys_own_cells_past_60_months_reach_only_the_others(tables_from):
    def older(company, statement_year, accident_year, age, amount):
        return amount + (company == 1 and age > 4) * 50 * age

    plain, altered = (tables_from(parts).rows(PREDICTIONS) for parts in (statements(), statements(older)))
    moved = {row[:2] for row in set(plain) - set(altered)}
    assert moved == {
        (company, name) for company in "23" for name in ("benchmark", "benchmark_direct", "benchmark_matched")
    }


@pytest.mark.parametrize(
    "change",
    [
        lambda year, age, amount: None if (year, age) == (1995, 7) else amount,
        lambda year, age, amount: 99 if (year, age) == (1995, 4) else amount,
        lambda year, age, amount: 0 if (year, age) == (1995, 9) else amount,
        lambda year, age, amount: 999 if age == 4 else amount,
    ],
    ids=["a blank cell", "a small year", "nothing paid at 120", "small in total"],
)
def test_what_is_not_a_case(tables_from, change):
    parts = statements(lambda company, _, year, age, amount: change(year, age, amount) if company == 1 else amount)
    assert {row[0] for row in tables_from(parts).rows(PREDICTIONS)} == {"2", "3"}


def test_a_combined_statement_is_neither_a_case_nor_part_of_the_industry(tables_from):
    two = {key: rows for key, rows in statements().items() if key[0] != 3}
    assert tables_from(statements(), combined=[3]).rows(PREDICTIONS) == tables_from(two).rows(PREDICTIONS)


def test_a_company_with_no_others_has_no_benchmark(tables_from):
    alone = tables_from({key: rows for key, rows in statements().items() if key[0] == 1})
    assert alone.rows("select predicted, score, status from tail_backtest where method = 'benchmark'") == [
        (None, 1, "no_data")
    ]


@pytest.mark.parametrize(
    ("setting", "years"),
    [("", [2000]), ("backtest_years = [1998, 1999, 2005]", [1998, 1999]), ("backtest_years = []", [])],
)
def test_the_valuation_years(tables_from, setting, years):
    found = tables_from(statements(), f"[tails]\n{setting}").rows("select distinct valuation_year from tail_backtest")
    assert sorted(year for (year,) in found) == years


def test_a_year_that_cannot_be_scored_is_a_finding(tables_from):
    tables = tables_from(statements(), "[tails]\nbacktest_years = [2000, 2005]")
    assert "2005" in tables.value("select message from backtest_years_have_cases")


def test_the_benchmark_by_hand():
    industry = tails.Triangles([[100, 110]], [[120, 132]], [[150, 165]])
    own = tails.Triangles([[100, 130]], [[140, 182]], [[125, 162.5]])
    result = tails.benchmark(own, industry, 1.3)
    relativities = {"development_relativity": 3, "case_reserve_relativity": 2, "total_reserve_relativity": 0.5}
    assert result.parameters == pytest.approx({"relativity": 2, **relativities})
    assert (result.tail, result.status) == (pytest.approx(1.6), "ok")
    assert tails.benchmark(own, industry, 1.3, measure="reported").tail == pytest.approx(1.6 * 130 / 182)
    without_bulk = tails.benchmark(tails.Triangles(own.paid, own.reported), industry, 1.3)
    assert (without_bulk.tail, without_bulk.status) == (pytest.approx(1.6), "flagged")
