"""The recommended estimate, its ranges, and the comparison with an earlier review."""

import json
from types import SimpleNamespace

import numpy as np
import pytest
from pytest import approx
from warehouses import DATA, query

from schedule_p.methods.reserving import accounting_date, changes, reserves
from schedule_p.methods.reserving.methods import FOUR
from schedule_p.methods.reserving.range_fits import USUAL_CORRELATION
from schedule_p.review.analysis import sensitivity
from schedule_p.review.analysis.outcomes import MEASURED_COVER

WIDE = DATA / "review" / "line-b-wide.csv"
JSON = "--format", "json"


def test_only_its_setting_gives_the_mean_of_four(review, public_warehouse):
    def segment(settings):
        return review(WIDE, "--line", "B", *JSON, settings=settings, warehouse=public_warehouse).json["segments"][0]

    old, selected = segment('[review]\nmethod = "mean_of_four"'), segment('[review]\naverage = "volume"')
    assert old["years"][-1]["weights"] == approx(dict.fromkeys(FOUR, 0.25))
    assert (old["method"], selected["method"]) == ("mean_of_four", "recommended")
    assert selected["link_ratios"] == old["link_ratios"]
    both = segment("[review]\npaid.factors = [2.5]")
    assert (both["method"], both["link_ratios"]["paid"][0]) == ("recommended", 2.5)


def test_the_total_range_lies_between_independence_and_lockstep(review, public_warehouse):
    found = review(DATA / "review" / "gl-long.csv", "--line", "H1", *JSON, warehouse=public_warehouse).json
    widths = [
        each["unpaid_percentiles"]["95"] - each["unpaid_percentiles"]["5"]
        for each in (found["total"], *found["segments"])
    ]
    assert np.linalg.norm(widths[1:]) < widths[0] < sum(widths[1:])
    low, high = found["segments"][0]["reasonable_range"]
    assert low < found["segments"][0]["unpaid"] < high


def test_ranges_on_different_bases_name_their_segments(review, long_file, public_warehouse):
    paid = [[1000, 1800, 2100, 2200], [1100, 2100, 2400], [900, 1500], [1200]]
    book = long_file({"Auto": {"paid": paid}, "Other": {"paid": paid}}, 2004)
    shown = review(book, settings='[review.segments.Auto]\nline = "B"', warehouse=public_warehouse).text
    assert "Range of Auto: The range is fitted" in shown
    assert "with no benchmark" in shown.partition("Range of Other: The range is fitted")[2]


def test_the_figures_quoted_without_a_warehouse_are_the_back_tests(public_warehouse):
    covers = (
        "select method, sum(cover * cases) / sum(cases) from reserve_backtest_summary where line = 'ALL' group by all"
    )
    measured = dict(query(public_warehouse, covers))
    assert {method: measured[method] for method in MEASURED_COVER} == approx(MEASURED_COVER, abs=0.005)
    fits = "select avg(correlation) from reserve_range_fits where data_set = 'all' and as_of_year in (1997, 2007)"
    assert query(public_warehouse, fits) == [approx((USUAL_CORRELATION,), abs=0.005)]


def test_smooth_triangles_that_disagree_have_a_wide_range(review):
    done = review(
        DATA / "review" / "faults" / "benchmark-tail-below-case.csv", *JSON, settings="[review]\npaid.tail = 1"
    )
    [segment] = done.json["segments"]
    assert segment["unpaid_percentiles"]["95"] > 1.5 * segment["unpaid_percentiles"]["5"]
    assert "Paid and reported disagree" in " ".join(done.json["notes"])


def test_an_earlier_json_gives_what_one_diagonal_back_does(review, tmp_path):
    (tmp_path / "2009.json").write_text(review(WIDE, "--as-of", 2009, *JSON).out, encoding="utf-16")
    given, default = (
        review(WIDE, *more, *JSON).json["segments"][0]["change"] for more in (["--previous", "2009.json"], [])
    )
    assert given.pop("since") == "the review at December 31, 2009"
    del default["since"]
    assert given == approx(default)
    assert given["data"] + given["assumptions"] + given["judgment"] == approx(
        given["ultimate"] - given["earlier_ultimate"]
    )
    assert "which is not before" in review(WIDE, "--as-of", 2009, "--previous", "2009.json").err


def test_an_earlier_review_of_another_name_is_named(review, long_file, tmp_path):
    book = {"paid": [[100, 200, 300], [200, 400], [300]]}
    (tmp_path / "auto.json").write_text(review(long_file({"Auto": book}, 2022), "--as-of", 2023, *JSON).out)
    done = review(long_file({"Home": book}, 2022), "--previous", "auto.json")
    assert "Since the review of 'Auto' at December 31, 2023" in done.text


@pytest.mark.parametrize("text", ["", "[1]", '{"segments": [{"name": "A"}]}'])
def test_a_previous_file_that_is_no_review(text, review, tmp_path):
    (tmp_path / "old.json").write_text(text)
    assert "old.json: is not the output of review --format json" in review(WIDE, "--previous", "old.json").err


