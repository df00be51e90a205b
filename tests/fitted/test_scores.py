"""The back-test of company factors, against sums made here from its points."""

from pathlib import Path

import numpy as np
import pytest
from scipy import stats
from warehouses import query

PAGE = (Path(__file__).parents[2] / "docs" / "company-factors.md").read_text(encoding="utf-8")


def points_of(warehouse, risk, method):
    select = """select year, volume, factor, actual from factor_backtest_points
        where risk = ? and method = ? order by lob, entity, year"""
    return np.array(query(warehouse, select, [risk, method])).T


def test_the_line_s_factor_scores_as_in_the_study_s_own_back_test(public_warehouse):
    own = """select risk, lob, tested_points, exceeded, round(pinball_loss, 9) from backtest_verdicts
        where method = 'study' and lob <> 'all' order by all"""
    here = """select risk, lob, count(*), count(*) filter (actual > factor), round(avg(points.pinball_loss), 9)
        from factor_backtest_points as points inner join backtest_verdicts as verdicts using (study, risk, lob)
        where points.method = 'line_factor' and verdicts.method = 'study' and year between first_year and last_year
        group by all order by all"""
    assert len(found := query(public_warehouse, here)) == 14
    assert found == query(public_warehouse, own)


def loss_of(factor, actual):
    return np.where(actual > factor, 0.875 * (actual - factor), 0.125 * (factor - actual))


@pytest.mark.parametrize(
    ("risk", "cases", "loss", "above", "gain"),
    [("premium", 3858, 0.0710, 0.113, 0.15), ("reserve", 4410, 0.1151, 0.167, 0.12)],
)
def test_the_fitted_factor_beats_the_line_s_on_the_same_points(public_warehouse, risk, cases, loss, above, gain):
    year, _, line_factor, actual = points_of(public_warehouse, risk, "line_factor")
    assert (len(year), year.min(), year.max()) == (cases, 1997, 2007)
    assert (round(loss_of(line_factor, actual).mean(), 4), round((actual > line_factor).mean(), 3)) == (loss, above)
    *_, own, own_actual = points_of(public_warehouse, risk, "own_experience")
    *_, fitted, fitted_actual = points_of(public_warehouse, risk, "fitted")
    assert own_actual.tolist() == fitted_actual.tolist() == actual.tolist()
    assert loss_of(fitted, actual).mean() < (1 - gain) * loss
    assert loss_of(fitted, actual).mean() < loss_of(own, actual).mean() < loss


@pytest.mark.parametrize("risk", ["premium", "reserve"])
def test_the_summary_of_a_size_band(public_warehouse, risk):
    points, line_points = (points_of(public_warehouse, risk, method) for method in ("fitted", "line_factor"))
    band = (points[1] > 2000) & (points[1] <= 10_000)
    year, volume, factor, actual = points[:, band]
    loss, line_loss, above = loss_of(factor, actual), loss_of(line_points[2, band], actual), actual > factor

    def margin(top, bottom):
        _, number = np.unique(year, return_inverse=True)
        misses = np.bincount(number, top - bottom * top.sum() / bottom.sum())
        return stats.t.ppf(0.95, len(misses) - 1) * stats.sem(misses) * len(misses) / bottom.sum()

    change = loss.sum() / line_loss.sum() - 1
    expected = {
        "tested_points": band.sum(),
        "mean_factor": factor.mean(),
        "exceeded_share": above.mean(),
        "exceeded_high": above.mean() + margin(above, np.ones(len(year))),
        "exceeded_volume_share": volume[above].sum() / volume.sum(),
        "pinball_loss": loss.mean(),
        "loss_change": change,
        "loss_change_low": change - margin(loss, line_loss),
    }
    select = f"""select {", ".join(expected)} from factor_backtest_summary
        where risk = ? and method = 'fitted' and split_by = 'size' and segment = '2: to 10,000'"""
    assert query(public_warehouse, select, [risk]) == [pytest.approx(tuple(expected.values()), rel=1e-4)]


@pytest.mark.parametrize("risk", ["premium", "reserve"])
@pytest.mark.parametrize("weighting", ["company", "volume"])
def test_equal_protection_leaves_the_expected_share_above(public_warehouse, risk, weighting):
    _, volume, factor, actual = points_of(public_warehouse, risk, "fitted")
    weights = volume if weighting == "volume" else np.ones(len(volume))
    shift = float(np.quantile(actual - factor, 0.875, weights=weights, method="inverted_cdf"))
    charge = np.average(factor + shift - (actual if risk == "premium" else 0), weights=weights)
    select = "select shift, risk_charge from equal_protection where risk = ? and weighting = ? and method = 'fitted'"
    assert query(public_warehouse, select, [risk, weighting]) == [pytest.approx((shift, charge))]


def test_a_year_s_capital_is_the_formula_s_rate_on_each_book(public_warehouse):
    books = """select size, long_run_factor, premium_investment_adjustment
        from company_factor_history join (from naic_factors where year = 2025) using (lob)
        where risk = 'premium' and as_of_year = 2002 and size > 0"""
    size, factor, adjustment = np.array(query(public_warehouse, books)).T
    rate = np.maximum(factor * adjustment + 0.3 - 1, 0)
    select = """select capital, mean_rate from capital_by_year
        where risk = 'premium' and year = 2003 and method = 'fitted_long_run'"""
    assert query(public_warehouse, select) == [pytest.approx((rate @ size, rate.mean()))]


def test_the_manual_s_scores_are_current(public_warehouse):
    rows = query(
        public_warehouse,
        """select printf('| %.4f | %+.1f%% | %.1f%% | %s |',
            pinball_loss, 100 * loss_change, 100 * exceeded_share, bands)
        from factor_backtest_summary join (
            select risk, method, string_agg(printf('%.1f', 100 * exceeded_share), ' / ' order by segment) as bands
            from factor_backtest_summary where split_by = 'size' group by all
        ) using (risk, method)
        where split_by = 'all'""",
    )
    assert len(rows) == 8
    assert [row for (row,) in rows if row not in PAGE] == []
