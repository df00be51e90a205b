"""Carried reserves against the independent estimate, the statement, peers, and future payments."""

import shutil

import duckdb
import numpy as np
import openpyxl
import pytest
from pytest import approx
from spreadsheets import find_cell, recalculated, values_of
from warehouses import query

from schedule_p.methods.reserving.benchmarks import Benchmark
from schedule_p.methods.reserving.beyond_triangles import adjusting_expense, disposal_cost
from schedule_p.methods.reserving.estimate import estimate
from schedule_p.methods.triangles.book import Segment
from schedule_p.methods.triangles.measures import Measure
from schedule_p.review.analysis.adequacy import Weakness, _weaknesses
from schedule_p.review.output.adequacy_wording import iris_ratios, iris_sources, tie
from schedule_p.review.statement import Statement

JSON = "--format", "json"
# Every method on paid and reported puts the ultimates at 300, 600 and 900, so unpaid is 800.
BOOK = {
    "paid": [[100, 200, 300], [200, 400], [300]],
    "reported": [[200, 250, 300], [400, 500], [600]],
    "premium": [500, 1000, 1500],
}
NO_TAILS = "[review]\npaid.tail = 1\nreported.tail = 1\n"
COMPANY = "--company", "90040"


def copy_of(warehouse, folder):
    (copy := folder / "copy").mkdir()
    shutil.copyfile(warehouse / "schedule_p.duckdb", copy / "schedule_p.duckdb")
    return copy


def carrying(ibnr):
    """The book with this much IBNR in its latest year."""
    return BOOK | {"incurred with IBNR": [[300, 300, 300], [600, 600], [600 + ibnr]]}


@pytest.mark.parametrize(("ibnr", "verdict"), [(0, "below"), (300, "within"), (900, "above")])
def test_the_verdict_and_the_independent_estimate_ignore_what_is_carried(ibnr, verdict, review, long_file):
    found = review(long_file({"": carrying(ibnr)}, 2022), *JSON, settings=NO_TAILS).json["adequacy"]
    assert (found["carried"], found["independent_unpaid"], found["verdict"]) == (500 + ibnr, approx(800), verdict)
    assert found["statement_unpaid"] is None


def test_selections_that_rest_on_carried_figures_stay_out_of_the_test(review, long_file):
    settings = '[review]\nweights.carried_ultimate = 1\nreported.tail = 1\npaid.tail = "industry_booked"\n'
    low, high = (
        review(long_file({"": carrying(ibnr)}, 2022), *JSON, settings=settings).json["adequacy"] for ibnr in (0, 900)
    )
    assert (low["recommended_unpaid"], high["recommended_unpaid"]) == (500, 1400)
    assert low["independent_unpaid"] == high["independent_unpaid"]


def test_negative_reported_losses_give_no_verdict(review, long_file):
    book = carrying(300) | {"reported": [[200, 250, 300], [400, -500], [-600]]}
    assert review(long_file({"": book}, 2022), *JSON).json["adequacy"] is None


def test_with_nothing_carried_there_is_no_verdict(review, long_file):
    assert review(long_file({"": BOOK}, 2022), *JSON).json["adequacy"] is None


@pytest.mark.slow
@pytest.mark.parametrize(
    ("changed", "weaknesses"),
    [
        ({}, []),
        ({"reported": [[200, 250, 300], [400, 500], [1200]]}, ["paid_and_reported_disagree"]),
        (
            {"paid": [[100, 200, 300], [200, 400], [0]], "reported": [[200, 250, 300], [400, 500], [0]]},
            ["no_losses_yet"],
        ),
    ],
)
def test_the_summary_says_where_the_test_is_weak(changed, weaknesses, review, long_file):
    book = long_file({"": carrying(900) | changed}, 2022)
    assert review(book, *JSON, settings=NO_TAILS).json["adequacy"]["segments"][0]["weaknesses"] == weaknesses
    done = review(book, settings=NO_TAILS)
    sheet = str(list(openpyxl.load_workbook(done.file(".xlsx"))["Adequacy"].values))
    assert ("The test is weak" in done.text) == ("The test is weak" in sheet) == bool(weaknesses)


