"""The review's two ranges, and its warnings about the tail."""

import numpy as np
import pytest
from pytest import approx
from warehouses import DATA

JSON = ("--format", "json")
STEADY = [1000, 2000, 2600, 2900, 3000, 3030, 3040, 3043]


def rows(pattern):
    return [pattern[: len(pattern) - year] for year in range(len(pattern))]


def notes(done):
    return " ".join(done.json["notes"])


@pytest.mark.parametrize(("tail", "warned"), [(1.5, True), (1.01, False)])
def test_a_tail_over_a_third_of_unpaid_is_warned_of(review, long_file, tail, warned):
    done = review(long_file({"": {"paid": rows(STEADY)}}, 2010), *JSON, settings=f"[review]\npaid.tail = {tail}")
    assert ("over a third of unpaid: 12,172 of 15,903" in notes(done)) == warned
    assert ("over a third" in notes(done)) == warned


def test_a_tail_that_one_diagonal_moves_is_remarked_on(review, long_file):
    stops = rows([1000, 2000, 3000, 4000, 5000, 6000, 7000, 7000])
    stops[1][-1], stops[2][-1] = 6000, 5000
    assert "The latest diagonal moved the paid tail past 96 months" in notes(
        review(long_file({"": {"paid": stops}}, 2010), *JSON)
    )
    assert "latest diagonal moved" not in notes(review(long_file({"": {"paid": rows(STEADY)}}, 2010), *JSON))


def test_a_triangle_with_no_scatter_still_has_a_range_around_its_estimate(review, long_file):
    [segment] = review(long_file({"": {"paid": rows(STEADY)}}, 2010), *JSON).json["segments"]
    low, middle, high = (segment["unpaid_percentiles"][at] for at in ("5", "50", "95"))
    assert low < 0.95 * middle < 1.05 * middle < high
    assert middle == approx(segment["unpaid"])


def test_the_reasonable_range_is_cut_back_to_the_range_of_outcomes(review, long_file):
    slow = long_file({"": {"paid": rows(np.cumprod([1000, 2, 1.5, 1.3, 1.25, 1.22, 1.2]).round().tolist())}}, 2010)
    [segment] = review(slow, *JSON).json["segments"]
    assert segment["reasonable_range"][1] == approx(segment["unpaid_percentiles"]["95"])
    assert "is not counted as reasonable" in review(slow).text


def test_a_late_bump_gives_a_small_tail(review):
    [segment] = review(DATA / "review" / "estimates" / "late-bump.csv", *JSON).json["segments"]
    assert 1 < np.prod(segment["tail_link_ratios"]["paid"]) < 1.08
