"""The review and the tables give one estimate, and selections lie over it."""

import json

import numpy as np
import pytest
from pytest import approx
from warehouses import DATA, SAMPLE, tables_of

from schedule_p.engine.quoting import literal
from schedule_p.review.analysis.whole_book import review_book
from schedule_p.review.company import company_book
from schedule_p.settings import Settings
from schedule_p.tables.industries import PUBLIC, TABLES, Industries, figures_query

ESTIMATES = DATA / "review" / "estimates"
JSON = "--format", "json"
NEEDED = (*TABLES, "companies", "company_triangles", "part_1", "suspect_years", "statement_books", "reserve_estimates")


def compared(tables, where, books):
    """Each chosen row of `reserve_estimates` is what the review of that company gives. Returns the reviews."""
    db = tables.connect(*NEEDED)
    industries, parts = Industries(db), []
    rows = db.sql(
        "select company_code, line, statement_year, unpaid, unpaid_low, unpaid_high from reserve_estimates "
        f"where {where} order by md5(company_code || line || statement_year) limit {books}"
    ).fetchall()
    assert len(rows) == books
    for code, line, year, unpaid, low, high in rows:
        book = company_book(db, code, line, year, industries)
        [part] = review_book(book, Settings(), lambda *at, code=code: industries.of(*at, without=code)).parts
        assert part.results.total["unpaid"] == approx(unpaid), (code, line, year)
        if low is not None and unpaid:
            assert (part.outcomes.at(5), part.outcomes.at(95)) == approx((low, high)), (code, line, year)
        parts.append(part.review)
    return parts


def test_the_review_gives_the_tables_estimate_on_the_public_data(public_tables):
    assert all(
        each.industry.leaves_out for each in compared(public_tables, "statement_year > 1988 and line != 'F1'", 25)
    )
    compared(public_tables, "company_code in ('8427', '9571') and line in ('H1', 'R1') and statement_year = 2007", 2)


def test_the_review_gives_the_tables_estimate_on_statements_that_restate(sample_tables):
    compared(sample_tables, "true", 15)


@pytest.mark.slow
def test_a_few_companies_take_the_public_benchmark_or_their_older_statements(tmp_path):
    codes = "90010", "90040", "90041"
    for path in SAMPLE.glob("*-part-*.csv"):
        header, *rows = path.read_text(encoding="utf-8").splitlines()
        kept = [row for row in rows if row.split(",")[0] in codes]
        (tmp_path / path.name).write_text("\n".join([header, *kept]), encoding="utf-8")
    tables = tables_of(tmp_path / "out", sorted(tmp_path.glob("*.csv")))
    assert all(each.industry.stands_in for each in compared(tables, "line in ('B', 'D', 'H1')", 4))
    for each in compared(tables, "line = 'H2' and statement_year = 2010", 1):
        assert (each.industry, each.segment.years[0], each.segment.history) == (None, 1998, 3)
        paid = each.segment.triangles["paid"]
        assert each.patterns["paid"].factors[-1] == approx(paid[:4, 9].sum() / paid[:4, 8].sum())


def test_the_packaged_benchmarks_are_the_public_datas(public_tables):
    """If this fails, run benchmarks/public_benchmarks.py."""
    db = public_tables.connect(*TABLES)
    for name, rows in {"figures": figures_query(db), "reserve_range_fits": "from reserve_range_fits"}.items():
        built, packaged = (
            db.sql(f"from ({each}) order by all").to_arrow_table()
            for each in (rows, f"from {literal(PUBLIC / f'{name}.parquet')}")
        )
        assert built.schema == packaged.schema
        for ours, theirs in zip(built.columns, packaged.columns, strict=True):
            if ours.type == "double":
                np.testing.assert_allclose(ours, theirs, rtol=1e-6, atol=1e-9)
            elif name == "figures":
                assert ours == theirs


