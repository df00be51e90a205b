"""Reserve risk, against a separate implementation, a worked example and a few rows."""

import csv
import json
import random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from part_1_rows import Row, assert_same, expected, study, write_companies, write_part_1
from warehouses import DATA, SAMPLE, query, tables_of

EXAMPLE = json.loads((DATA.parent / "worked_examples" / "rbc-runoff-bootcamp.json").read_text(encoding="utf-8"))


def write_triangles(path, companies):
    """Each company is a code, and Parts 2 and 3 of line B for 2016 with the Prior row first."""
    with path.open("w", newline="", encoding="utf-8") as file:
        writer = csv.writer(file)
        writer.writerow(["company_code", "statement_year", "line", "part", "accident_year", *range(1, 11)])
        for code, *parts in companies:
            for part, rows in zip((2, 3), parts, strict=True):
                for year, row in zip(["Prior", *range(2007, 2017)], rows, strict=True):
                    writer.writerow([code, 2016, "B", part, year, *("XXX" if cell is None else cell for cell in row)])
    return path


def test_public_factors_and_exclusions(public_tables):
    assert_same(public_tables.records("from reserve_risk_factors"), expected("public-reserve-risk-factors"))
    counts = {row["excluded_by"]: int(row["points"]) for row in expected("public-reserve-exclusions")}
    assert (
        dict(public_tables.rows("select coalesce(excluded_by, ''), count(*) from reserve_points group by 1")) == counts
    )
    removed = "select filter, sum(points_removed) from reserve_filter_waterfall where points_removed > 0 group by 1"
    assert dict(public_tables.rows(removed)) == {name: count for name, count in counts.items() if name}


def test_sample_factors_by_study_and_by_macro(tmp_path, sample_warehouse):
    tables = tables_of(tmp_path, [SAMPLE], study("true") + study("false", pooling="false"))
    for pooling in ("true", "false"):
        rows = [row for row in expected("sample-reserve-risk-factors") if row.pop("pooling") == pooling]
        assert_same(tables.records("from reserve_risk_factors where study = ?", [pooling]), rows)
        assert query(sample_warehouse, f"select points, rrf from reserve_risk(pooling := {pooling})") == tables.rows(
            "select points, rrf from reserve_risk_factors where study = ?", [pooling]
        )


def test_the_boot_camp_runoff(tmp_path):
    incurred, paid = EXAMPLE["inputs"]["part2"], EXAMPLE["inputs"]["part3"]
    no_opening_zero = [[None, *paid[0][1:]], *paid[1:]]
    negative_last_cell = [*paid[:-1], [*paid[-1][:-1], -1]]
    companies = [(1, incurred, paid), (2, incurred, no_opening_zero), (3, incurred, negative_last_cell)]
    rules = study(min_premium_years=0, exclude='[{ company_code = "2" }, { accident_year = 2014 }]')
    rules += "[studies.baseline.reserves]\nratio_limit = 0.3\nmin_maturity = 3"
    tables = tables_of(tmp_path, [write_triangles(tmp_path / "parts.csv", companies)], rules)
    for column in ("reserve", "development", "runoff_ratio"):
        found = [value for (value,) in tables.rows(f"select {column} from reserve_points")]
        assert found == pytest.approx(3 * EXAMPLE["expected"][f"{column}_recomputed"], abs=1e-6)
    outcomes = "select list(excluded_by order by reserve_year) from reserve_points where entity = ?"
    assert tables.value(outcomes, ["1"]) == [None, None, None, "anomalous", None, None, None, None, "immature"]
    assert tables.value(outcomes, ["2"]) == ["excluded_by_user"] * 9
    # The current method drops company 3. Rank 14.875 of 18 lies between the two copies of the second largest ratio.
    assert tables.rows("select points, rrf from rrf_current_method") == [pytest.approx((18, -37 / 1259))]


@settings(max_examples=2, derandomize=True, deadline=None, database=None)
@given(seed=st.integers(0, 10**6), share=st.integers(1, 99))
def test_splitting_a_company_into_pool_members(tmp_path_factory, seed, share):
    chance = random.Random(seed)

    def triangle(low, high):
        return [[cell and 100 * chance.randint(low, high) for cell in row] for row in EXAMPLE["inputs"]["part2"]]

    def factors(companies, pooled):
        folder = tmp_path_factory.mktemp("pool")
        premiums = [
            Row(code, year, 5, 10 * pooled.get(code, 100), 2016, pooling=pooled.get(code, 0))
            for code, *_ in companies
            for year in range(2007, 2017)
        ]
        write_part_1(folder / "in" / "part-1.csv", premiums)
        write_triangles(folder / "in" / "parts.csv", companies)
        write_companies(folder / "in" / "companies.csv", [(101, "a", 7), (102, "b", 7)])
        return tables_of(folder, [folder / "in"]).rows(
            "select points, rrf, rrf_low, rrf_high from reserve_risk_factors"
        )

    whole = [(code, triangle(50, 90), triangle(0, 40)) for code in range(1, 8)]
    shares = {101: share, 102: 100 - share}
    members = [
        (code, *([[cell and cell * percent // 100 for cell in row] for row in part] for part in whole[0][1:]))
        for code, percent in shares.items()
    ]
    [unsplit] = factors(whole, {})
    assert unsplit[0] >= 54
    assert factors([*whole[1:], *members], shares) == [pytest.approx(unsplit, abs=1e-12)]


def test_the_backtest_tests_the_reserves_of_its_own_year(sample_tables, sample_warehouse):
    [(rrf,)] = query(sample_warehouse, "select rrf from reserve_risk(as_of_year := 2009) where lob = 'H'")
    kept = "from reserve_points where lob = 'H' and reserve_year = 2009 and excluded_by is null"
    assert sample_tables.rows(
        "select rrf, tested_points, exceeded from rrf_backtest where (lob, method, as_of_year) = ('H', 'study', 2009)"
    ) == sample_tables.rows(f"select $1, count(*), count(*) filter (where runoff_ratio > $1) {kept}", [rrf])
