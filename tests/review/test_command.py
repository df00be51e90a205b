"""`schedule-p review`: its selections, benchmarks, files and errors."""

import csv
import html
import shutil

import duckdb
import numpy as np
import openpyxl
import pytest
from pytest import approx
from warehouses import DATA, query

from schedule_p import cli
from schedule_p.methods.reserving import reserves
from schedule_p.review.company import company_book
from schedule_p.tables.industries import TABLES, Industries

WIDE = DATA / "review" / "line-b-wide.csv"
# Link ratios of 2 and 1.5 paid, and 1.25 and 1.2 reported. Every method agrees on ultimates of 300, 600 and 900.
SMALL = {
    "paid": [[100, 200, 300], [200, 400], [300]],
    "reported": [[200, 250, 300], [400, 500], [600]],
    "premium": [500, 1000, 1500],
}
NO_TAILS = "[review]\npaid.tail = 1\nreported.tail = 1\n"
FOUR = 'method = "mean_of_four"\n'
ULTIMATES = "Ultimates by method"


def test_without_a_warehouse_the_example_is_reviewed_on_its_own(review, tmp_path):
    assert cli.main(["template", "--review", str(tmp_path / "example")]) == 0
    done = review("example/example-review.csv")
    assert "there is no warehouse" in done.out
    assert "Data:" not in done.out
    unpaid = done.sheet("Unpaid losses")["Total"]["Unpaid"]
    assert unpaid > 0
    assert done.sheet("ALAE")["Total"]["Unpaid: ALAE"] > 0
    assert f"{unpaid:,.0f}" in done.out
    assert f"{unpaid:,.0f}" in done.file(".html").read_text(encoding="utf-8")


def test_the_default_loss_ratio_is_cape_cod(review, long_file):
    done = review(long_file({"": SMALL | {"premium": [600, 600, 1500]}}, 2022), settings=NO_TAILS + FOUR)
    assert done.by_year("Assumptions", "Expected loss ratio") == approx([1400 / (600 + 600 / 1.2 + 1500 / 1.5)] * 3)


def test_a_year_with_losses_but_no_premium_is_only_developed(review, long_file):
    done = review(long_file({"": SMALL | {"premium": [500, 1000, 0]}}, 2022), settings=NO_TAILS)
    assert done.by_year(ULTIMATES, "Selected") == approx([300, 600, 900])
    assert "Premium is missing or not positive for 2024" in done.text


def test_the_range_takes_in_the_expected_loss_ratio_only_where_it_has_weight(review, long_file):
    settings = NO_TAILS + "expected_loss_ratio = 0.3\nyears.2024.weights = { expected_loss_ratio = 1 }"
    done = review(long_file({"": SMALL}, 2022), settings=settings)
    assert done.by_year(ULTIMATES, "Range: Low") == approx([300, 400 + 300 / 3, 450])
    assert done.by_year(ULTIMATES, "Range: High") == approx([300, 600, 900])


def test_the_part_of_unpaid_that_rests_on_the_tails(review, long_file):
    done = review(long_file({"": SMALL}, 2022), settings="[review]\npaid.tail = 1.1\nweights.paid_development = 1")
    # Premium, paid, reported, ultimate, IBNR and unpaid; then the range; then 10% of 1,800.
    total = [line for line in done.out.splitlines() if line.startswith("Total")][-1].split()
    assert (total[1:7], total[-1]) == (["3,000", "1,000", "1,400", "1,980", "580", "980"], "180")


def test_a_segments_own_selection_wins(review, long_file):
    settings = NO_TAILS + "paid.factors = [3, 2]\nsegments.b.paid.factors = { 24 = 1.1 }\nsegments.b.paid.tail = 1.2"
    done = review(long_file({"A": SMALL, "B": SMALL}, 2022), settings=settings)
    assert done.factors("Paid", "Selected", "A") == [3, 2, 1]
    assert done.factors("Paid", "Selected", "B") == [3, 1.1, 1.2]
    unpaid = {name: row["Unpaid"] for name, row in done.sheet("Unpaid by segment").items()}
    assert unpaid["Total"] == approx(unpaid["A"] + unpaid["B"])


def test_alae_on_the_losses_still_to_be_paid():
    nan = np.nan
    paid = np.array([[100, 200, 300], [200, 400, nan], [300, nan, nan]])
    alae = np.array([[5, 15, 45], [10, 30, nan], [15, nan, nan]])
    # ALAE is 10% of the second year's payments, and 30% of the third's and so of the tail's.
    unpaid = reserves.expense_on_unpaid(
        alae, paid, np.array([4, 2, 4 / 3]), np.array([2, 1, 0]), np.array([100, 400, 900])
    )
    assert unpaid == approx([30, 120, 30 + 180])


