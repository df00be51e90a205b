"""Each exhibit on a few rows, with answers worked out apart. Of two ratios a < b, the factor is a + 7/8 (b - a)."""

import pytest
from part_1_rows import Row, calibrated, write_companies
from pytest import approx

from schedule_p.tables.catalog import catalog


def by_key(tables, query):
    return {key: approx(tuple(values)) for key, *values in tables.rows(query)}


@pytest.fixture(scope="module")
def four_years(tmp_path_factory):
    """Company 1 has loss ratios 0.1 to 0.4 in 2007 to 2010, and company 2 has 0.9 to 1.2."""
    rows = [Row(code, 2006 + n, base + 100 * n) for code, base in ((1, 0), (2, 800)) for n in range(1, 5)]
    return calibrated(tmp_path_factory.mktemp("years"), rows)


def test_by_accident_year(four_years):
    found = by_key(four_years, "select accident_year, points, prf, difference from prf_by_accident_year")
    assert found == {2007 + n: (2, 0.8 + n / 10, 0.8 + n / 10 - 1.1125) for n in range(4)}


def test_stability(four_years):
    assert by_key(four_years, "select subset, points, prf, difference from prf_stability") == {
        "odd": (4, 1.025, -0.0875),
        "even": (4, 1.125, 0.0125),
        "mod_4_3": (2, 0.8, -0.3125),
        "mod_4_0": (2, 0.9, -0.2125),
        "mod_4_1": (2, 1.0, -0.1125),
        "mod_4_2": (2, 1.1, -0.0125),
    }


def test_other_percentiles_and_tail_value_at_risk(tmp_path):
    tables = calibrated(tmp_path, [Row(n, 2010, 10 * n) for n in range(1, 102)])
    assert by_key(tables, "select percentile, prf, tvar, few_points from prf_by_percentile") == {
        0.875: (0.885, 0.95, False),
        0.9: (0.91, 0.96, False),
        0.95: (0.96, 0.985, False),
        0.99: (1.0, 1.005, True),
    }


def test_within_years_and_within_entities(tmp_path):
    # Nine companies by nine years: the factor of each row or column is its eighth value. Company 10 has too few years.
    rows = [Row(code, 2001 + n, 100 * code + 10 * n) for code in range(1, 10) for n in range(1, 10)]
    tables = calibrated(tmp_path, [*rows, Row(10, 2001, 3000)])
    assert by_key(tables, "select within, samples, points, prf, lowest_prf, highest_prf from prf_within") == {
        "accident_year": (9, 81, 0.85, 0.81, 0.89),
        "entity": (9, 81, 0.58, 0.18, 0.98),
    }


@pytest.fixture(scope="module")
def filtered(tmp_path_factory):
    """A pool whose members are small apart, a minor line, a small company and one that passes everything."""
    folder = tmp_path_factory.mktemp("filtered")
    rows = [Row(1, 2010, 300, 600, pooling=50), Row(2, 2010, 300, 600, pooling=50), Row(3, 2010, 2000)]
    rows += [Row(3, 2010, 1, 99000, line="C"), Row(4, 2010, 90, 100), Row(5, 2010, 700)]
    groups = write_companies(folder / "companies.csv", [(1, "a", 7), (2, "b", 7)])
    return calibrated(folder, rows, groups, minor_line_share=0.05, size_filter='"threshold"')


def test_filter_sensitivity(filtered):
    query = "select (pooling, drop_minor_lines, drop_small), points, prf from prf_filter_sensitivity where lob = 'B'"
    assert by_key(filtered, query) == {
        (False, False, False): (5, 1.45),
        (False, False, True): (2, 1.8375),
        (False, True, False): (4, 0.825),
        (False, True, True): (1, 0.7),
        (True, False, False): (4, 1.5875),
        (True, False, True): (3, 1.675),
        (True, True, False): (3, 0.85),
        (True, True, True): (2, 0.675),
    }


def test_waterfall(filtered):
    assert filtered.rows("select filter, points, premium, points_removed from filter_waterfall where lob = 'B'") == [
        ("unpooled", 5, 3300, 0),
        ("pooled", 4, 3300, 1),
        *((name, 4, 3300, 0) for name in ("stopped_filing", "excluded_by_user", "suspect_year", "not_positive")),
        ("minor_line", 3, 2300, 1),
        ("short_history", 3, 2300, 0),
        ("immature", 3, 2300, 0),
        ("small", 2, 2200, 1),
    ]


def test_size_bands_have_the_counts_of_table_5_1(tmp_path):
    tables = calibrated(tmp_path, [Row(n, 2010, n / 2, n) for n in range(1, 8689)])
    counts = [points for (points,) in tables.rows("select points from prf_by_size")]
    assert counts == [1304, 869, 868, 869, 869, 869, 869, 868, 869, 334, 100]


def test_equal_premiums_go_to_the_lower_band(tmp_path):
    # Ranks 1, 2, 2, 2, 3, 3, 4, 4, 4 end the first nine bands of four points.
    rows = [Row(1, 2010, 40, 100), Row(2, 2010, 80, 100), Row(3, 2010, 100, 200), Row(4, 2010, 270, 300)]
    query = """select band, premium_from, premium_to, points, prf, prf_from_here_up, risk_charge, mean_loss_ratio,
        std_loss_ratio, cv_loss_ratio, mean_from_here_up, std_from_here_up from prf_by_size"""
    assert by_key(calibrated(tmp_path, rows), query) == {
        1: (0, 100, 2, 0.75, 0.8625, 0.1, 0.6, 0.2, 1 / 3, 0.65, 0.0425**0.5),
        5: (100, 200, 1, 0.5, 0.85, -0.15, 0.5, 0, 0, 0.7, 0.2),
        7: (200, 300, 1, 0.9, 0.9, 0.25, 0.9, 0, 0, 0.9, 0),
    }


