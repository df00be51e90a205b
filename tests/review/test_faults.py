"""Files that once gave a wrong answer or none. Most vary control.csv."""

import numpy as np
import pytest
from pytest import approx
from warehouses import DATA

FAULTS = DATA / "review" / "faults"
PAID, REPORTED = [2, 1.5, 1.1, 1.02], [1.4, 3200 / 2800, 1.05, 3400 / 3360]


@pytest.fixture
def reviewed(review):
    return lambda name, *arguments, **more: review(FAULTS / f"{name}.csv", *arguments, "--format", "json", **more)


def chain_ladder(segment, measure):
    to_last = np.cumprod([1, *segment["link_ratios"][measure][::-1]])
    return sum(year[measure] * factor for year, factor in zip(segment["years"], to_last, strict=True))


def test_the_control(reviewed):
    [segment] = reviewed("control").json["segments"]
    assert (chain_ladder(segment, "paid"), chain_ladder(segment, "reported")) == approx((23_562, 23_800))
    for measure in ("paid", "reported"):
        tail = np.prod(segment["tail_link_ratios"][measure])
        assert sum(year["methods"][f"{measure}_development"] for year in segment["years"]) == approx(
            tail * chain_ladder(segment, measure)
        )


@pytest.mark.parametrize(
    "name", ["severities-read-as-losses", "bare-reported-count", "reported-claims-dropped", "period-dates"]
)
def test_as_the_control(name, reviewed):
    [segment], [control] = reviewed(name).json["segments"], reviewed("control").json["segments"]
    assert segment["link_ratios"] == control["link_ratios"]
    assert segment["unpaid"] == control["unpaid"]


@pytest.mark.parametrize(
    ("name", "arguments"),
    [
        ("accident-year-as-date", []),
        ("years-numbered", []),
        ("leading-zeros-inflate", []),
        ("reported-all-zero", []),
        ("summary-table-blocks-file", []),
        ("values-column", ["--measure", "paid"]),
    ],
)
def test_as_the_controls_paid_alone(name, arguments, reviewed):
    [segment] = reviewed(name, *arguments).json["segments"]
    assert segment["link_ratios"] == {"paid": approx(PAID)}
    assert segment["ultimate"] == approx(23_562 * np.prod(segment["tail_link_ratios"]["paid"]), rel=1e-3)


@pytest.mark.parametrize(
    ("name", "note"),
    [
        ("leading-zeros-inflate", "taken as not recorded"),
        ("severities-read-as-losses", "Passed over 'Reported Severities' (E2:E16)"),
        ("summary-table-blocks-file", "Passed over 'Paid loss to date'"),
        ("side-by-side-same-ages", "Passed over 'Projected' (F3:H5)"),
        ("treaty-year-two-row-header", "Treaty years"),
    ],
)
def test_what_is_passed_over_or_assumed_is_said(name, note, reviewed):
    assert note in " ".join(reviewed(name).json["notes"])


def test_the_reading_comes_before_any_result(review):
    lines = review(FAULTS / "treaty-year-two-row-header.csv").out.splitlines()
    assert lines[0].endswith("valued at December 31, 2024, default selections")
    assert "(C3:G7) as cumulative reported, years 2020 to 2024, ages 12 to 60" in lines[2]


def test_an_absent_increment_is_zero(reviewed):
    [segment] = reviewed("increment-missing-drops-year").json["segments"]
    assert [year["paid"] for year in segment["years"]] == [3366, 2760, 4200, 3200, 1800]


def test_a_lone_diagonal_needs_a_line_or_factors(reviewed, public_warehouse):
    alone = reviewed("lone-diagonal").json
    assert (alone["segments"][0]["unpaid"], alone["total"]) == (None, None)
    assert "No estimate is given" in alone["notes"][0]
    assert (
        reviewed("lone-diagonal", "--line", "C", warehouse=public_warehouse).json["total"]["unpaid"] > 19_992 - 16_526
    )
    selected = reviewed("lone-diagonal", settings=f"[review.paid]\nfactors = {PAID}\ntail = 1").json
    assert selected["segments"][0]["years"][-1]["methods"]["paid_development"] == approx(1800 * 3.366)


def test_a_rising_reported_triangle_gets_no_tail_far_below_1(reviewed, public_warehouse):
    [segment] = reviewed("benchmark-tail-below-case", "--line", "C", warehouse=public_warehouse).json["segments"]
    assert np.prod(segment["tail_link_ratios"]["reported"]) >= 1
    assert segment["unpaid"] > segment["reported"] - segment["paid"] == 40_008


