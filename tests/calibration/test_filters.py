import pytest
from part_1_rows import NO_FILTERS, Row, calibrated, study, write_companies, write_part_1
from warehouses import SAMPLE, tables_of


def outcomes(tables, key="entity"):
    return dict(tables.rows(f"select {key}, excluded_by from data_points"))


def test_the_percentile_is_interpolated(tmp_path):
    rows = [Row(code, 2010, incurred) for code, incurred in enumerate([500, 600, 700, 800, 900, 1000, 1200, 2000], 1)]
    [factor] = calibrated(tmp_path, rows).records("from premium_risk_factors")
    assert (factor["points"], factor["few_points"]) == (8, True)
    assert (factor["prf"], factor["risk_charge"]) == pytest.approx((1.3, 1.3 - 7.7 / 8))


def test_loss_ratios_are_capped(tmp_path):
    tables = calibrated(tmp_path, [Row(1, 2010, 9000)])
    assert tables.rows("select incurred, loss_ratio from data_points") == [(9000, 3)]


def test_the_latest_statement_up_to_the_as_of_year_is_used(tmp_path):
    rows = [Row(1, 2005, 500, statement=2005), Row(1, 2005, 600, statement=2007), Row(1, 2005, 700, statement=2010)]
    query = "select statement_year, maturity, loss_ratio from data_points"
    assert calibrated(tmp_path, rows).rows(query) == [(2010, 6, 0.7)]
    assert calibrated(tmp_path, rows, as_of_year=2009).rows(query) == [(2007, 3, 0.6)]
    assert calibrated(tmp_path, rows, as_of_year=2004).rows(query) == []


def test_lines_add_up_to_their_lob(tmp_path):
    rows = [Row(1, 2010, 100, line=line) for line in ("H1", "H2", "N", "P", "I", "U", "F1", "F2")]
    premiums = dict(calibrated(tmp_path, rows).rows("select lob, premium from data_points"))
    assert premiums == {"H": 2000, "NP": 2000, "I": 2000, "F1": 1000, "F2": 1000}


def test_a_company_that_stopped_filing(tmp_path):
    rows = [Row(1, 2009, 500, statement=2009), Row(2, 2009, 500, statement=2009), Row(2, 2009, 500)]
    assert outcomes(calibrated(tmp_path, rows)) == {"1": "stopped_filing", "2": None}
    assert outcomes(calibrated(tmp_path, rows, survivors_only="false")) == {"1": None, "2": None}


def test_amounts_that_are_not_positive(tmp_path):
    rows = [
        Row(1, 2010, 0),
        Row(2, 2010, -5),
        Row(3, 2010, 5, 0),
        Row(4, 2010, 5, -1),
        Row(5, 2010, ""),
        Row(6, 2010, 5),
    ]
    tables = calibrated(tmp_path, rows)
    assert outcomes(tables) == dict.fromkeys("12345", "not_positive") | {"6": None}
    assert tables.rows("select entity from data_points where loss_ratio is null") == [("3",), ("4",), ("5",)]


def test_a_line_at_exactly_the_minor_share_is_kept(tmp_path):
    rows = [Row(1, 2010, 5, 7), Row(1, 2010, 5, 93, line="C"), Row(2, 2010, 5, 7), Row(2, 2010, 5, 94, line="C")]
    rows.append(Row(2, 2010, 5, -50, line="D"))
    tables = calibrated(tmp_path, rows, minor_line_share=0.07)
    assert tables.rows("select entity, excluded_by from data_points where lob = 'B'") == [
        ("1", None),
        ("2", "minor_line"),
    ]


def test_all_lines_premium_is_the_summary_of_the_same_statement(tmp_path):
    rows = [
        Row(1, 2008, 50, 100, statement=2009, line="J"),
        Row(1, 2008, 50, 5000, statement=2009, line="SUMMARY"),
        Row(1, 2008, 50, 1000, statement=2010, line="SUMMARY"),
    ]
    tables = calibrated(tmp_path, rows, minor_line_share=0.05)
    assert tables.rows("select all_lines_premium, excluded_by from data_points") == [(5000, "minor_line")]


