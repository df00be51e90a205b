"""A study's window, development and catastrophes, its influence and fragility, and its back-test, by hand."""

import numpy as np
import pytest
from part_1_rows import NO_FILTERS, Row, calibrated, study, write_companies
from pytest import approx
from warehouses import tables_of

from schedule_p.errors import InputError
from schedule_p.report.conclusions import MEDICAL_SPLIT
from schedule_p.settings import Settings
from schedule_p.warehouse.workbench import Workbench

pytestmark = pytest.mark.slow

HEADER = "company_code,statement_year,line,part,accident_year," + ",".join(map(str, range(1, 11)))


def statement(company=1):
    """Three years whose incurred goes 100, 120, 132 and paid 50, 90, 120, each with premium of 200."""
    rows = []
    for year in (2008, 2009, 2010):
        rows.append(f"{company},2010,B,1,{year},,,200,,,,,,,")
        for part, amounts in ((2, [100, 120, 132]), (3, [50, 90, 120])):
            rows.append(
                f"{company},2010,B,{part},{year}," + ",".join(map(str, [""] * (year - 2001) + amounts[: 2011 - year]))
            )
    return rows


def triangles(folder, *other_files, companies=(1,), reserves="", **settings):
    (folder / "parts.csv").write_text("\n".join([HEADER, *(row for code in companies for row in statement(code)), ""]))
    text = (
        study(**NO_FILTERS | settings)
        + f"[studies.baseline.reserves]\nmin_accident_years = 0\nsize_percentile = 0\n{reserves}"
    )
    return tables_of(folder, [folder / "parts.csv", *other_files], text)


def test_a_window_bounds_both_risks_and_leaves_history_alone(tmp_path):
    tables = triangles(tmp_path, first_accident_year=2009, last_accident_year=2009, min_premium_years=3)
    assert tables.rows("select excluded_by from data_points") == [("outside_years",), (None,), ("outside_years",)]
    assert tables.rows("select excluded_by from reserve_points") == [("outside_years",), (None,)]
    steps = tables.rows("select filter, points_removed from filter_waterfall where step in (4, 5)")
    assert steps == [("excluded_by_user", 0), ("outside_years", 2)]


def test_reserve_risk_may_have_a_window_of_its_own(tmp_path):
    tables = triangles(tmp_path, first_accident_year=2009, reserves="first_year = 2008\nlast_year = 2008")
    assert tables.rows("select excluded_by from reserve_points") == [(None,), ("outside_years",)]


def test_a_window_with_no_year_is_refused(tmp_path):
    with pytest.raises(InputError, match=r"first_accident_year 2009 is after reserves\.last_year 2008"):
        triangles(tmp_path, first_accident_year=2009, reserves="last_year = 2008")


def test_immature_years_are_developed_for_both_risks(tmp_path):
    tables = triangles(tmp_path, develop_immature_years="true")
    assert np.ravel(tables.rows("select loss_ratio from data_points")) == approx([132 / 200] * 3)
    # At 2009, reserves of 30 + 50 have run off by 12 + 20, and accident year 2009 has 12 more to come.
    assert np.ravel(tables.rows("select runoff_ratio from reserve_points")) == approx([32 / 50, 44 / 80])


def test_combined_statements_give_no_runoff(tmp_path):
    listed = write_companies(
        tmp_path / "companies.csv", [(1, 7, "no"), (2, 7, "yes")], "company_code,group_code,combined"
    )
    tables = triangles(tmp_path, listed, companies=(1, 2))
    runoffs = "select company_code, reserve_year, reserve, development from company_runoffs"
    assert tables.rows(runoffs) == [("1", 2008, 50, 32), ("1", 2009, 80, 32)]


def test_an_exclusion_that_leaves_reserves_alone_is_a_warning(tmp_path):
    tables = triangles(tmp_path, exclude="[{ accident_year = 2009 }, { accident_year = 2010 }]")
    [(year, message)] = tables.rows("select accident_year, message from exclusions_reach_both_risks")
    assert year == 2009
    assert "1 kept reserve points" in message


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("1,B,2010,500000", "row 2, column amount: .* more than the year's whole incurred"),
        ("1,B,2010,-5", "is negative"),
        ("9,B,2010,5", "not the code of a company"),
        ("1,Auto,2010,5", "not an RBC line"),
        ("1,B,,5", "accident_year"),
        ("1,B,2010,", "has no amount"),
    ],
)
def test_a_bad_catastrophe_is_refused(tmp_path, row, cause):
    (tmp_path / "cats.csv").write_text(f"company_code,lob,accident_year,amount\n{row}\n")
    with pytest.raises(InputError, match=cause):
        calibrated(tmp_path, [Row(1, 2010, 600)], catastrophes=f"'{tmp_path / 'cats.csv'}'").rows(
            "from study_catastrophes"
        )


def test_an_edited_catastrophes_file_is_read_again(tmp_path):
    for year, amount, unmatched in ((2010, 100, 0), (2009, 0, 1)):
        (tmp_path / "cats.csv").write_text(f"company_code,lob,accident_year,amount\n1,B,{year},100\n")
        tables = calibrated(tmp_path, [Row(1, 2010, 600)], catastrophes=f"'{tmp_path / 'cats.csv'}'")
        assert tables.value("select incurred from data_points") == 600 - amount
        assert tables.value("select count(*) from catastrophes_match_a_point") == unmatched


