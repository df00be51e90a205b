"""`tail_factors` and `benchmark_tails`."""

import json

import numpy as np
import pytest
from paper_figures import Example
from warehouses import tables_of

from schedule_p import tails
from schedule_p.errors import InputError
from schedule_p.methods.tails.consensus import consensus, median_of_methods
from schedule_p.tables.catalog import catalog, published_tables

PAPER = Example("tail-comparison")
PAID = dict(enumerate(PAPER.inputs["paid"], 2000))
CASE = dict(enumerate(PAPER.inputs["case_reserves"], 2000))
BULK = {year: [300] * len(row) for year, row in PAID.items()}
INCURRED = {year: (np.add(row, CASE[year]) + 300).tolist() for year, row in PAID.items()}
FILING = {(1, 2009, 2): INCURRED, (1, 2009, 3): PAID, (1, 2009, 4): BULK}
TABLES = [table for table in published_tables() if table.subject == "tails"]


def by_method(tables, column="tail", measure="paid"):
    return dict(
        tables.rows(f"select method, {column} from tail_factors where measure = ? and as_of_year = 2009", [measure])
    )


def test_the_papers_triangle_filed_as_a_statement(tables_from):
    tables = tables_from(FILING, '[tails]\naverage = "simple"\nfit_from_months = 36\nhorizon_months = 444')
    found = by_method(tables)
    assert found["inverse_power"] == pytest.approx(PAPER.expected["sherman"], abs=0.0006)
    assert found["inverse_power_lag"] == pytest.approx(PAPER.expected["sherman_lag"], abs=0.0006)
    assert found["industry_booked"] == pytest.approx((7618 + 369 + 300) / 7618)
    assert found["equalizing"] == pytest.approx(7987 / 7618 * 7987 / 7892)
    assert by_method(tables, measure="reported")["industry_booked"] == pytest.approx((7987 + 300) / 7987)
    [row] = tables.records("select * from tail_factors where method = 'inverse_power' and measure = 'paid'")
    assert [row[name] for name in ("age_months", "fit_from_months", "fit_to_months", "horizon_months")] == [
        120,
        36,
        108,
        444,
    ]
    assert (row["average"], row["status"], row["reason"]) == ("simple", "ok", None)
    assert json.loads(row["parameters"])["exponent"] == pytest.approx(-2.386, abs=0.0015)
    assert 0.99 < row["r_squared"] < 1


@pytest.mark.parametrize("measure", ["paid", "reported"])
def test_the_table_equals_the_functions(tables_from, measure):
    reported = [np.subtract(row, 300).tolist() for row in INCURRED.values()]
    triangles = tails.Triangles(list(PAID.values()), reported, list(INCURRED.values()))
    expected, tables = tails.indications(triangles, measure, horizon_months=360), tables_from(FILING)
    assert by_method(tables, measure=measure) == pytest.approx({name: each.tail for name, each in expected.items()})
    assert by_method(tables, "reason", measure) == {name: each.reason for name, each in expected.items()}


def test_ncci_takes_the_prior_row_and_five_earlier_statements(tables_from):
    earlier = {(1, year + 9, 2): {year: [amount] * 10} for year, amount in enumerate(range(3000, 8000, 1000), 1995)}
    earlier |= {(1, year, 3): rows for (_, year, _), rows in earlier.items()}
    filing = FILING | earlier | {(1, 2009, 2): INCURRED | {"Prior": [900] * 9 + [1000]}}
    growth = 5000 / INCURRED[2000][8]
    tables = tables_from(filing)
    assert by_method(tables)["ncci"] == pytest.approx((INCURRED[2000][9] + 100 / growth) / 7618)
    assert "Prior row" in by_method(tables_from(FILING), "reason")["ncci"]


@pytest.mark.parametrize(
    "other",
    [
        {(2, 2009, 3): PAID},
        {(2, 2009, 2): INCURRED, (2, 2009, 4): BULK},
        {(2, 2009, 2): INCURRED, (2, 2009, 3): PAID},
        {
            (2, 2009, part): {year: [None, *row[1:]] for year, row in rows.items()}
            for (_, _, part), rows in FILING.items()
        },
    ],
    ids=["paid only", "no paid", "no bulk", "enters late"],
)
def test_a_like_company_with_blanks_moves_no_tail(tables_from, other):
    alone, both = tables_from(FILING), tables_from(FILING | other)
    for measure in ("paid", "reported"):
        assert by_method(both, measure=measure) == pytest.approx(by_method(alone, measure=measure), abs=1e-6)