def test_years_of_premium_are_counted_before_any_filter(tmp_path):
    rows = [Row(1, year, 0) for year in range(2006, 2010)] + [Row(2, year, 5, 0) for year in range(2006, 2010)]
    tables = calibrated(tmp_path, [*rows, Row(1, 2010, 5), Row(2, 2010, 5)], min_premium_years=5)
    assert tables.rows("select excluded_by from data_points where accident_year = 2010") == [
        (None,),
        ("short_history",),
    ]


def test_maturity_by_lob(tmp_path):
    rows = [Row(1, year, 5, line=line) for year in (2008, 2009) for line in "BD"]
    found = outcomes(calibrated(tmp_path, rows, min_maturity="{ D = 3 }"), "lob || accident_year")
    assert found == {"B2008": None, "B2009": None, "D2008": None, "D2009": "immature"}


def test_size_filters(tmp_path):
    rows = [Row(premium, 2010, 500, premium) for premium in (998, 999, 1000, 1001, 1002)]

    def small(**settings):
        return [code for code, failed in sorted(outcomes(calibrated(tmp_path, rows, **settings)).items()) if failed]

    assert small(size_filter='"threshold"') == ["998", "999"]
    assert small(size_filter='"threshold"', size_thresholds="{ B = 999 }") == ["998"]
    assert small(size_filter='"percentile"') == ["998"]
    assert small(size_filter='"percentile"', size_percentile=0.5) == ["998", "999"]


def test_the_risk_charge_averages_small_points_too(tmp_path):
    tables = calibrated(tmp_path, [Row(1, 2010, 800), Row(2, 2010, 200, 500)], size_filter='"threshold"')
    assert tables.rows("select prf, risk_charge from premium_risk_factors") == [pytest.approx((0.8, 0.2))]


def test_exclusions_match_on_the_keys_given(tmp_path):
    rows = [Row(code, year, 5, line=line) for code in (86, 87) for year in (2009, 2010) for line in "BD"]
    entries = """[{ company_code = "00086", lob = "D" }, { accident_year = 2009, lob = "B", reason = "it's so" }]"""
    found = outcomes(calibrated(tmp_path, rows, exclude=entries), "entity || lob || accident_year")
    assert {key for key, failed in found.items() if failed} == {"86D2009", "86D2010", "86B2009", "87B2009"}


@pytest.mark.parametrize(
    ("companies", "collapsed", "middle", "suspect"),
    [(20, 6, 249, True), (20, 5, 249, False), (19, 19, 0, False), (20, 6, 250, False)],
)
def test_suspect_years(tmp_path, companies, collapsed, middle, suspect):
    rows = [
        Row(code + 1, year, 100, middle if year == 2009 and code < collapsed else 1000)
        for code in range(companies)
        for year in (2008, 2009, 2010)
    ]
    left_out = calibrated(tmp_path, rows).rows(
        "select accident_year from data_points where excluded_by = 'suspect_year'"
    )
    assert left_out == [(2009,)] * companies * suspect


def pooled_rows():
    """Over four statements, 1 and 2 pool in two, 3 in one, and 4 and 5 in all."""
    years = {1: (2007, 2008), 2: (2009, 2010), 3: (2010,), 4: range(2007, 2011), 5: range(2007, 2011)}
    return [
        Row(code, 2007, 100 * code, statement=year, pooling=50 * (year in pooled))
        for code, pooled in years.items()
        for year in range(2007, 2011)
    ]


def test_a_pool_needs_half_the_years_and_a_shared_group(tmp_path):
    groups = write_companies(
        tmp_path / "companies.csv", [(1, "a", 7), (2, "b", 7), (3, "c", 7), (4, "d", 0), (5, "e", "")]
    )
    tables = calibrated(tmp_path, pooled_rows(), groups)
    assert tables.rows("select company_code, entity from pools") == [("1", "pool-7"), ("2", "pool-7")]
    assert tables.rows("select premium, incurred from data_points where entity = 'pool-7'") == [(2000, 300)]
    excluded = calibrated(tmp_path, pooled_rows(), groups, exclude='[{ company_code = "2" }]')
    assert outcomes(excluded) == {"pool-7": "excluded_by_user", "3": None, "4": None, "5": None}


