import math
import statistics

import numpy as np
import pytest
import tail_rule

from schedule_p import tails
from schedule_p.methods.tails.recommended import WEIGHING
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


def test_the_public_cases_and_bondys_scores(public_tables):
    found = public_tables.rows(
        """select valuation_year, cases, round(score, 3) from tail_backtest_summary
        where line = 'ALL' and method = 'bondy' order by all"""
    )
    assert found == [(1997, 227, 0.046), (2007, 244, 0.05)]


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


def test_the_rule_in_use_is_the_one_that_is_scored(public_tables):
    scores = tail_rule.candidate_scores(public_tables.connect(*catalog()["tail_backtest"].reads))
    published = dict(
        public_tables.rows(
            "select method, score from tail_backtest_summary where (valuation_year, line) = (1997, 'ALL')"
        )
    )
    assert published["benchmark"] == pytest.approx(scores[tail_rule.CANDIDATES.index(WEIGHING)])
    assert published["benchmark"] < published["consensus"] < published["bondy"]


@pytest.mark.parametrize("year", [1997, 2007])
def test_the_others_pattern_and_the_outcome_cell_by_cell(public_tables, company_squares, year):
    keys, squares = company_squares
    last = year - 1988
    known = np.add(*np.indices((20, 10))) <= last
    paid = np.where(known, squares.paid, np.nan)

    def level(top, bottom, companies, age):
        return np.nansum(top[companies, : last - age + 1, age]) / np.nansum(bottom[companies, : last - age + 1, age])

    before = np.roll(paid, 1, axis=-1)
    query = """select company_code, line, predicted, actual from tail_backtest
        where method = 'benchmark_direct' and valuation_year = ?"""
    for company, line, predicted, actual in public_tables.rows(query, [year])[::9]:
        own = [keys.index((company, line))]
        others = [index for index, key in enumerate(keys) if key[1] == line and key[0] != company]
        assert predicted == pytest.approx(math.prod(level(paid, before, others, age) for age in range(5, 10)))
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
    assert {name: result.parameters[name] for name in relativities} == pytest.approx(relativities)
    # Two ages say nothing of a tail, so the industry's has all the weight.
    assert (result.tail, result.status) == (pytest.approx(1 + 0.3 * 2), "ok")
    assert tails.benchmark(tails.Triangles(own.paid, own.reported), industry, 1.3).tail == pytest.approx(1 + 0.3 * 2.5)
    # The industry's reported tail is 1.3 / 1.2, and reported losses develop three times as much here.
    assert tails.benchmark(own, industry, 1.3, measure="reported").tail == pytest.approx(1 + 3 * (1.3 / 1.2 - 1))


def test_a_company_like_the_industry_with_steady_ratios_gets_half_the_weight():
    rows = [[100, 150, 180, 195, 200][: 5 - year] for year in range(5)]
    result = tails.benchmark(tails.Triangles(rows), tails.Triangles(rows), 1.2)
    assert result.parameters["industry_weight"] == pytest.approx(0.5)
    assert result.tail == pytest.approx(math.sqrt(1.2 * result.parameters["own_tail"]))


def test_a_paid_tail_pays_most_of_the_case_reserves():
    paid = [[100, 150, 180, 195, 196][: 5 - year] for year in range(5)]
    reported = [[300] * len(row) for row in paid]
    result = tails.benchmark(tails.Triangles(paid, reported), tails.Triangles(paid, paid), 1.01)
    assert (result.tail, result.status) == (pytest.approx(1 + 0.75 * 104 / 196), "flagged")