def test_a_combined_statement_is_left_out(tables_from):
    group = {(9, 2009, 2): {2000: [9e5] * 10, "Prior": [0] * 9 + [5e4]}, (9, 2009, 3): {2000: [1e5] * 10}}
    tables, alone = tables_from(FILING | group, combined=[9]), tables_from(FILING)
    assert tables.rows("select * from tail_factors") == alone.rows("select * from tail_factors")


def test_the_median_of_methods_gives_each_kind_of_evidence_one_voice():
    methods = {"bondy": 1.01, "weibull": 1.02, "exponential": 1.03, "hoerl": 1.04, "inverse_power": 1.9}
    methods |= {"equalizing": 1.06, "sherman_boor": 1.10, "industry_booked": 1.2, "ncci": np.nan}
    result = median_of_methods({name: np.array(tail) for name, tail in methods.items()})
    assert result.tail == pytest.approx(1.08)
    expected = {"development": 1.03, "case_reserve": 1.08, "booked": 1.2, "low": 1.02, "high": 1.2}
    assert result.parameters == pytest.approx(expected)


def test_the_industry_rule_pools_every_year_at_the_last_age():
    """Nothing moves in the last years, so only the reserves point to a tail."""
    paid = np.array([[50, 100, 100, 100, 100.0], [150, 300, 300, 300, 300]])
    triangles = {
        "paid": paid,
        "reported": paid[:, -1:] + [[30] * 5, [10] * 5],
        "incurred": paid[:, -1:] + [[50] * 5, [30] * 5],
    }
    ratios = tails.average_link_ratios(paid)
    result = consensus(triangles, ratios)
    assert result.parameters == pytest.approx(
        {"development": 1, "case_reserve": 1.1, "booked": 1.2, "prior_rows": None}
    )
    assert (result.tail, consensus(triangles, ratios, prior_payments=0.16).tail) == pytest.approx((1.1, 1.13))


def test_the_patterns_multiply_to_the_benchmarks_which_are_steady(public_tables):
    products = public_tables.rows(
        """select product(link_ratio) / any_value(tail) from tail_patterns
        join (select as_of_year, line, measure, tail from benchmark_tails where age_months = 120)
            using (as_of_year, line, measure)
        group by as_of_year, line, measure"""
    )
    assert np.ravel(products) == pytest.approx(np.ones(2 * (20 * 6 + 8)))
    move = public_tables.value(
        """select avg(abs(move)) from (select ln(tail / lag(tail) over (partition by line order by as_of_year)) as move
        from benchmark_tails where age_months = 120 and measure = 'paid' and as_of_year <= 2007)"""
    )
    assert move < 0.007


def test_the_benchmark_chains_the_link_ratios_to_one_ultimate(tables_from):
    tables = tables_from(FILING, '[tails]\nmethods = ["bondy", "equalizing", "industry_booked"]')
    rows = tables.records("select * from benchmark_tails order by measure, age_months")
    paid, reported = rows[:10], rows[10:]
    last = 7987 / 7618 * 7987 / 7892
    assert [paid[-1][name] for name in ("tail_low", "tail", "tail_high")] == pytest.approx(
        [7618 / 7440, last, 8287 / 7618]
    )
    assert paid[-1]["methods"] == "bondy, equalizing, industry_booked"
    assert reported[-1]["tail"] * 7987 == pytest.approx(last * 7618)
    chain = np.cumprod([last, *tails.average_link_ratios(list(PAID.values()))[::-1]])[::-1]
    assert [row["tail"] for row in paid] == pytest.approx(chain)


def test_the_benchmark_flags_an_age_at_which_paid_and_reported_disagree(tables_from):
    tables = tables_from(FILING | {(1, 2009, 2): INCURRED | {2009: [6000]}})
    flagged = tables.rows(
        "select measure, age_months from benchmark_tails where reason like '%10% apart%' order by all"
    )
    assert flagged == [("paid", 12), ("reported", 12)]


def test_a_blank_link_ratio_leaves_earlier_ages_null_with_a_reason(tables_from):
    tables = tables_from(FILING, '[tails]\naverage = "excluding_high_low"')
    rows = tables.rows("select tail is null, status from benchmark_tails where measure = 'paid' order by age_months")
    assert rows[:9] == [(True, "no_data")] * 9
    assert not rows[9][0]


