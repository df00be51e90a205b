"""Own averages and impacts compare like with like, and a cap is shown beside what it caps. Figures are by hand."""

import pytest
from part_1_rows import NO_FILTERS, Row, study, write_part_1
from pytest import approx
from warehouses import tables_of

from schedule_p.engine.built import Built, Rows
from schedule_p.report.conclusions import Impact

pytestmark = pytest.mark.slow

YEARS = range(2015, 2025)
CATASTROPHES = "company_code,lob,accident_year,amount,note\n2,A,2020,1000,Wind\n2,A,2020,800,Surge\n"


def charged(folder, files, settings=""):
    """The NAIC's investment adjustments are used, so the tails behind the study's own need not be built."""
    tables = tables_of(folder, files, settings)
    none = """select 0 as as_of_year, '' as lob, 0.0::double as interest_rate, '' as pattern,
        1.0::double as premium_adjustment, 1.0::double as reserve_adjustment where false"""
    tables.on_demand.built["investment_adjustments"] = Built(Rows(none, "none"), "none")
    return tables


def homeowners(folder, settings=""):
    """Two companies at the NAIC's average of 70%, but for one hurricane year of 250%."""
    rows = [
        Row(company, year, 2500 if (company, year) == (2, 2020) else 700, statement=2024, line="A")
        for company in (1, 2)
        for year in YEARS
    ]
    return charged(folder, [write_part_1(folder / "part-1.csv", rows)], settings)


def from_part_2(folder, ratios, settings=""):
    """Private auto with no adjusting expense. Each company has one loss ratio throughout, and premium of 1,000."""
    lines = ["company_code,statement_year,line,part,accident_year,3,10"]
    for company, ratio in enumerate(ratios, 1):
        for year in YEARS:
            lines += [f"{company},2024,B,1,{year},1000,", f"{company},2024,B,2,{year},,{1000 * ratio:.0f}"]
    (folder / "filings.csv").write_text("\n".join([*lines, ""]))
    return charged(folder, [folder / "filings.csv"], settings)


def test_catastrophes_in_an_own_average_are_named(tmp_path):
    calm, struck = homeowners(tmp_path).records("from company_charges")
    # The own average is 0.88 against 0.70.
    assert calm["premium_charge"] == approx(1000 * (0.93 * 0.966 - 0.7))
    assert struck["premium_charge"] == approx(1000 * (0.93 * (1 + 0.88 / 0.7) / 2 * 0.966 - 0.7))
    assert "catastrophes" in struck["stand_ins"]
    assert not struck["years_apart"]


def test_catastrophes_are_removed_from_the_points_and_the_own_average(tmp_path):
    (tmp_path / "cats.csv").write_text(CATASTROPHES)
    tables = homeowners(tmp_path, study(catastrophes=f"'{tmp_path / 'cats.csv'}'") + study("with"))
    calm, struck = tables.records("from company_charges")
    assert struck["premium_charge"] == approx(calm["premium_charge"])
    assert "catastrophes" not in struck["stand_ins"]
    points = (
        "select study, incurred, catastrophes, loss_ratio from data_points where entity = '2' and accident_year = 2020"
    )
    assert tables.rows(points) == [("baseline", 700, 1800, 0.7), ("with", 2500, 0, 2.5)]


RATIOS = [0.4, 0.5, 0.6, 0.7, 0.8]


def test_a_loss_ratio_without_adjusting_expense_is_set_against_the_same_data(tmp_path):
    lines = "select industry_average, relativity from company_charge_lines where risk = 'premium'"
    assert from_part_2(tmp_path, RATIOS).rows(lines) == [approx((0.6, ratio / 0.6)) for ratio in RATIOS]


def test_it_is_not_used_where_the_same_data_is_no_industry(tmp_path):
    lines = from_part_2(tmp_path, RATIOS[:4]).records("from company_charge_lines where risk = 'premium'")
    assert {(line["relativity"], "under five companies" in line["reason"]) for line in lines} == {(1, True)}


def test_years_far_apart_follow_the_formula_with_a_warning(tmp_path):
    rows = [Row(1, year, 600) for year in range(2001, 2011)]
    tables = charged(tmp_path, [write_part_1(tmp_path / "part-1.csv", rows)])
    assert tables.value("select relativity from company_charge_lines where risk = 'premium'") == approx(0.6 / 0.807)
    assert tables.value("select years_apart from company_charges")


def impact(tables):
    return Impact.of(tables.records("from charge_impact where risk = 'premium' and breakdown = 'total'")[0])


def test_there_is_no_impact_between_different_bases(tmp_path):
    tables = from_part_2(tmp_path, RATIOS, study(**NO_FILTERS))
    assert "expense_load" in impact(tables).sentence()
    assert "%" not in impact(tables).sentence()
    for table in ("charge_impact", "charge_impact_by_company", "factor_charges"):
        assert tables.value(f"select count(change) from {table}") == 0


def total_charge(factor):
    return sum(1000 * max(factor * (1 + ratio / 0.6) / 2 * 0.937 - 0.7, 0) for ratio in RATIOS)


@pytest.mark.parametrize("cap", [None, 0.1])
def test_the_impact_its_range_and_its_cap(tmp_path, cap):
    settings = study(**NO_FILTERS, expense_load=0.1) + (f"[capital]\nmax_change = {cap}" if cap else "")
    tables = from_part_2(tmp_path, RATIOS, settings)
    found, [(factor, low, high)] = (
        impact(tables),
        tables.rows("select prf, prf_low, prf_high from premium_risk_factors"),
    )
    assert factor == approx(0.88)
    # The NAIC's charge is 0.97 x 0.937 - 0.7, and the cap lets it fall by a tenth.
    lowest = (0.9 * (0.97 * 0.937 - 0.7) + 0.7) / 0.937 if cap else 0
    changes = [total_charge(max(each, lowest)) / total_charge(0.97) - 1 for each in (factor, low, high)]
    assert [found.change, found.low, found.high] == approx(changes)
    assert found.indicated_change == approx(total_charge(0.88) / total_charge(0.97) - 1)
    assert found.largest_company == "5"
    assert found.largest_share == approx(1000 * (0.97 * (1 + 0.8 / 0.6) / 2 * 0.937 - 0.7) / total_charge(0.97))
    assert ("as capped" in found.sentence()) == bool(cap)
    assert tables.value("select fragile from factor_charges")
