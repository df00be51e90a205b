"""Selections for a book that has changed, through the command."""

import numpy as np
import openpyxl
import polars as pl
import pytest
from pytest import approx
from spreadsheets import recalculated, values_of

pytestmark = pytest.mark.slow
CLOSED = np.array([30, 60, 80, 92, 100, 100])


@pytest.fixture
def book(tmp_path):
    """Each year has 100 claims that cost 1,000 in all, growing 10% a year. On the last diagonal, practice changes."""

    def write(*, stronger=1.0, faster=0):
        lines = ["accident_year,age_months,paid,reported,reported_count,closed_count,premium"]
        for year in range(6):
            for age in range(6 - year):
                is_last = year + age == 5
                closed = min(CLOSED[age] + faster * is_last, 100)
                paid = 1000 * 1.1**year * np.exp(0.02 * (closed - 100))
                case = (100 - closed) * 6 * 1.1**year * (stronger if is_last else 1)
                lines.append(f"{2019 + year},{12 * age + 12},{paid},{paid + case},100,{closed},2000")
        (path := tmp_path / "book.csv").write_text("\n".join(lines) + "\n")
        return path

    return write


TRUE = 1000 * 1.1 ** np.arange(6)
NO_TAIL = "[review]\npaid.tail = 1.0\nreported.tail = 1.0\n"


def segment(review, path, settings=""):
    return review(path, "--format", "json", settings=NO_TAIL + settings).json["segments"][0]


def by_method(found, method):
    return [year["methods"][method] for year in found["years"]]


@pytest.mark.parametrize(("measure", "change"), [("reported", {"stronger": 1.5}), ("paid", {"faster": 6})])
def test_berquist_sherman_finds_the_true_ultimates_that_development_overstates(review, book, measure, change):
    path, method = book(**change), f"{measure}_development"
    usual, chosen = segment(review, path), segment(review, path, f"{measure}.berquist_sherman = true")
    assert by_method(usual, method)[-1] > 1.05 * TRUE[-1]
    assert (usual["restated"], chosen["restated"]) == ([], [measure])
    assert by_method(chosen, method) == approx(TRUE)
    # The check shows beforehand what the selection gives.
    assert [row[f"{measure}_berquist_sherman"] for row in usual["checks"]["by_claim_counts"]] == approx(TRUE)


def test_both_restatements_together(review, book):
    settings = "severity_trend = 0.1\npaid.berquist_sherman = true\nreported.berquist_sherman = true"
    found = segment(review, book(stronger=1.5, faster=6), settings)
    assert by_method(found, "reported_development") == approx(TRUE)


def test_an_unbelievable_severity_trend_is_not_used(review, book):
    path = book()
    rows = pl.read_csv(path).with_columns(pl.col("paid", "reported") * 0.5 ** (pl.col("accident_year") - 2019))
    rows.write_csv(path)
    assert "reported_berquist_sherman" not in segment(review, path)["checks"]["by_claim_counts"][0]
    assert "needs a severity_trend" in review(path, settings="[review.reported]\nberquist_sherman = true").err


def test_frequency_times_severity_has_a_say_only_where_it_is_given_weight(review, book):
    found = segment(review, book(), "years.2024.weights = { frequency_severity = 1 }")
    assert by_method(found, "frequency_severity") == approx(TRUE)
    assert [year["weights"].get("frequency_severity") for year in found["years"]] == [None] * 5 + [1]


def test_any_number_of_years_and_link_ratios_left_out(review, book):
    path = book(faster=6)
    usual, fast = np.exp(0.6), np.exp(0.72)
    assert segment(review, path, 'average = "simple_2"')["link_ratios"]["paid"][0] == approx((usual + fast) / 2)
    found = segment(review, path, "paid.leave_out = { 12 = [2023] }")
    assert found["link_ratios"]["paid"][:2] == approx([usual, segment(review, path)["link_ratios"]["paid"][1]])
    assert found["left_out_link_ratios"] == [{"measure": "paid", "accident_year": 2023, "age_months": 12}]


def test_trend_and_rate_level_give_each_year_its_own_loss_ratio(review, book):
    def ratios(settings):
        return [year["expected_loss_ratio"] for year in segment(review, book(), settings)["years"]]

    assert ratios("loss_trend = 0.1") == approx(TRUE / 2000)
    # Rates that double before the first year change no year against another.
    assert ratios('loss_trend = 0.1\nrate_changes = { "2010-01-01" = 1.0 }') == approx(TRUE / 2000)
    found = ratios('loss_trend = 0.1\nmethod = "mean_of_four"\nrate_changes = { "2024-01-01" = 0.2 }')
    assert found[-1] / found[-2] == approx(1.1 / 1.1)


def test_policy_records(review, book, tmp_path):
    rows = [f"A,{year},10,10,yes" for year in range(2019, 2025)]
    rows += [f"B,{year},10,30,{'yes' if year > 2022 else 'no'}" for year in range(2019, 2025)]
    (tmp_path / "policies.csv").write_text("\n".join(["account,year,exposure,losses,written", *rows]))
    found = segment(review, book(), 'method = "mean_of_four"\npolicies = "policies.csv"')
    ratios = np.array([year["expected_loss_ratio"] for year in found["years"]])
    assert ratios / ratios[0] == approx([1, 1, 1, 1, 2, 2])


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ("paid.berquist_sherman = true", "needs paid losses, and two of reported, closed and open"),
        ("paid.leave_out = { 12 = [2024] }", "2024 has no link ratio from 12 months"),
        ('average = "excluding_high_low_2"', "unknown average"),
        ("loss_trend = 0.05", "there is no premium"),
        ('policies = "none.csv"', "no such file"),
    ],
)
def test_selections_that_cannot_apply(review, tmp_path, settings, message):
    (path := tmp_path / "book.csv").write_text("accident_year,age_months,paid\n2023,12,1\n2023,24,2\n2024,12,1\n")
    done = review(path, settings=f"[review]\n{settings}")
    assert done.status == 2 and message in done.err


EVERYTHING = """
loss_trend = 0.04
rate_changes = { "2021-04-01" = 0.1 }
reason = "=Reviewed <b>in full</b>"
paid.berquist_sherman = true
paid.average = "volume_4"
paid.leave_out = { 12 = [2021], 24 = [2019, 2022] }
paid.reason = "A new claims system"
reported.berquist_sherman = true
reported.leave_out = { 12 = [2022], 24 = [2022] }
years.2024 = { weights = { frequency_severity = 1, paid_bornhuetter_ferguson = 2 }, reason = "Too green" }
"""


def test_reasons_are_shown_everywhere(review, book):
    done = review(book(stronger=1.5, faster=6), settings=NO_TAIL + EVERYTHING)
    cells = " ".join(str(c.value) for sheet in openpyxl.load_workbook(done.file(".xlsx")) for row in sheet for c in row)
    for text in (done.text, done.file(".html").read_text("utf-8"), cells):
        for said in ("Reason: A new claims system", "Reason for 2024: Too green", "left out: 2022 from 12", "4.0%"):
            assert said in text
    assert "<b>in full" not in done.file(".html").read_text("utf-8")


def test_the_workbook_recalculates(review, book, public_warehouse, tmp_path):
    path = book(stronger=1.5, faster=6)
    done = review(path, "--line", "D", settings=f"[review]{EVERYTHING}", warehouse=public_warehouse).file(".xlsx")
    [values] = recalculated([openpyxl.load_workbook(done)], tmp_path)
    assert values == approx(values_of(done), rel=1e-9, abs=1e-6)