@pytest.mark.parametrize(("parts", "measure"), [([3], "paid"), ([2, 4], "reported")])
def test_one_measure_alone_gets_a_flagged_benchmark(tables_from, parts, measure):
    tables = tables_from({key: rows for key, rows in FILING.items() if key[2] in parts})
    [row] = tables.records("select * from benchmark_tails where age_months = 120")
    assert (row["measure"], row["status"], row["booked_tail"]) == (measure, "flagged", None)
    assert row["tail"] == row["development_tail"] > 1


def test_a_two_year_line_has_only_the_booked_tail(sample_tables):
    answered = sample_tables.rows("select distinct method from tail_factors where line = 'J' and tail is not null")
    assert answered == [("industry_booked",)]
    assert sample_tables.value("select count(*) from benchmark_tails where line = 'J'") == 0


@pytest.mark.parametrize("filing", [{(1, 2009, 3): {2009: [5]}}, {(1, 2009, 5.1): {2008: [5, 6]}}])
def test_too_little_data_gives_empty_tables(tables_from, filing):
    tables = tables_from(filing)
    assert [tables.value(f"select count(*) from {table.name}") for table in TABLES] == [0] * len(TABLES)


def test_all_zeros_give_no_silent_tail(tables_from):
    zeros = {year: [0] * len(row) for year, row in PAID.items()}
    tables = tables_from(dict.fromkeys(FILING, zeros))
    for name, rows in (("tail_factors", 40), ("benchmark_tails", 20)):
        assert tables.rows(f"select count(*), count(tail), count(reason) from {name}") == [(rows, 0, rows)]


def test_the_public_benchmarks(public_tables):
    rows = public_tables.records("select * from benchmark_tails where as_of_year >= 1997")
    # Line F1 starts in 2000, so it has 5, 6, ... 10 ages from 2004 on.
    assert len(rows) == 2 * (20 * 6 * 10 + sum(range(5, 10)) + 8 * 10)
    assert all(0 < row["tail_low"] <= row["tail"] <= row["tail_high"] for row in rows)
    gaps = public_tables.rows(
        """select max(ultimate) / min(ultimate) from (
            select as_of_year, line, sum(amount * tail) as ultimate from benchmark_tails
            join industry_triangles using (as_of_year, line, measure, age_months)
            where age_months = 120 group by as_of_year, line, measure
        ) group by as_of_year, line"""
    )
    assert np.ravel(gaps) == pytest.approx(np.ones(128))


@pytest.mark.parametrize("table", TABLES, ids=lambda table: table.name)
def test_the_public_tables_are_sound(public_tables, table):
    rows = public_tables.records(f"select * from {table.name}")
    assert len({tuple(row[name] for name in table.grain) for row in rows}) == len(rows)
    assert np.isfinite([value for row in rows for value in row.values() if isinstance(value, float)]).all()


@pytest.mark.parametrize(
    ("setting", "named"),
    [
        ('methods = ["bondi"]', "tails.methods"),
        ("methods = []", "tails.methods"),
        ('average = "mean"', "tails.average"),
        ("horizon_months = 120", "tails.horizon_months"),
        ("horizon_months = 250", "tails.horizon_months"),
        ("fit_from_months = 3", "tails.fit_from_months"),
        ("fit_from_months = 60\nfit_to_months = 48", "fit_from_months must be before"),
        ("backtest_years = [97]", "tails.backtest_years"),
    ],
)
def test_a_bad_setting_is_named(tmp_path, setting, named):
    with pytest.raises(InputError, match=named):
        tables_of(tmp_path, settings=f"[tails]\n{setting}")


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "setting",
    [
        'methods = ["ncci"]',
        'methods = ["bondy", "bondy"]',
        "fit_from_months = 96\nhorizon_months = 1200",
        'fit_to_months = 24\nhorizon_months = 132\naverage = "excluding_high_low_5"',
    ],
)
def test_extreme_settings_give_a_tail_or_a_reason(tmp_path_factory, setting):
    # One folder for all, so that the triangles are built once.
    tables = tables_of(tmp_path_factory.getbasetemp() / "tail-settings", settings=f"[tails]\n{setting}", public=True)
    for name, value in (("tail_factors", "tail"), ("benchmark_tails", "tail"), ("tail_backtest", "predicted")):
        rows = tables.records(f"select * from {name}")
        assert len({tuple(row[key] for key in catalog()[name].grain) for row in rows}) == len(rows) > 0
        assert all(row["reason"] if row[value] is None else 0 < row[value] < np.inf for row in rows)
