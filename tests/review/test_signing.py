"""What an actuary who signs the default relies on: that repeating it changes nothing, and that its notes are true."""

import json
import shutil

import duckdb
from pytest import approx
from warehouses import DATA

from schedule_p.review.company import company_book
from schedule_p.tables.industries import TABLES, Industries

BOOK = DATA / "review" / "estimates" / "small-book.csv"
JSON = "--format", "json"


def test_repeating_the_default_leaves_the_reasonable_range(review, sample_warehouse):
    def segment(settings=None):
        return review(BOOK, "--line", "H1", *JSON, settings=settings, warehouse=sample_warehouse).json["segments"][0]

    def weights(year):
        return ", ".join(f"{name} = {weight}" for name, weight in year["weights"].items())

    default = segment()
    lines = [
        *(f"years.{each['accident_year']}.ultimate = {each['ultimate']:.0f}" for each in default["years"][::2]),
        *(f"years.{each['accident_year']}.weights = {{ {weights(each)} }}" for each in default["years"][1::2]),
        *(f"{name}.factors = {json.dumps(ratios)}" for name, ratios in default["link_ratios"].items()),
    ]
    found = segment("\n".join(["[review]", *lines]))
    assert default["reasonable_range"][1] > 1.05 * default["unpaid"]
    assert found["reasonable_range"] == approx(default["reasonable_range"], abs=3)
    assert found["from_tails"] == approx(default["from_tails"])


def test_an_ultimate_that_departs_from_the_default_has_no_alternatives(review, long_file):
    file = long_file({"": {"paid": [[100, 200, 220], [100, 150], [100]]}}, 2022)
    years = "\n".join(f"years.{year}.ultimate = 300" for year in (2022, 2023, 2024))
    assert review(file, *JSON, settings=f"[review]\n{years}").json["segments"][0]["reasonable_range"] == [430, 430]


def test_the_screen_gives_the_industrys_tail_and_what_scales_it(review, sample_warehouse):
    done = review(BOOK, "--line", "H1", warehouse=sample_warehouse)
    [scaled] = [float(line.split()[-1]) for line in done.out.splitlines() if line.startswith("Paid, industry")]
    tail, *_, relativity = done.text.split("in logarithms. Paid: ")[1].split()[:6]
    assert 1 + (float(tail.rstrip(",")) - 1) * float(relativity.rstrip(".")) == approx(scaled, abs=0.003)


def test_a_review_says_when_an_earlier_release_built_the_warehouse(review, sample_warehouse, tmp_path):
    (older := tmp_path / "older").mkdir()
    with duckdb.connect(shutil.copyfile(sample_warehouse / "schedule_p.duckdb", older / "schedule_p.duckdb")) as db:
        db.execute("drop table statement_books; alter table reserve_range_fits drop column constant")
    for warehouse, is_older in ((older, True), (sample_warehouse, False)):
        found = review(BOOK, "--line", "H1", *JSON, warehouse=warehouse).json
        assert any("Run schedule-p run again" in note for note in found["notes"]) == is_older
        assert ("with no benchmark" in found["segments"][0]["range_basis"]) == is_older
    before_results = review(BOOK, "--line", "H1", warehouse=older).text.split("Link ratios")[0]
    assert "Warning, Benchmarks: The warehouse is from an earlier version" in before_results


def test_premium_is_called_suspect_only_from_the_year_that_showed_it(public_tables):
    db = public_tables.connect(*TABLES, "companies", "company_triangles", "part_1", "suspect_years", "statement_books")
    for year, is_suspect in ((2001, False), (2002, True)):
        book = company_book(db, "1767", "D", year, Industries(db))
        [segment] = book.segments
        assert (segment.premium[segment.years == 2001] > 0).tolist() == [not is_suspect]
        assert any("suspect" in note for note in book.notes) == is_suspect


def test_the_screen_says_when_the_tail_is_raised_above_the_blend(review, long_file, sample_warehouse):
    def screen(reserve):
        paid = [[100, 200, 250, 250, 250, 250, 250, 250, 250, 250][: 10 - row] for row in range(10)]
        file = long_file({"": {"paid": paid, "reported": [[each + reserve for each in row] for row in paid]}}, 2001)
        return review(file, "--line", "B", warehouse=sample_warehouse).text

    assert "raised to pay most of the case reserves" in screen(50)
    assert "raised to pay" not in screen(0)
