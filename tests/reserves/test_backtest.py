"""The reserve back-test, and the recommended estimate behind it."""

import csv

import numpy as np
import pytest
from pytest import approx
from warehouses import DATA, tables_of


def cas_file(path, later=0):
    """Forty companies' squares for 1988 to 1997. `later` moves every amount after 1997."""
    random = np.random.default_rng(1)
    with path.open("w", newline="") as file:
        writer = csv.writer(file)
        columns = (
            "GRCODE GRNAME AccidentYear DevelopmentYear DevelopmentLag IncurLoss CumPaidLoss BulkLoss EarnedPremDIR "
            "EarnedPremCeded EarnedPremNet Single LOB"
        )
        writer.writerow(columns.split())
        for company, year in np.ndindex(40, 10):
            paid = (random.gamma(8, 100, 10) * 0.6 ** np.arange(10)).cumsum().round()
            case, bulk = (random.gamma(4, 150, (2, 10)) * 0.6 ** np.arange(10)).round()
            for age in range(10):
                more = later * (year + age > 9) * (company + age)
                amounts = paid[age] + case[age] + bulk[age] + 3 * more, paid[age] + more, bulk[age] + more
                writer.writerow(
                    [company + 1, "A", 1988 + year, 1988 + year + age, age + 1, *amounts, 3000, 0, 3000, 1, "ppauto"]
                )
    return path


def test_working_in_batches_changes_no_estimate(tmp_path, monkeypatch):
    files = [cas_file(tmp_path / "cas.csv")]
    at_once = tables_of(tmp_path / "at once", files)
    queries = (
        "select predicted, actual from reserve_backtest order by company_code, method",
        "select percentiles[5], percentiles[95] from reserve_backtest where method = 'recommended' order by all",
        "select unpaid, unpaid_high from reserve_estimates where unpaid_high is not null order by all",
    )
    expected = [np.array(at_once.rows(query), dtype=float) for query in queries]
    for module in ("statement_books", "reserve_estimates"):
        monkeypatch.setattr(f"schedule_p.tables.{module}.BOOKS_AT_ONCE", 15)
    in_batches = tables_of(tmp_path / "in batches", files)
    for query, rows in zip(queries, expected, strict=True):
        assert len(rows) >= 40
        np.testing.assert_allclose(np.array(in_batches.rows(query), dtype=float), rows, rtol=1e-9)


def test_changing_every_amount_after_the_valuation_changes_no_prediction(tmp_path):
    plain, altered = (
        tables_of(tmp_path / str(later), [cas_file(tmp_path / f"{later}.csv", later)]) for later in (0, 7)
    )
    predictions = "select company_code, method, predicted, percentiles from reserve_backtest order by all"
    assert plain.rows(predictions) == altered.rows(predictions)
    assert plain.value("select count(percentiles) from reserve_backtest where method = 'recommended'") == 40
    actuals = "select distinct company_code, actual from reserve_backtest"
    assert not set(plain.rows(actuals)) & set(altered.rows(actuals))


@pytest.mark.parametrize(("year", "cases"), [(1997, 290), (2007, 296)])
def test_the_summary_scores_the_rows(year, cases, public_tables):
    where = f"where valuation_year = {year} and method = 'recommended'"
    rows = public_tables.rows(f"select predicted, actual, paid, percentiles from reserve_backtest {where} and is_case")
    predicted, actual, paid, percentiles = map(np.array, zip(*rows, strict=True))

    def log_unpaid(total):
        return np.log(np.maximum(total - paid, 0.01 * paid))

    errors, shares = log_unpaid(actual) - log_unpaid(percentiles.T), np.arange(1, 100)[:, None] / 100
    miss, crps = (
        np.abs(log_unpaid(predicted) - log_unpaid(actual)).mean(),
        2 * np.maximum(shares * errors, (shares - 1) * errors).mean(),
    )
    cover = ((errors[4] >= 0) & (errors[94] <= 0)).mean()
    summary = public_tables.rows(
        f"select cases, answered, miss, crps, cover from reserve_backtest_summary {where} and line = 'ALL'"
    )
    assert summary == [approx((cases, cases, miss, crps, cover))]
    assert 0.86 <= cover <= 0.94


def test_it_is_ahead_of_the_published_records(public_tables):
    with (DATA / "kuo-2019.csv").open() as file:
        listed = {(row["company"], row["line"]) for row in csv.DictReader(file)}
    rows = public_tables.rows(
        "select company_code, line, abs(predicted / actual - 1) from reserve_backtest where (valuation_year, method) "
        "= (1997, 'recommended')"
    )
    for line, record in {"C": 0.043, "H1": 0.109, "B": 0.025, "D": 0.046}.items():
        errors = [error for code, own, error in rows if own == line and (code, line) in listed]
        assert len(errors) == 50
        assert np.mean(errors) < record
    meyers = f"""select count(*), avg(abs(predicted / actual - 1)) from reserve_backtest
        semi join (select company::varchar as company_code, line from read_csv('{DATA / "meyers-2019.csv"}'))
        using (company_code, line) where (valuation_year, method) = (1997, 'recommended')"""
    assert public_tables.rows(meyers) == [(200, approx(0.037, abs=5e-4))]