@pytest.mark.parametrize(("scatter", "weaknesses"), [(1, [Weakness.SLOWER_THAN_INDUSTRY]), (0, [])])
def test_the_test_is_weak_for_a_slow_book_only_while_it_leans_on_the_industry(scatter, weaknesses):
    steps = np.full((6, 6), 1.6)
    steps[:, 1] += scatter * np.array([8, -0.5, 8, -0.5, 8, 0])
    paid = np.where(np.add(*np.indices((6, 6))) < 6, 100 * steps.cumprod(axis=1), np.nan)
    book = Segment("", np.arange(2019, 2025), {Measure.PAID: paid}, np.full(6, 5000.0))
    loss = estimate(book, Benchmark({Measure.PAID: np.full(9, 1.25)}))
    assert list(_weaknesses(loss, loss.ultimate)) == weaknesses


def test_development_is_not_said_to_include_a_prior_row_that_is_lacking():
    def said(has_prior_row):
        statement = Statement({}, None, {"SUMMARY": (100, 50)}, {}, has_prior_row)
        return iris_sources(iris_ratios(statement), statement)

    assert "includes the Prior row" in said(True)
    assert "leaves out the Prior row" in said(False) and "Ratio 13" not in said(False)


def test_the_cost_of_closing_the_prior_rows_case_reserves():
    paid = np.array([0, 0, 0, 0, 100, 120, 140, 160, 170, 180.0])
    assert disposal_cost(paid, np.array([900, 800, 700, 600, 150, 130, 110, 90, 70, 50.0])) == approx(80 / 100)
    assert disposal_cost(paid, np.full(10, 50.0)) == 1
    assert np.isnan(disposal_cost(paid, np.full(10, np.nan)))


def test_adjusting_expense_is_on_all_ibnr_and_half_the_case_reserves():
    assert adjusting_expense(0.1, 1000, 400) == approx(0.1 * (600 + 200))
    assert adjusting_expense(0.1, 300, 400) == approx(0.1 * 150)


def test_development_is_tied_to_the_printed_page():
    def said(printed):
        ratios = {"printed_one_year_development": printed, "one_year_to_surplus": 0.25, "one_year_is_unusual": True}
        statement = Statement({}, 400, {"SUMMARY": (100, 50)}, ratios)
        [one, two] = iris_ratios(statement)
        assert (one.amount, one.standing, two.amount, two.standing) == (100, "unusual", 50, None)
        return tie([one, two], statement)

    assert "agrees" in said(100)
    assert "does not agree" in said(90)


def test_future_payments_follow_the_paid_pattern(review, long_file):
    """2023 pays its last 200 in 2025. 2024 pays 300 in each of the next two years."""
    done = review(long_file({"": BOOK}, 2022), *JSON, "--discount", "21%", settings=NO_TAILS).json["total"]
    assert [(each["calendar_year"], each["amount"]) for each in done["future_payments"]] == [
        (2025, approx(500)),
        (2026, approx(300)),
    ]
    assert done["discounted_unpaid"] == approx(500 / 1.1 + 300 / 1.1**3)


def test_payments_after_a_mid_year_valuation_start_with_the_rest_of_that_year(review, tmp_path):
    (tmp_path / "june.csv").write_text("Paid\nAY,6,18,30\n2022,100,600,800\n2023,100,600\n2024,100\n")
    found = review("june.csv", *JSON, "--discount", "0.1", settings="[review]\npaid.tail = 1").json["total"]
    first = found["future_payments"][0]
    assert (first["calendar_year"], first["present_value"]) == (2024, approx(first["amount"] / 1.1**0.25))
    assert sum(each["amount"] for each in found["future_payments"]) == approx(found["unpaid"])


def test_a_rate_that_gives_no_total_says_so(review, long_file):
    assert "No present value" not in review(long_file({"": BOOK}, 2022), "--discount", "4%").text
    book = long_file({"Auto": BOOK, "Home": {"reported": BOOK["reported"]}}, 2022)
    assert "No present value is given in total" in review(book, "--discount", "4%").text


