"""The fitted factors' tables, on the public data and the sample statements."""

import shutil

import polars as pl
import pytest
from warehouses import SAMPLE, query, tables_of

pytestmark = pytest.mark.slow


def test_the_steps_lead_from_the_study_s_factor_to_the_company_s(public_warehouse):
    [(years, *misses)] = query(
        public_warehouse,
        """
        with study as (
            select 'premium' as risk, lob, prf as factor from premium_risk_factors
            union all select 'reserve', lob, rrf from reserve_risk_factors
        )
        select
            list(distinct year order by year) as years,
            max(abs(line_factor - factor)) as from_study,
            max(abs(line_factor + cycle_step + size_step + level_step + volatility_step + gap_step + floor_step
                - fitted_factor)) as from_steps,
            max(abs(fitted_factor - cycle_step - long_run_factor)) filter (where floor_step = 0) as from_long_run,
            max(abs(gap_step)) filter (where risk = 'premium') as premium_gap
        from company_factors join study using (risk, lob)""",
    )
    assert years == [2007, 2008]
    assert misses == pytest.approx([0, 0, 0, 0], abs=1e-12)


def test_the_published_coefficients_give_the_factors(public_warehouse):
    [(largest,)] = query(
        public_warehouse,
        """
        with terms as (
            unpivot company_factors
            on line_cycle, industry_cycle, smallness, own_level, own_scatter, line_margin, reserve_gap
            into name term value amount
        )
        select max(abs(miss)) from (
            select any_value(line_factor + floor_step - fitted_factor) + sum(amount * coefficient) as miss
            from terms join fitted_coefficients using (study, risk, as_of_year, term) group by risk, entity, lob
        )""",
    )
    assert largest == pytest.approx(0, abs=1e-12)


def test_every_entity_of_the_last_statement_has_both_factors_and_no_other_has(sample_tables):
    filed = set(
        sample_tables.rows("""
            select entity, lob from data_points semi join (from premium_risk_factors where prf is not null) using (lob)
            where accident_year = 2010""")
    )
    assert any(entity.startswith("pool-") for entity, _ in filed)
    assert any(lob == "J" for _, lob in filed), "a two-year line"
    for risk in ("premium", "reserve"):
        assert set(sample_tables.rows("select entity, lob from company_factors where risk = ?", [risk])) == filed


def test_a_book_with_no_record_has_the_line_s_factor_and_the_cycle(public_warehouse):
    [(books, largest)] = query(
        public_warehouse,
        """
        select count(*), max(abs(long_run_factor - line_factor)) from company_factor_history as rated
        where risk = 'reserve' and size > 0 and as_of_year > 1997 and not exists (
            from reserve_points as earlier
            where (earlier.entity, earlier.lob) = (rated.entity, rated.lob)
                and earlier.reserve_year < rated.year and earlier.runoff_ratio is not null
        )""",
    )
    assert books > 0
    assert largest == 0


@pytest.fixture(scope="module")
def changed_later(tmp_path_factory):
    """The sample with other amounts in its last statement, and with a study that stops before it."""
    folder = tmp_path_factory.mktemp("changed")
    shutil.copytree(SAMPLE, folder / "statements")
    for part, columns in {1: [3, 28], 2: range(1, 11), 3: range(1, 11)}.items():
        file = folder / "statements" / f"2010-part-{part}.csv"
        by_row = 1 + pl.int_range(pl.len()) % 5 / 4
        pl.read_csv(file, infer_schema=False).with_columns(
            pl.coalesce((pl.col(name).cast(int, strict=False) * by_row**power).cast(int).cast(str), name)
            for power, name in enumerate(map(str, columns))
        ).write_csv(file)
    return tables_of(folder, [folder / "statements"], "[studies.earlier]\nas_of_year = 2009")


def test_later_amounts_reach_no_factor_or_coefficient(sample_tables, changed_later):
    for table in ("company_factor_history", "fitted_coefficients"):
        earlier, last = (f"from {table} where study = 'baseline' and as_of_year {sign} 2010" for sign in "<=")
        assert changed_later.rows(earlier) == sample_tables.rows(earlier)
        assert changed_later.rows(last) != sample_tables.rows(last)
    assert sample_tables.value("select min(abs(coefficient)) from fitted_coefficients where as_of_year = 2009") > 0


def test_later_amounts_change_the_back_test_s_outcomes_and_none_of_its_factors(sample_tables, changed_later):
    points = (
        "select (risk, entity, lob, year, method), factor, actual from factor_backtest_points where study = 'baseline'"
    )
    before, after = ({key: rest for key, *rest in each.rows(points)} for each in (sample_tables, changed_later))
    both = before.keys() & after.keys()
    assert {key[-1] for key in both} == {"line_factor", "own_experience", "fitted"}
    assert all(before[key][0] == after[key][0] for key in both)
    assert sum(before[key][1] != after[key][1] for key in both) > len(both) / 2


def test_a_study_as_of_a_year_has_the_factors_that_the_back_test_gave_then(sample_tables, changed_later):
    then = sample_tables.rows("select * exclude (study) from company_factor_history where as_of_year = 2009")
    assert changed_later.rows("select * exclude (study) from company_factors where study = 'earlier'") == then


def test_statements_in_run_off_leave_the_last_year_s_terms_as_first_seen(public_warehouse):
    terms = (
        "select risk, entity, lob, line_cycle, own_level, own_scatter from company_factor_history where as_of_year = ?"
    )
    assert query(public_warehouse, terms, [2016]) == query(public_warehouse, terms, [2007]) != []
