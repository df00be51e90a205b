"""Tails year by year, and tails that need a flag."""

import numpy as np
import pytest

from schedule_p import tails
from schedule_p.methods.tails.runoff import tail_link_ratios


@pytest.mark.parametrize("tail", [0.97, 1.0, 1.04, 1.6])
def test_a_pattern_multiplies_to_its_tail(tail):
    ratios = tail_link_ratios([1.5, 1.2, 1.1, 1.05, 1.03], tail)
    assert (len(ratios), ratios.prod()) == (24, pytest.approx(tail))
    assert (np.diff(np.abs(ratios - 1)) <= 0).all()


@pytest.mark.parametrize(("last", "status"), [(1.0004, "flagged"), (1.0006, "flagged"), (1.012, "ok")])
def test_a_ratio_near_the_cut_off_is_flagged(last, status):
    assert tails.exponential([1.4, 1.2, 1.1, 1.05, 1.025, last]).status == status


@pytest.mark.parametrize(("fall", "status"), [(5, "flagged"), (90, "ok")])
def test_case_reserves_that_hardly_fall_are_flagged(fall, status):
    assert tails.sherman_boor([[800, 900, 1000]], [[130 + 2 * fall, 130 + fall, 130]]).status == status


def test_a_list_of_triangles_with_rows_of_unequal_length():
    assert tails.average_link_ratios([[[1, 2], [3]], [[1, 3], [5]]]).tolist() == [[2], [3]]