def test_balester_and_kirschner(review, long_file, tmp_path):
    """Tables 1, 2, 8 and 16 to 21, to their rounding. Table 2's IBNR is not Table 19's ultimates less losses."""
    rows = [
        [49, 402, 504, 570, 569, 624, 652, 621, 621],
        [37, 1297, 1529, 1448, 1384, 1423, 1468, 1452],
        [122, 777, 988, 1086, 1300, 1283, 1232],
        [137, 804, 935, 888, 1064, 1131],
        [57, 751, 1407, 1510, 1759],
        [56, 830, 857, 850],
        [38, 847, 1122],
        [108, 1291],
        [114],
    ]
    factors = np.array([22.182, 1.706, 1.264, 1.181, 1.104, 1.072, 1.046, 1.025, 1.012, 1])
    then = zip(
        rows,
        [621, 1475, 1350, 1150, 1750, 1300, 1550, 1525],
        [682, 1470, 1405, 1045, 1600, 1574, 1539, 1539],
        strict=False,
    )
    ratios = (factors[:-1] / factors[1:]).tolist()
    years = [
        {"accident_year": year, "reported": row[-2], "ultimate": u, "expected_loss": e}
        for year, (row, u, e) in enumerate(then, 2004)
    ]
    earlier = {
        "name": "All business",
        "link_ratios": {"reported": ratios[:7]},
        "tail_link_ratios": {"reported": ratios[7:]},
        "years": years,
    }
    (tmp_path / "2011.json").write_text(json.dumps({"segments": [earlier]}))
    settings = (
        "[review]\nexpected_loss_ratio = 1\nreported.tail = 1.005\nreported.factors = [13, 1.4, 1.07, 1.07, 1.03, "
        "1.02, 1.015, 1.007]\n"
    )
    settings += "".join(
        f"years.{y}.ultimate = {u}\n" for y, u in enumerate([621, 1425, 1250, 1168, 1788, 1038, 1450, 1900], 2004)
    )
    book = long_file({"": {"reported": rows, "premium": [621, 1475, 1350, 1150, 1750, 1300, 1442, 1875, 1900]}}, 2004)
    done = review(book, "--previous", "2011.json", *JSON, settings=settings)
    change = done.json["segments"][0]["change"]
    assert [7758 + change["reported_actual"], 7758 + change["reported_direct"]] == approx([9458, 9618], abs=2)
    assert [change[name] for name in ("change", "data", "assumptions", "judgment")] == approx(
        [-81, 272, -49, -304], abs=2
    )
    # The indirect method emerges each year's earlier IBNR in step with the pattern.
    reported = np.array([row[-2] for row in rows[:-1]])
    ibnr = np.array([year["ultimate"] for year in years]) - reported
    before, after = 1 / factors[7::-1], 1 / factors[8:0:-1]
    assert change["reported_indirect"] == approx((ibnr * (after - before) / (1 - before)).sum())
    # Table 14. Its five-year weighted average keeps the selections from 84 months, and ours does not.
    assert done.sheet("Reported against averages")["Selected"]["Ultimate"] == approx(13_607, abs=2)

    at = reserves.Position(reported.astype(float), factors[7::-1])
    ibnr = np.array([0, 50, 67, 86, 240, 443, 703, 1417])
    assert changes.expected_indirectly(at, factors[8:0:-1], at.losses + ibnr).sum() == approx(9190, abs=2)


def test_walker_and_littmann(review, long_file):
    """Table 5's factors, and Table 7's 7% (misprinted there as 2%) as the 20th to 80th percentile of Table 9."""
    from schedule_p.methods.reserving.ranges import PERCENTILES, normal_quantile
    from schedule_p.review.analysis.outcomes import Outcomes

    high = reserves.age_to_ultimate([1.380, 1.109, 1.036, 1.022, 1.013, 1.003], 1.0)
    assert high[:-1] == approx([1.646, 1.193, 1.076, 1.038, 1.016, 1.003], abs=1e-3)
    outcomes = Outcomes(2250 + 197 * normal_quantile(PERCENTILES / 100), {}, "")
    assert [outcomes.share_below(unpaid) for unpaid in (2082, 2418)] == approx([0.2, 0.8], abs=0.005)

    # The latest three years develop by 3, and all four by 2.75.
    book = long_file({"": {"paid": [[100, 200], [100, 300], [100, 300], [100, 300], [100]]}}, 2020)
    [segment] = review(book, *JSON, settings="[review]\npaid.tail = 1").json["segments"]
    assert segment["unpaid"] == approx(175)
    assert segment["reasonable_range"][0] == approx(175)
    assert segment["reasonable_range"][1] >= 200


def test_without_a_benchmark_the_reasonable_range_tries_other_tails(review, long_file):
    """Every year develops alike, so only the tail is in doubt. Bondy's repeats the last link ratio."""
    book = long_file({"": {"paid": [[1000, 2000, 2400, 2520][:ages] for ages in (4, 3, 2, 1)]}}, 2020)
    [segment] = review(book, *JSON).json["segments"]
    assert segment["reasonable_range"][0] <= segment["unpaid"] < segment["reasonable_range"][1]
    assert segment["reasonable_range"][1] == approx(4 * 2520 * 1.05 - (2520 + 2400 + 2000 + 1000))