def test_a_rate_in_percent_without_its_sign_is_refused(review, capsys):
    with pytest.raises(SystemExit):
        review("book.csv", "--discount", "4")
    assert "such as 0.04 or 4%" in capsys.readouterr().err


def test_the_reconciliation_adds_up_to_part_1(review, sample_warehouse):
    done = review(*COMPANY, *JSON, warehouse=sample_warehouse).json
    found, where = done["adequacy"], "from part_1 where company_code = '90040' and statement_year = 2010"
    [(unpaid, adjusting)] = query(
        sample_warehouse,
        f"""select sum(c24_net_unpaid) filter (line = 'SUMMARY'),
        sum(c21_direct_ao_unpaid - c22_ceded_ao_unpaid) filter (line <> 'SUMMARY') {where} and row_kind <> 'totals'""",
    )
    items = {each["item"]: each for each in found["reconciliation"]}
    assert found["statement_unpaid"] == unpaid == approx(sum(each["net"] for each in items.values()))
    assert (items["years"]["net"], items["adjusting"]["net"]) == (done["total"]["carried_unpaid"], adjusting)
    assert items["years"]["gross"] - items["years"]["ceded"] == approx(found["carried"], abs=20)
    assert "prior" not in items
    one_line = review(*COMPANY, "--line", "D", *JSON, warehouse=sample_warehouse).json["adequacy"]
    assert [(one_line["statement_unpaid"],)] == query(
        sample_warehouse, f"select sum(c24_net_unpaid) {where} and line = 'D' and row_kind <> 'totals'"
    )


def test_with_no_reconciliation_the_summary_says_which_years_are_carried(review, sample_warehouse, tmp_path):
    copy = copy_of(sample_warehouse, tmp_path)
    with duckdb.connect(str(copy / "schedule_p.duckdb")) as db:
        db.execute("update part_1 set c24_net_unpaid = null")
    text = review(*COMPANY, "--line", "D", warehouse=copy).text
    assert "on the accident years 2001 to 2010" in text and "Reconciled to the statement" not in text


def test_the_prior_row_and_adjusting_expense_have_estimates_of_their_own(review, sample_warehouse, tmp_path):
    copy = copy_of(sample_warehouse, tmp_path)
    own = "where company_code = '90040' and line = 'D' and statement_year = 2010"
    with duckdb.connect(str(copy / "schedule_p.duckdb")) as db:
        db.execute(
            """insert into part_1 (company_code, statement_year, line, row_kind, c13_direct_loss_case,
            c14_ceded_loss_case, c15_direct_loss_ibnr, c24_net_unpaid)
            values ('90040', 2010, 'D', 'prior', 70, 20, 10, 60)"""
        )
        db.execute(f"delete from prior_rows {own}")
        for part, then, now in (("2", 260, 240), ("3", 100, 180), ("4", 10, 10)):
            db.execute(
                "insert into prior_rows (company_code, statement_year, line, part, year_end_5, year_end_10) "
                "values ('90040', 2010, 'D', ?, ?, ?)",
                [part, then, now],
            )
        [(expense,)] = db.sql(f"select sum(c8_direct_ao_paid - c9_ceded_ao_paid) from part_1 {own}").fetchall()
    done = review(*COMPANY, "--line", "D", *JSON, warehouse=copy).json
    items, total = {each.pop("item"): each for each in done["adequacy"]["reconciliation"]}, done["total"]
    assert items["prior"] == {"gross": 80, "ceded": 20, "net": 60, "estimate": approx(50 * 80 / 100)}
    unpaid, case = done["adequacy"]["independent_unpaid"], total["reported"] - total["paid"]
    assert items["adjusting"]["estimate"] == approx(expense / total["paid"] * (unpaid - case / 2 + 40 / 2))


