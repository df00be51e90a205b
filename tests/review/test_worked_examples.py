"""The papers' reserve examples, from a file and settings to the cells of the workbook."""

import numpy as np
import pytest
from paper_figures import Example

from schedule_p.methods.reserving import reserves
from schedule_p.methods.reserving.methods import STANDARD
from schedule_p.methods.triangles.measures import RECORDED

MEASURES = {"paid": "Paid", "incurred": "Reported"}
ULTIMATES = "Ultimates by method"


@pytest.mark.parametrize("line", "abc")
def test_basic_track(line, review, long_file):
    example = Example(f"reserve-basic-track-line-{line}")
    given = example.inputs
    book = long_file({"": {name: given[name] for name in ("paid", "incurred", "premium")}}, 2001)
    settings = f"""[review]
    method = "mean_of_four"
    average = "simple_3"
    expected_loss_ratio = {given["expected_loss_ratio"]}
    paid.tail = "bondy"
    reported.tail = "bondy"
    """
    done = review(book, settings=settings)
    results = {}
    for key, name in MEASURES.items():
        results |= {
            f"{key}_simple": done.factors(name, "Simple, all years")[:-1],
            f"{key}_simple_3": done.factors(name, "Simple, latest 3")[:-1],
            f"{key}_excluding_high_low": done.factors(name, "Without high and low")[:-1],
            f"{key}_age_to_ultimate": done.factors(name, "To ultimate"),
            f"{key}_development_ultimate": done.by_year(ULTIMATES, f"Development: {name}"),
            f"{key}_bf_ultimate": done.by_year(ULTIMATES, f"Bornhuetter-Ferguson: {name}"),
        }
    total = done.sheet("Unpaid losses")["Total"]
    example.check(
        **results,
        selected_ultimate=done.by_year(ULTIMATES, "Selected"),
        total_ultimate=total["Ultimate"],
        total_reserve=total["Unpaid"],
        total_ibnr=total["IBNR"],
    )


def test_basic_track_contrast_of_methods():
    example = Example("reserve-basic-track-method-contrast")
    expected = example.inputs["expected_reported"] + example.inputs["expected_ibnr"]
    reported = np.array(example.inputs["actual_reported"], dtype=float)
    at = reserves.Position(reported, np.full(2, expected / example.inputs["expected_reported"]))
    ultimates = {
        method: reserves.ultimate_by(method, dict.fromkeys(RECORDED, at), np.full(2, expected)) for method in STANDARD
    }
    example.check(
        expected_loss_ibnr=ultimates["expected_loss_ratio"] - reported,
        bf_ibnr=ultimates["reported_bornhuetter_ferguson"] - reported,
        development_ibnr=ultimates["reported_development"] - reported,
    )


def test_sample_review_with_alae(review, long_file):
    example = Example("reserve-sample-review")
    given = example.inputs
    # The review develops its Prior row as a seventh accident year.
    book = long_file({"": Example("factors-sample-review").inputs | {"premium": given["premium"]}}, 2002)
    settings = "".join(
        f"[review.{measure}]\nfactors = {given[f'{key}_selected']}\ntail = {given['tail']}\n"
        for measure, key in (("paid", "paid"), ("reported", "incurred"), ("alae", "alae"))
    )
    # It selects what is reported for the four oldest years, and paid development for the rest.
    for index, ratio in enumerate(given["expected_loss_ratio"]):
        choice = f"ultimate = {given['incurred_latest'][index]}" if index < 4 else "weights.paid_development = 1"
        settings += f"[review.years.{2002 + index}]\nexpected_loss_ratio = {ratio}\n{choice}\n"
    done = review(book, settings=settings)

    results = {}
    for key, name in MEASURES.items():
        results |= {
            f"{key}_age_to_ultimate": done.factors(name, "To ultimate"),
            f"{key}_development_ultimate": done.by_year(ULTIMATES, f"Development: {name}"),
            f"{key}_bf_ultimate": done.by_year(ULTIMATES, f"Bornhuetter-Ferguson: {name}"),
        }
    total = done.sheet("Unpaid losses")["Total"]
    assert done.by_year(ULTIMATES, "Selected") == pytest.approx(given["selected_ultimate_loss"], abs=0.5)
    example.check(
        **results,
        alae_age_to_ultimate=done.factors("Paid ALAE", "To ultimate"),
        alae_development_ultimate=done.by_year("ALAE", "Ultimate ALAE: Development"),
        loss_ratio_pct=100 * np.array(done.by_year("Unpaid losses", "Loss ratio")),
        ibnr_total=total["IBNR"],
        loss_reserve_total=total["Unpaid"],
        alae_reserve_total=done.sheet("ALAE")["Total"]["Unpaid: ALAE"],
    )