def test_a_range_with_nothing_to_vary_is_not_quoted(review, long_file):
    book = long_file({"": {"paid": [[1000, 2000, 2000, 2000][:ages] for ages in (4, 3, 2, 1)]}}, 2020)
    assert "Unpaid is 1,000. The triangles offer no other assumptions to test." in review(book).text


def test_horowitz():
    """Exhibit 4, Tables 2 to 4, and Exhibits 5 and 6."""
    recast = np.array([432_240, 435_201, 436_938, 420_142, 407_135, 378_238, 333_522, 282_850, 223_988, 148_006.0])
    factors = np.array([1, 1.003791, 1.016286, 1.044689, 1.090352, 1.168780, 1.297521, 1.522349, 1.958953, 2.957307])
    volume = np.array([0.613677, 0.643548, 0.662688, 0.703464, 0.713430, 0.712001, 0.763947, 0.841387, 0.903292, 1])
    assert accounting_date.bornhuetter_ferguson(recast[-1], factors[-1], 432_407) == approx(434_197, abs=1)
    assert accounting_date.cape_cod(recast, recast * volume, factors) == approx(437_867, abs=1)
    after_a_year = [225_070, 220_412, 224_266, 220_672, 227_359, 228_311, 222_960, 218_591, 223_988]
    case_reserves = [91_421, 95_895, 99_240, 105_526, 106_344, 106_158, 113_574, 124_946, 133_888]
    emerged = accounting_date.Emergence(
        np.column_stack([[148_006] * 9, after_a_year]), np.column_stack([case_reserves] * 2)
    )
    assert accounting_date.to_ultimate(emerged)[0] == approx(1.509636, abs=1e-5)


def test_steady_triangles_give_the_same_unpaid_by_accounting_date(review):
    [segment] = review(DATA / "review" / "faults" / "control.csv", *JSON).json["segments"]
    assert segment["accounting_date_unpaid"]["accounting_date_reported"] == approx(segment["unpaid"], rel=1e-3)


def test_each_accounting_date_method_takes_its_own_measures_tail(review):
    def ultimates(paid, reported):
        settings = f"[review]\npaid.tail = {paid}\nreported.tail = {reported}"
        [segment] = review(DATA / "review" / "faults" / "control.csv", *JSON, settings=settings).json["segments"]
        paid = sum(year["paid"] for year in segment["years"])
        return np.array(
            [paid + segment["accounting_date_unpaid"][f"accounting_date_{m}"] for m in ("paid", "reported")]
        )

    assert ultimates(1.1, 1.02) / ultimates(1, 1) == approx([1.1, 1.02])


def test_another_average_moves_only_the_books_own_share_of_a_link_ratio(monkeypatch):
    """The book's own ratios have a quarter of the weight. The second is selected at 1.2, over a default of 1.18."""
    pattern = SimpleNamespace(
        factors=np.array([1.7, 1.2]),
        blend=SimpleNamespace(
            link_ratios=np.array([1.7, 1.18]), own=np.array([2.0, 1.1]), own_weight=np.array([0.25, 0.25])
        ),
    )
    averages = {"volume": np.array([1.8, 1.1]), "volume_5": np.array([2, 1.2]), "volume_3": np.array([2.4, 1.3])}
    monkeypatch.setattr(sensitivity, "averages_of", lambda *_: averages)
    assert sensitivity._link_ratios(pattern, np.fmin.reduce) == approx([1.65, 1.18])
    assert sensitivity._link_ratios(pattern, np.fmax.reduce) == approx([1.8, 1.23])


def steady(shares, last=1.0):
    """Six years of one pattern, with the latest diagonal scaled."""
    return [
        [share * (last if age == 5 - row else 1) for age, share in enumerate(shares[: 6 - row])] for row in range(6)
    ]


@pytest.mark.parametrize(
    ("changed", "sentence"),
    [
        ({}, None),
        ({"reported": 1.3}, "Case reserves look stronger"),
        ({"closed count": 0.85, "paid": 0.85}, "Claims are closing more slowly"),
    ],
)
def test_a_shift_in_practice_is_put_in_a_sentence(changed, sentence, review, long_file):
    patterns = {
        "paid": [2000, 4000, 6000, 7000, 7500, 7800],
        "reported": [5000, 7000, 7800, 8000, 8100, 8100],
        "reported count": [80, 100, 100, 100, 100, 100],
        "closed count": [40, 60, 80, 90, 95, 98],
    }
    found = review(
        long_file({"": {name: steady(each, changed.get(name, 1)) for name, each in patterns.items()}}, 2019), *JSON
    ).json
    shifts = [note for note in found["notes"] if "earlier years'" in note]
    assert any(sentence in note for note in shifts) if sentence else not shifts
    if not changed:
        newest = found["segments"][0]["years"][-1]
        expected = {
            "paid_to_reported": 0.4,
            "closure_rate": 0.5,
            "average_case": 75,
            "severity": newest["ultimate"] / 100,
        }
        assert {name: newest["diagnostics"][name] for name in expected} == approx(expected)