def test_alae_bornhuetter_ferguson_rests_on_ultimate_loss(review, long_file):
    settings = NO_TAILS + "[review.alae]\ntail = 1\nexpected_ratio = 0.2\nweights.alae_bornhuetter_ferguson = 1"
    done = review(long_file({"": SMALL | {"alae": [[10, 20, 40], [20, 40], [30]]}}, 2022), settings=settings)
    assert done.by_year("ALAE", "Unpaid: ALAE") == approx([0, 0.2 * 600 / 2, 0.2 * 900 * 3 / 4])


def test_losses_in_different_units_are_pointed_out(review, long_file):
    reported = [[1000 * amount for amount in row] for row in SMALL["reported"]]
    assert "over a hundred times apart" in review(long_file({"": SMALL | {"reported": reported}}, 2022)).err


@pytest.mark.parametrize(
    ("selection", "cause"),
    [
        ("expected_loss_ratio = 65", "such as 0.65 for 65%"),
        ("paid.tail = 0.05", "review.paid.tail: should be a factor from 0.5"),
        ('paid.tail = "benchmark"', "It needs a warehouse"),
        ("paid.factors = [2, 1.5, 1.1]", "a factor from 36 is the tail"),
        ("alae.tail = 1.1", "review.alae: there is no paid ALAE triangle"),
        ("years.1999.ultimate = 5", "no such accident year"),
        ('segments.Heavy.average = "simple"', "no such segment"),
    ],
)
def test_a_selection_that_cannot_apply_is_refused(selection, cause, review, long_file):
    done = review(long_file({"": SMALL}, 2022), settings=f"[review]\n{selection}")
    assert (done.status, done.out) == (2, "")
    assert "selections.toml" in done.err
    assert cause in done.err


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ([WIDE, "--line", "Z"], "'Z' is not a Schedule P line"),
        ([WIDE, "--line", "H"], "may be H1 (occurrence) or H2"),
        ([WIDE, "--as-of", 2011], "after the file's last year-end, 2010"),
        (["missing.csv"], "missing.csv: no such file"),
        (["--company", 86], "build it with schedule-p run"),
    ],
)
def test_bad_arguments(arguments, cause, review):
    done = review(*arguments)
    assert done.status == 2
    assert cause in done.err
    assert not done.folder.exists()


def test_line_picks_among_a_files_lines(review, tmp_path):
    (tmp_path / "lines.csv").write_text("line,accident_year,age,paid\nB,2024,12,10\nD,2024,12,20\n", encoding="utf-8")
    done = review("lines.csv", "--line", "D")
    assert done.by_year("Unpaid losses", "Paid") == [20]
    assert "leaves out 'B'" in done.out
    assert "has no line C; its lines are B, D" in review("lines.csv", "--line", "C").err


@pytest.mark.parametrize(
    ("name", "written"),
    [("=1+1.csv", "1-1"), ("<b>A&B.csv", "b-A-B"), ("..csv", "review"), ("wc.2024.csv", "wc.2024")],
)
def test_the_files_take_a_plain_name(name, written, review, long_file):
    assert review(long_file({"": {"paid": [[1]]}}, 2024, name)).file(".html").name == f"{written}.html"


NAMES = ["<b>A&B</b>", "=1+1", "../../out"]


def assert_plain_text(done, names):
    page = done.file(".html").read_text(encoding="utf-8")
    assert "<b>A&B" not in page
    cells = [cell for sheet in openpyxl.load_workbook(done.file(".xlsx")) for row in sheet for cell in row]
    assert not [cell for cell in cells if cell.data_type == "f" and any(name in cell.value for name in names)]
    for name in names:
        assert html.escape(name) in page
        assert any(name in str(cell.value) for cell in cells)


def test_segment_names_stay_text(review, long_file):
    assert_plain_text(review(long_file(dict.fromkeys(NAMES, SMALL), 2022)), NAMES)


def test_a_companys_name_and_code_stay_text(review, public_warehouse, tmp_path):
    (copy := tmp_path / "copy").mkdir()
    shutil.copy(public_warehouse / "schedule_p.duckdb", copy)
    name, code = "=1+1 <b>A&B</b>", "../../out"
    with duckdb.connect(str(copy / "schedule_p.duckdb")) as db:
        db.execute("update companies set company_name = $1 where company_code = '86'", [name])
        for table in ("companies", "company_statements", "company_triangles", "part_1", "statement_books"):
            db.execute(f"update {table} set company_code = $1 where company_code = '86'", [code])
    done = review("--company", code, "--line", "D", warehouse=copy)
    assert_plain_text(done, [name])
    assert {path.parent for path in tmp_path.rglob("*out*.*")} == {done.folder / "reviews"}


