"""A listing through the `review` command."""

import doctest
import json
import zipfile
from pathlib import Path

import numpy as np
import polars as pl
import pytest

from schedule_p import claims, cli
from schedule_p.readers.listings.example import invented_listing

pytestmark = pytest.mark.slow
LISTING = invented_listing(200)
NET = pl.col("Paid") + pl.col("Case reserve") - pl.col("Recoveries")
IS_LATEST = pl.col("Valuation date").dt.year() == 2024


@pytest.fixture
def review(tmp_path, capsys, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def review(rows, *options, settings=""):
        """The JSON, or the error."""
        rows.write_csv("run.csv")
        Path("own.toml").write_text(f"[review.claims]\n{settings}")
        status = cli.main(["review", "run.csv", "--format", "json", "--config", "own.toml", *options])
        printed = capsys.readouterr()
        return printed.err if status else json.loads(printed.out)

    return review


def test_a_listing_is_reviewed_as_its_limited_triangles_are(review):
    triangles = LISTING.group_by(accident_year=pl.col("Loss date").dt.year(), valuation_date="Valuation date").agg(
        paid=(pl.col("Paid") - pl.col("Recoveries")).clip(upper_bound=50_000).sum(),
        reported=NET.clip(upper_bound=50_000).sum(),
    )
    found, expected = review(LISTING, "--limit", "50000"), review(triangles.sort("accident_year", "valuation_date"))
    assert found["total"]["unpaid"] == pytest.approx(expected["total"]["unpaid"])
    checks = found["segments"][0]["checks"]
    by_claim = ["by_claim_counts", "ibnr_split", "large_claims", "excess", "open_claims", "claim_sizes"]
    assert list(checks) == ["effect_tests", *by_claim]
    assert list(expected["segments"][0]["checks"]) == ["effect_tests"]
    assert sum(row["unreported"] + row["on_known"] for row in checks["ibnr_split"]) == pytest.approx(
        found["total"]["ibnr"]
    )
    over = LISTING.filter(IS_LATEST).select((NET - 50_000).clip(0).sum()).item()
    assert sum(row["losses"] for row in checks["excess"]) == pytest.approx(over)
    assert sum(row["understated"] for row in checks["large_claims"]) > 0
    assert checks["open_claims"][0]["claims"] == LISTING.filter(IS_LATEST, Status="Open").height


def test_limits_by_year_and_premium(review):
    found = review(LISTING, settings="limit = {2015 = 1e4, 2024 = 2e4}\npremium = {2024 = 7e5}")["segments"][0]
    assert [row["limit"] for row in found["checks"]["excess"]] == [1e4] * 9 + [2e4]
    assert [year["premium"] for year in found["years"]] == [None] * 9 + [7e5]


def test_a_year_at_a_raised_limit_is_not_developed_as_the_years_at_the_old_one_were(review):
    raised = review(LISTING, settings="limit = {2015 = 1e4, 2020 = 25e4}")["segments"][0]
    low, high = (review(LISTING, "--limit", limit)["segments"][0] for limit in ("10,000", "250,000"))
    assert raised["link_ratios"] == high["link_ratios"] != low["link_ratios"]
    assert [year["paid"] for year in raised["years"]] == [year["paid"] for year in low["years"][:5] + high["years"][5:]]
    unpaid = [sum(year["unpaid"] for year in each["years"][5:]) for each in (raised, high)]
    assert unpaid[0] == pytest.approx(unpaid[1], rel=0.02)


def test_between_year_ends_the_limits_exhibits_stand_at_the_last_one(review):
    date = pl.col("Valuation date")
    rows = LISTING.with_columns(date.replace(pl.date(2024, 12, 31), pl.date(2024, 6, 30))).filter(
        date >= pl.col("Report date")
    )
    now, then = (review(rows, "--limit", "5e4", *more)["segments"][0]["checks"] for more in ([], ["--as-of", "2023"]))
    assert now["excess"] == then["excess"] and "ibnr_split" not in now


def test_terms_that_cannot_apply(review):
    triangles = pl.DataFrame({"accident_year": [2023, 2023, 2024], "age_months": [12, 24, 12], "paid": [1, 2, 1]})
    assert "--limit: needs a listing" in review(triangles, "--limit", "5")
    assert "review.claims.limit: needs a listing" in review(triangles, settings="limit = 5")
    assert "above 0" in review(LISTING, "--limit", "0")
    assert "give one for 2015 too" in review(LISTING, settings="limit = {2020 = 5}")


def test_lifetime_claims_and_no_trace_of_a_claimant(review, tmp_path):
    rows = LISTING.with_columns(Claimant=pl.lit("Zzyzx"), DOB=pl.lit("07/19/61"), Sex=pl.lit("F"), annual_payment=100)
    rows = rows.with_columns(
        Status=pl.when(pl.col("Claim number") == "GL-100001").then(pl.lit("Open")).otherwise("Status")
    )
    review(rows, "--write-map", "map.toml")
    found = review(rows, "--map", "map.toml", settings="smoothed_tail = true\nclosing_years = [8, 50]")
    checks = found["segments"][0]["checks"]
    each = claims.lifetime_claims([63], 100, male=0, inflation=0.04, timing="middle").unpaid[0]
    assert sum(row["static"] for row in checks["lifetime_claims"]) == pytest.approx(
        each * rows.filter(IS_LATEST, Status="Open").height
    )
    assert all(row["trended"] > row["static"] for row in checks["lifetime_claims"])
    assert len(checks["other_tails"]) == 5
    assert "other_tails" not in review(rows, "--limit", "5e4", "--save-to", "limited")["segments"][0]["checks"]
    with zipfile.ZipFile(found["workbook"]) as workbook:
        written = [workbook.read(name).decode() for name in workbook.namelist() if name.endswith(".xml")]
    written += [json.dumps(found), Path(found["page"]).read_text("utf-8"), (tmp_path / "map.toml").read_text()]
    assert "Claims paid for life" in written[-2]
    assert not [text for text in written for secret in ("Zzyzx", "07/19/61", "1961-07", "GL-100") if secret in text]


def test_mortgages(review):
    # Of each quarter's ten loans, six cure a quarter later. A quarter after that, three are claims and one cures.
    quarter, loan, age = np.indices((8, 10, 8)).reshape(3, -1)
    is_claim, is_open = (loan >= 7) & (age >= 2), age < np.where(loan < 6, 1, 2)
    start = pl.date(2023, 1, 10)
    rows = pl.DataFrame({"quarter": quarter, "age": age, "loan_id": 10 * quarter + loan, "paid": 55 * is_claim})
    rows = rows.with_columns(
        delinquency_date=start.dt.offset_by(pl.format("{}q", "quarter")),
        valuation_date=pl.date(2023, 3, 1)
        .dt.offset_by(pl.format("{}q", pl.col("quarter") + pl.col("age")))
        .dt.month_end(),
        status=np.where(is_open, "Delinquent", np.where(is_claim, "Claim", "Cured")),
        risk_in_force=50,
    ).filter(pl.col("quarter") + pl.col("age") < 8)
    found = review(rows.drop("quarter", "age"))["segments"][0]["checks"]["mortgages"]
    assert [row["unpaid"] for row in found] == pytest.approx([0] * 6 + [165, 165])
    assert (found[-1]["report_quarter"], found[-2]["delinquent"]) == ("2024 Q4", 4)


def test_the_page_names_every_function_and_its_examples_run():
    page = Path(__file__).parents[2] / "docs" / "claims.md"
    assert [name for name in claims.__all__ if f"`{name}`" not in page.read_text("utf-8")] == []
    assert tuple(doctest.testfile(str(page), module_relative=False, encoding="utf-8")) == (0, 3)