def test_schedule_f_qualifies_and_the_latest_group_counts(tmp_path):
    rows = [(3, "c", 7, year, 9) for year in (2007, 2008)] + [(3, "c", 8, 2010, 0), (4, "d", 8, 2010, 0)]
    columns = "company_code,company_name,group_code,statement_year,pooling_reserves"
    tables = calibrated(tmp_path, pooled_rows(), write_companies(tmp_path / "companies.csv", rows, columns))
    assert tables.rows("select company_code, entity from pools") == [("3", "pool-8"), ("4", "pool-8")]


def test_combined_statements_are_left_out(tmp_path):
    columns = "company_code,company_name,group_code,combined"
    groups = write_companies(tmp_path / "companies.csv", [(1, "a", 7, "false"), (2, "b", 7, "true")], columns)
    assert outcomes(calibrated(tmp_path, [Row(1, 2010, 5), Row(2, 2010, 5)], groups)) == {"1": None}


def test_a_pool_member_without_losses_does_not_dilute_the_pool(tmp_path):
    groups = write_companies(tmp_path / "companies.csv", [(1, "a", 7), (2, "b", 7)])
    tables = calibrated(tmp_path, [Row(1, 2010, 800, pooling=50), Row(2, 2010, "", pooling=50)], groups)
    assert tables.rows("select incurred, excluded_by from data_points") == [(None, "not_positive")]


def test_one_source_without_column_28_moves_the_study_to_part_2(tmp_path, sample_tables):
    assert sample_tables.value("select loss_basis from studies") == "loss_lae"
    extra = write_part_1(tmp_path / "premium-only.csv", [Row(1, 2010, "")])
    assert tables_of(tmp_path, [SAMPLE, extra]).value("select loss_basis from studies") == "loss_dcc"


def test_the_expense_load_raises_its_line_alone_and_shows(tmp_path):
    settings = study(loss_basis='"loss_dcc"') + study("loaded", loss_basis='"loss_dcc"', expense_load="{ B = 0.1 }")
    tables = tables_of(tmp_path, [SAMPLE], settings)
    factors = {
        row[:2]: row[2:] for row in tables.rows("select study, lob, prf, expense_load from premium_risk_factors")
    }
    assert factors["loaded", "B"] == pytest.approx((1.1 * factors["baseline", "B"][0], 0.1))
    assert factors["loaded", "D"] == factors["baseline", "D"]


def test_a_line_with_no_points_has_a_reason(tmp_path):
    [factor] = calibrated(tmp_path, [Row(1, 2010, 0)]).records("from premium_risk_factors")
    assert (factor["points"], factor["prf"], factor["reason"]) == (0, None, "no data point passes the filters")


def test_a_study_name_stays_text(tmp_path):
    name = "x'); drop table studies; --"
    tables = tables_of(
        tmp_path, [write_part_1(tmp_path / "a.csv", [Row(1, 2010, 5)])], study(f'"{name}"', **NO_FILTERS)
    )
    assert tables.value("select points from premium_risk_factors where study = ?", [name]) == 1


def test_a_pool_has_the_sum_of_its_members_summaries(tmp_path):
    groups = write_companies(tmp_path / "companies.csv", [(1, "a", 7), (2, "b", 7)])
    rows = [Row(code, 2010, 50, 100, pooling=50) for code in (1, 2)]
    rows += [Row(code, 2010, 50, 2000 * code, line="SUMMARY") for code in (1, 2)]
    tables = calibrated(tmp_path, rows, groups, minor_line_share=0.05)
    assert tables.rows("select all_lines_premium, excluded_by from data_points") == [(6000, "minor_line")]


def test_the_size_percentile_is_of_the_points_that_remain(tmp_path):
    rows = [Row(1, 2010, 0, 10), Row(2, 2010, 0, 20), *(Row(code, 2010, 5, 100 * code) for code in (3, 4, 5))]
    found = outcomes(calibrated(tmp_path, rows, size_filter='"percentile"', size_percentile=0.5))
    assert found == {"1": "not_positive", "2": "not_positive", "3": "small", "4": None, "5": None}


def test_the_expense_load_comes_before_the_cap_and_leaves_reserves_alone(tmp_path, sample_tables):
    settings = study(loss_basis='"loss_dcc"', expense_load="{ B = 0.5 }", loss_ratio_cap=0.9)
    tables = tables_of(tmp_path, [SAMPLE], settings)
    assert tables.value("select max(loss_ratio) from data_points where lob = 'B'") == 0.9
    assert tables.rows("from reserve_points") == sample_tables.rows("from reserve_points")
