"""The report's section on the factors fitted to each company."""

import pytest
from warehouses import query


def number(text):
    return float(text.replace("\N{MINUS SIGN}", "-").removesuffix("%")) / 100


def test_it_leads_with_the_capital_for_the_same_protection(public_warehouse, page_of):
    page = page_of(public_warehouse)
    select = "select weighting, capital_change from equal_protection where risk = 'reserve' and method = 'fitted'"
    change = dict(query(public_warehouse, select))
    [row] = [row for row in page.exhibit("Capital for the same protection").rows if row["Method"] == "Reserve: Fitted"]
    assert number(row["Each company counts once: Change"]) == pytest.approx(change["company"], abs=0.0005)
    assert number(row["Each dollar counts once: Change"]) == pytest.approx(change["volume"], abs=0.0005)
    assert f"with {-change['company']:.0%} less capital for the average one" in page.html
    assert f"To protect as many dollars, it needed {change['volume']:.0%} more" in page.html


def test_each_year_s_capital_is_from_its_latest_fit(public_warehouse, page_of):
    select = """select arg_max(capital_rate, as_of_year) from capital_by_year
        where risk = 'reserve' and method = 'fitted_long_run' group by year order by year"""
    rows = page_of(public_warehouse).exhibit("Capital for reserve risk, year by year").rows
    expected = [rate for (rate,) in query(public_warehouse, select)]
    assert [number(row["All companies: Long-run"]) for row in rows] == pytest.approx(expected, abs=0.0005)