def test_case_study_apart_and_combined(review, long_file):
    example = Example("reserve-gl-case-study")
    given = example.inputs
    names = {"light": "Light", "heavy": "Heavy", "total": "Combined"}
    segments = {
        book.title(): {key: given[f"{book}_{key}"] for key in MEASURES} | {"premium": given["premium"][book]}
        for book in names
    }
    book_file = long_file(segments, 2002)

    def reviewed(*measures):
        """Bornhuetter-Ferguson for the years given a loss ratio, and development for the others."""

        def weights(method):
            return "".join(f"weights.{measure}_{method} = 1\n" for measure in measures)

        settings = f'[review]\naverage = "simple_3"\n{weights("development")}'
        for book, name in names.items():
            tails = given["tail"]
            settings += f"[review.segments.{name}]\n"
            settings += f"paid.tail = {tails[f'{book}_paid']}\nreported.tail = {tails[f'{book}_incurred']}\n"
            for year, ratio in given["bf_expected_loss_ratio"][book].items():
                settings += f"[review.segments.{name}.years.{year}]\nexpected_loss_ratio = {ratio}\n"
                settings += weights("bornhuetter_ferguson")
        return review(book_file, settings=settings)

    results = {}
    for key, measure in MEASURES.items():
        done = reviewed(measure.lower())
        for book, name in names.items():
            years = len(given["bf_expected_loss_ratio"][book])
            results |= {
                f"{book}_{key}_age_to_ultimate": done.factors(measure, "To ultimate", name),
                f"{book}_{key}_development_ultimate": done.by_year(ULTIMATES, f"Development: {measure}", name),
                f"{book}_{key}_bf_ultimate": done.by_year(ULTIMATES, f"Bornhuetter-Ferguson: {measure}", name)[-years:],
                f"{book}_{key}_ibnr": done.sheet("Unpaid losses", name)["Total"]["IBNR"],
            }
    both = reviewed("paid", "reported").sheet("Unpaid by segment")
    as_one, apart = both["Combined, reviewed as one"]["IBNR"], both["Total"]["IBNR"]
    example.check(
        **results,
        ibnr_combined_book=as_one,
        redundancy_combined_book=given["carried_ibnr"] - as_one,
        ibnr_light_plus_heavy=apart,
        redundancy_light_plus_heavy_recomputed=given["carried_ibnr"] - apart,
    )


BOOT_CAMP = '[review]\naverage = "simple_5"\npaid.tail = 1.0\n'


def test_boot_camp_chain_ladder(review, long_file):
    example = Example("bootcamp-paid-chain-ladder")
    expected, tolerance = dict(example.expected), example.tolerance
    done = review(long_file({"": {"paid": example.inputs["cumulative_paid"]}}, 2007), settings=BOOT_CAMP)

    def factors(row, printed):
        assert done.factors("Paid", row)[: len(printed)] == pytest.approx(printed, abs=tolerance["factor_abs"]), row

    rows = {
        "simple_all": "Simple, all years",
        "simple_3": "Simple, latest 3",
        "simple_5": "Simple, latest 5",
        "volume_3": "Volume, latest 3",
        "simple_5_ex_high_low": "Middle 3 of latest 5",
    }
    for average, printed in expected.pop("averages").items():
        factors(rows[average], printed)
    for year, printed in enumerate(expected.pop("link_ratios"), 2007):
        factors(year, printed)
    factors("Selected", expected.pop("selected"))
    factors("To ultimate", expected.pop("cdf_12_to_108_months"))
    for key, heading in (("ultimate", "Ultimate"), ("reserve", "Unpaid")):
        printed = expected.pop(f"{key}_2008_to_2016")
        assert done.by_year("Unpaid losses", heading)[1:] == pytest.approx(printed, abs=tolerance["amount_abs"])
    total = done.sheet("Unpaid losses")["Total"]
    totals = {
        "total_ultimate": total["Ultimate"],
        "total_reserve": total["Unpaid"],
        "total_ibnr": total["Unpaid"] - example.inputs["total_case_reserves"],
    }
    assert totals == pytest.approx(expected, abs=tolerance["total_abs"])


def test_boot_camp_bornhuetter_ferguson(review, long_file):
    example = Example("bootcamp-paid-bornhuetter-ferguson")
    given = example.inputs
    book = long_file({"": {"paid": given["cumulative_paid"], "premium": given["earned_premium"]}}, 2007)
    selections = f"expected_loss_ratio = {given['expected_loss_ratio']}\nweights.paid_bornhuetter_ferguson = 1\n"
    done = review(book, settings=BOOT_CAMP + selections)
    total = done.sheet("Unpaid losses")["Total"]
    example.tolerance = {
        key: example.tolerance["factor_abs" if key == "unpaid_factor" else "amount_abs"] for key in example.expected
    }
    example.check(
        expected_loss=done.by_year(ULTIMATES, "Expected loss ratio"),
        unpaid_factor=1 - np.array(done.factors("Paid", "Share of ultimate"))[::-1],
        unpaid=done.by_year("Unpaid losses", "Unpaid"),
        ultimate=done.by_year("Unpaid losses", "Ultimate"),
        total_expected_loss=done.sheet(ULTIMATES)["Total"]["Expected loss ratio"],
        total_unpaid=total["Unpaid"],
        total_ultimate=total["Ultimate"],
        total_ibnr=total["Unpaid"] - given["total_case_reserves"],
    )