def test_influence_is_the_percentile_of_what_remains(tmp_path):
    random = np.random.default_rng(1)
    rows = [Row(code, year, 100 * random.integers(4, 12)) for code in range(1, 7) for year in range(2004 + code, 2011)]
    found = calibrated(tmp_path, rows).records("from factor_influence")
    assert len(found) == 6 + 6
    whole = np.quantile([row.incurred / 1000 for row in rows], 0.875)
    for each in found:
        key = "company" if each["kind"] == "entity" else "accident_year"
        rest = np.quantile([row.incurred / 1000 for row in rows if str(getattr(row, key)) != each["left_out"]], 0.875)
        assert (each["factor"], each["change"]) == approx((rest, rest - whole))


def test_what_is_fragile(tmp_path):
    def line(name, companies, years, high=0):
        """The first `high` companies run at 90%, and the rest at 60%."""
        return [
            Row(code, year, 900 if code <= high else 600, line=name)
            for code in range(1, companies + 1)
            for year in range(2011 - years, 2011)
        ]

    rows = [*line("A", 20, 8), *line("B", 19, 8), *line("C", 20, 7), *line("D", 20, 8, high=3)]
    assert calibrated(tmp_path, rows).rows("select fragile, fragile_reason from premium_risk_factors") == [
        (False, None),
        (True, "only 19 entities"),
        (True, "only 7 years"),
        (True, "leaving out entity 1 moves it by -0.300"),
    ]


def test_factors_by_a_further_column_of_the_companies_file(tmp_path):
    kinds = [(1, 7, "Mutual"), (2, 7, "Stock"), (3, "", "Stock"), (4, "", "Stock"), (5, "", "")]
    listed = write_companies(tmp_path / "companies.csv", kinds, "company_code,group_code,Type of company")
    rows = [Row(code, 2010, 100 * code, pooling=50 if code <= 2 else 0) for code in range(1, 6)]
    found = calibrated(tmp_path, rows, listed).rows("select attribute, value, points, factor from factors_by_attribute")
    assert found == [
        ("Type of company", "(mixed)", 1, 0.15),
        ("Type of company", "(not given)", 1, 0.5),
        ("Type of company", "Stock", 2, approx(0.3875)),
    ]


def test_the_back_test_loads_the_current_method_as_it_loads_the_study(tmp_path):
    # Ten years at 60%, and then one at 63%. Loaded by 10%, both factors are 0.66 and the outcome is 0.693.
    lines = ["company_code,statement_year,line,part,accident_year,3,10"]
    for filed in (2010, 2011):
        for year in range(filed - 9, filed + 1):
            lines += [f"1,{filed},B,1,{year},1000,", f"1,{filed},B,2,{year},,{630 if year == 2011 else 600}"]
    (tmp_path / "filings.csv").write_text("\n".join([*lines, ""]))
    tables = tables_of(tmp_path, [tmp_path / "filings.csv"], study(**NO_FILTERS, expense_load=0.1))
    assert tables.rows("select method, prf from prf_backtest") == [("current", approx(0.66)), ("study", approx(0.66))]
    verdicts = "select exceeded, pinball_loss, verdict from backtest_verdicts where lob = 'all' and risk = 'premium'"
    assert tables.rows(verdicts) == [(1, approx(0.875 * 0.033), "too few years")] * 2
    # At another percentile than its own, the current method would lose for that reason alone.
    compared = "select against_current from backtest_verdicts where lob = 'all' and method = 'study'"
    assert tables.rows(compared) == [("too few years",)]
    at_95 = tables_of(tmp_path, [tmp_path / "filings.csv"], study(**NO_FILTERS, percentile=0.95))
    assert at_95.rows(compared) == [(None,)]


def test_the_interval_for_the_share_above():
    db = Workbench(Settings()).db
    # Shares of 10%, 20% and 30% have a standard error of 0.1 / root 3, and t is 2.920 on two degrees of freedom.
    spread, steady, short = db.execute(
        """select share_margin([10, 20, 30], [100, 100, 100], 0.125),
        share_margin([20, 20, 20], [100, 100, 100], 0.125),
        share_margin([10, 20], [100, 100], 0.125)"""
    ).fetchone()
    assert spread == approx(2.920 * 0.1 / 3**0.5, rel=0.003)
    assert steady == approx(1.645 * (0.125 * 0.875 / 300) ** 0.5, rel=1e-3)
    assert short is None
    verdicts = db.execute("select share_verdict(unnest([0.05, 0.15, 0.2]), 0.05, 0.125)").fetchall()
    assert verdicts == [("too rarely",), ("as expected",), ("too often",)]


def test_what_is_said_of_splitting_medical_liability_is_so(tmp_path, public_tables):
    unsplit = tables_of(tmp_path, settings="[public]\nas_published = true", public=True)
    factor = "select rrf from reserve_risk_factors where lob = 'F2'"
    years = unsplit.rows("select reserve_year from rrf_by_reserve_year where lob = 'F2' order by rrf desc")
    lost = public_tables.value(
        """select count(*) from reserve_points
        where lob = 'F1' and reserve_year between 2000 and 2003 and excluded_by = 'few_accident_years'"""
    )
    assert f"its {lost} reserve points" in MEDICAL_SPLIT
    assert sum(2000 <= year <= 2003 for (year,) in years[:3]) == 2
    assert f"gives {unsplit.value(factor):+.3f}, and not F2's {public_tables.value(factor):+.3f}" in MEDICAL_SPLIT