def test_the_benchmarks_are_the_warehouses_at_the_valuation(review, public_warehouse):
    done = review(WIDE, "--line", "B", "--as-of", 2007, warehouse=public_warehouse)
    where = "where line = 'B' and as_of_year = 2007 and measure = 'paid'"
    factors = query(
        public_warehouse,
        f"select factor from development_factors {where} and average = 'volume' and age_months < 84 "
        "order by age_months",
    )
    [(tail,)] = query(public_warehouse, f"select tail from benchmark_tails {where} and age_months = 84")
    assert done.factors("Paid", "Industry, volume") == approx([*np.ravel(factors), tail])
    tails = done.sheet("Paid tail indications")
    assert tails["Benchmark, unadjusted"]["Tail"] == approx(tail)
    # This book develops more slowly than private auto does.
    assert tails["Benchmark, matched"]["Tail"] > tail
    assert tails["Selected"]["Remark"] == "Benchmark, recommended"


def test_a_company_is_reviewed_on_what_was_known_at_the_valuation(review, public_warehouse, tmp_path):
    """The same as a file that holds nothing later. Only the company is left out of its benchmark, so both use a method
    and tails that take nothing from the industry."""
    cells = query(
        public_warehouse,
        """select accident_year, age_months, paid, reported, incurred, c3_net_premium
        from company_triangles inner join part_1 using (company_code, line, statement_year, accident_year)
        where company_code = '1767' and line = 'B' and accident_year + age_months // 12 - 1 <= 1997""",
    )
    with (tmp_path / "own.csv").open("w", newline="") as file:
        csv.writer(file).writerows([["accident_year", "age", "paid", "reported", "incurred", "premium"], *cells])
    settings = f"[review]\n{FOUR}\npaid.tail = 'bondy'\nreported.tail = 'bondy'"
    own = review("own.csv", "--line", "B", settings=settings, warehouse=public_warehouse)
    company = review("01767", "--line", "B", "--as-of", 1997, settings=settings, warehouse=public_warehouse)
    assert len(cells) == 55
    assert company.by_year(ULTIMATES, "Selected") == approx(own.by_year(ULTIMATES, "Selected"))
    carried = company.sheet("Carried reserves")["Total"]
    assert carried["Unpaid: Carried"] == own.sheet("Carried reserves")["Total"]["Unpaid: Carried"]
    assert carried["Unpaid: As last carried"] < carried["Unpaid: Carried"]


def test_a_company_from_filed_statements(sample_tables):
    [(code, paid)] = sample_tables.rows(
        """select company_code, sum(paid) from company_triangles
        where accident_year >= 2001 and accident_year + age_months // 12 - 1 = 2010 and line = 'D'
        group by all order by 2 desc limit 1"""
    )
    db = sample_tables.connect("companies", "statement_books", "company_triangles", "part_1", "suspect_years", *TABLES)
    book = company_book(db, code, "D", None, Industries(db))
    [segment] = book.segments
    assert (book.valuation_year, segment.years.tolist()) == (2010, list(range(2001, 2011)))
    assert segment.latest("paid").sum() == paid
    assert segment.premium.sum() == sample_tables.value(
        """select sum(c3_net_premium) from part_1
        where company_code = $1 and line = 'D' and statement_year = 2010 and row_kind = 'year'""",
        [code],
    )


def test_a_company_or_line_that_is_not_there(review, public_warehouse):
    assert "no such company" in review("--company", "x' or 1=1", warehouse=public_warehouse).err
    assert "its lines are D, R1" in review("--company", 86, "--line", "B", warehouse=public_warehouse).err


def test_an_erratic_link_ratio_is_named_and_its_methods_are_set_aside(review, long_file):
    file = long_file({"": SMALL | {"paid": [[100, 2000, 300], [200, 400], [300]]}}, 2022)
    done = review(file, settings=NO_TAILS)
    shown = " ".join(done.out.split())
    assert "The paid link ratio from 24 months, 0.150, is erratic" in shown
    assert "The paid methods get no weight for 2023, 2024" in shown
    assert "falls by over half from one age to the next for 2022" in shown
    # Reported development and Bornhuetter-Ferguson both give 60% of premium.
    assert done.by_year(ULTIMATES, "Selected") == approx([300, 600, 900])

    insisting = review(file, settings=NO_TAILS + "weights = { paid_development = 1 }")
    assert insisting.by_year(ULTIMATES, "Selected") == approx([300, 60, 360])
