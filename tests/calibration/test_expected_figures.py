"""Against the results of a separate implementation of the method."""

import pytest
from part_1_rows import assert_same, expected, study
from warehouses import SAMPLE, tables_of


def test_public_factors(public_tables):
    assert_same(public_tables.records("from premium_risk_factors"), expected("public-premium-risk-factors"))
    assert public_tables.rows("select distinct loss_basis from premium_risk_factors") == [("loss_dcc",)]


def test_public_exclusions(public_tables):
    counts = dict(public_tables.rows("select coalesce(excluded_by, ''), count(*) from data_points group by all"))
    assert counts == {row["excluded_by"]: int(row["points"]) for row in expected("public-exclusions")}


def test_public_size_bands(public_tables):
    assert_same(public_tables.records("from prf_by_size where lob = 'B'"), expected("public-size-bands-B"))


def test_public_current_method(public_tables):
    records = public_tables.records("from prf_current_method where statement_year = 1997")
    assert_same(records, expected("public-current-method-1997"))


def test_only_workers_compensation_in_2001_is_suspect(public_tables):
    found = public_tables.rows("select line, accident_year, min(as_of_year) from suspect_years group by all")
    assert found == [("D", 2001, 2002)]
    marked = public_tables.rows("select lob, statement_year from prf_current_method where includes_suspect_year")
    assert marked == [("D", year) for year in range(2001, 2008)]


@pytest.mark.parametrize("pooling", ["true", "false"])
def test_sample_factors(tmp_path, pooling):
    tables = tables_of(tmp_path, [SAMPLE], study(pooling=pooling))
    rows = [row for row in expected("sample-premium-risk-factors") if row.pop("pooling") == pooling]
    assert_same(tables.records("from premium_risk_factors"), rows)
    assert tables.value("select count(*) from pools") == (12 if pooling == "true" else 0)


def test_sample_pools(sample_tables):
    pools = sample_tables.rows("select company_code, entity from pools order by all")
    assert pools == [(row["company_code"], f"pool-{row['group_code']}") for row in expected("sample-pools")]