def test_size_approaches(tmp_path):
    # The loss ratio is n / 100 at premium 100 n. Band 1 ends at n = 16, and band 5 holds 47 to 56.
    tables = calibrated(tmp_path, [Row(n, 2010, n * n, 100 * n) for n in range(1, 101)])
    assert by_key(tables, "select approach, points, prf from prf_size_approaches") == {
        "threshold": (91, 0.8875),
        "percentile_15": (84, 0.89625),
        "median": (10, 0.54875),
    }


def test_maturity(tmp_path):
    ratios = [500, 790, 700, 769, 770, 830, 800, 800, 800, 800]
    rows = [Row(1, 2001, incurred, statement=2001 + n) for n, incurred in enumerate(ratios)]
    # 2002 is not seen at ten years. Company 2 has no losses at first, so it passes the filters only later.
    rows += [Row(1, 2002, 3000, statement=year) for year in range(2002, 2011)]
    rows += [Row(2, 2001, incurred * (n > 0), statement=2001 + n) for n, incurred in enumerate(ratios)]
    tables = calibrated(tmp_path, rows, min_maturity=10)
    found = by_key(tables, "select maturity, points, prf from prf_by_maturity")
    assert found == {n + 1: (1 + (n > 0), incurred / 1000) for n, incurred in enumerate(ratios)}
    assert tables.value("select years_to_maturity from years_to_maturity") == 5


def test_years_in_line(tmp_path):
    rows = [
        Row(years, 2010 - back, 10 * years, statement=2010 - back)
        for years in (4, 5, 9, 10, 19, 20)
        for back in range(years)
    ]
    tables = calibrated(tmp_path, rows, min_premium_years=5)
    assert by_key(tables, "select years_in_line, points, premium, prf from prf_by_years_in_line") == {
        "0-4": (4, 4000, 0.04),
        "5-9": (14, 14000, 0.09),
        "10-19": (29, 29000, 0.19),
        "20+": (20, 20000, 0.2),
    }


def test_survivorship(tmp_path):
    tables = calibrated(tmp_path, [Row(1, 2009, 1400, statement=2009), Row(2, 2009, 600)])
    found = by_key(tables, "select survivors_only, points, prf, risk_charge from prf_survivorship")
    assert found == {True: (1, 0.6, 0), False: (2, 1.3, 0.3)}


def ten_years(code, premiums, ratio=0.5, statement=2010):
    return [Row(code, statement - n, premium * ratio, premium, statement) for n, premium in enumerate(premiums)]


@pytest.mark.parametrize(
    ("rows", "kept"),
    [
        (ten_years(2, [500] * 10), True),
        (ten_years(2, [499] * 10), False),
        (ten_years(2, [1000] * 9), False),
        (ten_years(2, [1000] * 9 + [0]), False),
        (ten_years(2, [1000] * 10, 0), True),
        (ten_years(2, [1000] * 10, -0.1), False),
        (ten_years(2, [1000] * 8 + [10] * 2), True),
        (ten_years(2, [1000] * 7 + [10] * 3), False),
    ],
)
def test_the_current_method_keeps_or_drops_a_company_whole(tmp_path, rows, kept):
    tables = calibrated(tmp_path, [*ten_years(1, [1000] * 10, 9), *rows])
    assert tables.rows("select points, prf from prf_current_method") == [(20 if kept else 10, 3)]


def test_swing_and_backtest(tmp_path):
    statements = {2008: 0.5, 2009: 0.8, 2010: 0.7}
    tables = calibrated(
        tmp_path, [row for year, ratio in statements.items() for row in ten_years(1, [1000] * 10, ratio, year)]
    )
    assert tables.rows("select swing, largest_change from prf_current_method_swing") == [approx((0.3, 0.3))]
    assert by_key(tables, "select (method, accident_year), points, prf, tested_points, exceeded from prf_backtest") == {
        ("current", 2009): (10, 0.5, 1, 1),
        ("current", 2010): (10, 0.8, 1, 0),
        ("study", 2009): (10, 0.5, 1, 1),
        ("study", 2010): (11, 0.8, 1, 0),
    }
    summary = by_key(tables, "select method, tested_points, exceeded_share, expected_share from prf_backtest_summary")
    assert summary == {"current": (2, 0.5, 0.125), "study": (2, 0.5, 0.125)}


@pytest.mark.parametrize("incurred", [0, 500], ids=["no points", "one point"])
def test_every_table_builds_from_a_single_row(tmp_path, incurred):
    tables = calibrated(tmp_path, [Row(1, 2010, incurred)])
    counts = {name: tables.value(f"select count(*) from {name}") for name in catalog()}
    assert counts["prf_by_size"] == counts["prf_by_accident_year"] == (incurred > 0)
    assert counts["prf_by_maturity"] == counts["prf_backtest"] == counts["prf_current_method"] == 0
    assert tables.rows("from premium_risk_factors where prf_low is null and reason is null") == []


def test_diversification(tmp_path):
    # Each line has ratios 0.4 and 1.2, so a factor of 1.1 and a charge of 0.3. Combined, they are 0.6 and 1.0.
    rows = [
        Row(1, 2010, 1200, 3000),
        Row(1, 2010, 1200, line="C"),
        Row(2, 2010, 3600, 3000),
        Row(2, 2010, 400, line="C"),
    ]
    query = "select lines_written, points, all_lines_factor, credit, formula_credit from diversification"
    assert by_key(calibrated(tmp_path, rows), query) == dict.fromkeys(("2", "2+"), (2, 0.95, 0.5, 0.075))