def test_two_readings_are_listed_and_a_setting_picks_one(reviewed):
    refused = reviewed("reported-claims-only")
    assert refused.status == 2
    assert '"Net Reported Claims" = "reported"' in refused.err
    [segment] = reviewed("reported-claims-only", settings='[review.columns]\n"Net Reported Claims" = "reported"').json[
        "segments"
    ]
    assert segment["years"][0]["reported"] == 2380


def test_an_unlabelled_triangle_names_the_flag(reviewed):
    assert "--measure paid" in reviewed("values-column").err


def test_one_odd_segment_is_left_out_of_a_partial_total(reviewed, review):
    found = reviewed("one-segment-blocks-all").json
    assert ([each["name"] for each in found["segments"]], list(found["left_out"])) == (["Main"], ["Tiny"])
    assert found["total"]["partial"]
    assert found["segments"][0]["link_ratios"]["reported"] == approx(REPORTED)
    assert "Total, partial" in review(FAULTS / "one-segment-blocks-all.csv").out


def test_quarterly_ages(reviewed):
    [segment] = reviewed("quarterly-ages", settings="[review]\npaid.tail = 1").json["segments"]
    assert segment["link_ratios"]["paid"][:4] == approx([3, 2, 100 / 60, 1.3])
    assert [year["ultimate"] for year in segment["years"]] == approx([200, 240])


def test_a_mid_year_valuation_is_interpolated(reviewed):
    found = reviewed("mid-year-valuation", settings="[review]\npaid.tail = 1\nweights.paid_development = 1").json
    [segment] = found["segments"]
    assert found["valuation"]["date"] == "June 30, 2024"
    # The shares still to be paid are 1 at the start, 23/33 at 12 months and 13/33 at 24.
    at_6, at_18 = (23 / 33) ** 0.5, (23 / 33 * 13 / 33) ** 0.5
    assert [year["ultimate"] for year in segment["years"][-2:]] == approx([3200 / (1 - at_18), 1800 / (1 - at_6)])


def test_a_part_earned_year_is_taken_to_the_ultimate_of_that_part(review, tmp_path):
    (tmp_path / "june.csv").write_text(
        "Paid\nAY,Premium,6,18,30\n2022,1000,100,600,800\n2023,1000,100,600\n2024,1000,100\n"
    )
    [segment] = review("june.csv", "--format", "json", settings="[review]\npaid.tail = 1").json["segments"]
    assert [year["ultimate"] for year in segment["years"]] == approx([800, 800, 400])
    assert segment["years"][-1]["premium"] == 500


def test_a_blank_case_reserve_is_called_that(reviewed):
    assert "case reserves is blank for 2020 at 60 months" in reviewed("case-blank-called-reported").err


@pytest.mark.parametrize("settings", [None, '[review]\nmethod = "mean_of_four"'])
def test_a_wild_triangle_does_not_become_a_wild_reserve(settings, review, public_warehouse):
    arguments = "--company", 9571, "--line", "R1", "--as-of", 2007, "--format", "json"
    [segment] = review(*arguments, settings=settings, warehouse=public_warehouse).json["segments"]
    # The outcome was 26,181. Its own link ratios alone give over 5 million, which is withheld.
    assert segment["unpaid"] == (None if settings else approx(26_181, rel=0.5))


def test_a_loss_ratio_that_nobody_would_believe_is_replaced_with_the_reason_first(review, long_file):
    book = {"paid": [[1, 600, 700], [2, 650], [300]], "premium": [1000, 1000, 1000]}
    found = review(long_file({"": book}, 2022), "--format", "json").json
    assert list(found["segments"][0]["years"][-1]["weights"]) == ["paid_bornhuetter_ferguson"]
    assert "the loss ratio is over 500%" in found["notes"][0]


def test_increments_and_sheets_are_said_by_flags(review, tmp_path):
    import openpyxl

    workbook = openpyxl.Workbook()
    for name, times in (("First", 1), ("Second", 2)):
        sheet = workbook.create_sheet(name)
        for row in (["AY", 12, 24, 36], [2022, 100 * times, 50, 10], [2023, 100 * times, 50], [2024, 100 * times]):
            sheet.append(row)
    workbook.save(tmp_path / "book.xlsx")
    flags = "book.xlsx", "--measure", "paid", "--sheet", "second"
    assert "--incremental" in review(*flags).err
    assert review(*flags, "--incremental", "--format", "json").json["total"]["paid"] == 260 + 250 + 200
    assert "has no sheet 'Third'; its sheets are" in review("book.xlsx", "--sheet", "Third").err