@pytest.mark.parametrize("line", [(), ("--line", "H1")])
def test_selecting_what_was_already_chosen_changes_nothing(line, review, public_warehouse):
    def segment(settings=None):
        done = review(ESTIMATES / "small-book.csv", *line, *JSON, settings=settings, warehouse=public_warehouse)
        return done.json["segments"][0]

    default = segment()
    years, ratios = default["years"], default["link_ratios"]
    weights = ", ".join(f"{name} = {weight}" for name, weight in years[8]["weights"].items())
    same = f"""[review]
    paid.factors = {json.dumps(ratios["paid"])}
    reported.tail = {np.prod(default["tail_link_ratios"]["reported"])}
    years.2015.ultimate = {years[0]["ultimate"]}
    years.2023.weights = {{ {weights} }}
    years.2024.expected_loss_ratio = {years[9]["expected_loss_ratio"]}
    """
    assert [year["ultimate"] for year in segment(same)["years"]] == approx([year["ultimate"] for year in years])
    pinned = segment("[review.years.2016]\nultimate = 1000")
    assert pinned["unpaid"] == approx(default["unpaid"] + 1000 - years[1]["ultimate"])


@pytest.mark.parametrize("settings", [None, "[review.paid]\ntail = 1.02"])
def test_identical_years_show_no_change(settings, review):
    change = review(ESTIMATES / "steady.csv", *JSON, settings=settings).json["segments"][0]["change"]
    assert [change[name] for name in ("change", "data", "assumptions", "judgment")] == approx([0] * 4, abs=1e-6)
    assert [change[f"paid_{name}"] for name in ("actual", "direct", "indirect")] == approx([31_580] * 3)


def test_one_recovery_leaves_no_year_negative(review):
    found = review(ESTIMATES / "one-recovery.csv", *JSON).json
    assert [year["unpaid"] for year in found["segments"][0]["years"][:5]] == [0] * 5
    assert any("unpaid is taken as zero" in note for note in found["notes"])


def test_the_screen_shows_every_age(review):
    assert {"144-156", "156-168", "168-"} <= set(review(ESTIMATES / "late-bump.csv").out.split())


def test_the_selection_follows_from_what_the_screen_shows(review, public_warehouse):
    lines = review("--company", 353, "--line", "C", "--as-of", 1997, warehouse=public_warehouse).out.splitlines()

    def row(start):
        [line] = [line for line in lines if line.startswith(start)]
        return [float(cell.rstrip("%").replace(",", "")) for cell in line.removeprefix(start).split()]

    own, industry, weight, selected = (
        np.array(row(f"Paid, {name} ")) for name in ("own", "industry", "weight on own", "selected")
    )
    assert 10 < weight[3] < 90
    assert selected == approx(weight / 100 * own + (1 - weight / 100) * industry, abs=0.003)
    _, *methods, ultimate, _, _ = row("1997 ")
    assert len(methods) == 6
    assert ultimate == approx(np.median(methods), abs=1)


def test_the_review_says_when_a_book_is_unlike_the_industry(review, long_file, public_warehouse):
    slow = [[10, 200, 600, 1200, 2000][: 5 - row] for row in range(5)]
    slow[3][0] = 0.01
    found = review(long_file({"": {"paid": slow}}, 2003), "--line", "D", *JSON, warehouse=public_warehouse).json
    assert "This book is unlike the industry" in found["notes"][0]
    assert found["segments"][0]["link_ratios"]["paid"][1:] == approx([3, 2, 5 / 3])


@pytest.mark.slow
def test_a_very_large_book_gives_the_same_results_without_the_working(review, long_file, monkeypatch):
    file = long_file({f"S{n}": {"paid": [[100, 200 + n, 260], [110, 230], [90]]} for n in range(10)}, 2022)
    full = review(file, *JSON)
    monkeypatch.setattr("schedule_p.review.analysis.whole_book.MOST_CELLS_IN_FULL", 50)
    brief = review(file, *JSON)
    assert brief.json["total"] == full.json["total"]
    assert "Reviewed 10 of 10 segments" in brief.err
    assert brief.sheet("Unpaid by segment")["Total"]["Unpaid"] == approx(full.json["total"]["unpaid"])
    assert "Selected link ratios" in brief.workbook.sheetnames
    assert "Paid link ratios" not in brief.workbook.sheetnames