def test_the_summary_comes_first_and_the_workbook_gives_it_again(review, sample_warehouse, tmp_path):
    done = review(*COMPANY, "--discount", "0.04", warehouse=sample_warehouse)
    assert done.out.index("Are the reserves adequate?") < done.out.index("Link ratios")
    path = done.file(".xlsx")
    stored, edited = openpyxl.load_workbook(path), openpyxl.load_workbook(path)
    assert stored.sheetnames[1:3] == ["Adequacy", "Reconciliation"]
    find_cell(edited["Reported link ratios"], "Selected", "12\N{EN DASH}24").value = 5
    same, moved = recalculated([stored, edited], tmp_path)
    assert same == approx(values_of(path), rel=1e-9, abs=1e-6)
    total = "Adequacy", find_cell(stored["Adequacy"], "Total", "Estimate").coordinate
    assert moved[total] > same[total]


def test_cutting_booked_ibnr_moves_only_what_is_carried(review, sample_warehouse, tmp_path):
    copy = copy_of(sample_warehouse, tmp_path)
    with duckdb.connect(str(copy / "schedule_p.duckdb")) as db:
        own = "where company_code = '90040' and line = 'D' and statement_year = 2010"
        db.execute(
            f"""create temp table cuts as select accident_year, 12 * unnest(range(1, len(bulk_ibnr_by_age) + 1)) as age,
            0.3 * unnest(bulk_ibnr_by_age) as cut from statement_books {own}"""
        )
        db.execute(
            f"""update statement_books set bulk_ibnr_by_age = [0.7 * each for each in bulk_ibnr_by_age],
            incurred_by_age = [each[1] - 0.3 * each[2] for each in list_zip(incurred_by_age, bulk_ibnr_by_age)] {own}"""
        )
        [(cut,)] = db.sql("select sum(cut) from cuts where accident_year + age // 12 - 1 = 2010").fetchall()
    before, after = (
        review(*COMPANY, "--peers", "nearest", "--line", "D", *JSON, warehouse=each).json["adequacy"]
        for each in (sample_warehouse, copy)
    )
    assert cut > 0
    assert before["difference"] - after["difference"] == approx(cut)
    assert after["independent_unpaid"] == approx(before["independent_unpaid"])


def test_the_industry_leaves_the_company_out(review, public_warehouse):
    done = review("--company", 1767, "--line", "B", "--as-of", 1997, warehouse=public_warehouse)
    [(others,)] = query(
        public_warehouse,
        """select sum(paid_by_age[2]) / sum(paid_by_age[1]) from statement_books
        where line = 'B' and statement_year = 1997 and accident_year < 1997 and company_code <> '1767'""",
    )
    assert done.factors("Paid", "Industry, volume")[0] == approx(others)


def test_peers_are_the_benchmark(review, public_warehouse):
    def segment(peers):
        arguments = "--company", 353, "--line", "C", "--as-of", 1997, "--peers", peers, *JSON
        return review(*arguments, warehouse=public_warehouse).json["segments"][0]

    where = "from statement_books where line = 'C' and statement_year = 1997"
    one = segment("388, 353")
    [(ratio,)] = query(
        public_warehouse,
        f"select sum(paid_by_age[2]) / sum(paid_by_age[1]) {where} and accident_year < 1997 and company_code = '388'",
    )
    assert (one["peers"], one["industry_link_ratios"]["paid"][0]) == (["388"], approx(ratio))
    nearest = segment("nearest:3")["peers"]
    premiums = dict(
        query(public_warehouse, f"select company_code, avg(premium) filter (premium > 0) {where} group by 1")
    )
    assert len(set(nearest) - {"353"}) == 3
    assert [premiums[code] for code in nearest] == approx([premiums["353"]] * 3, rel=0.25)


@pytest.mark.parametrize(
    ("peers", "cause"),
    [("353,nobody", "nobody: no such company"), ("353", "not its own peer"), ("86", "no such peers in line C")],
)
def test_peers_that_cannot_serve_are_refused(peers, cause, review, public_warehouse):
    done = review("--company", 353, "--line", "C", "--peers", peers, warehouse=public_warehouse)
    assert (done.status, cause in done.err) == (2, True)
