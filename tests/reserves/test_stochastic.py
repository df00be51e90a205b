"""Mack's error and the bootstrap, on the Taylor-Ashe triangle and on awkward ones."""

import numpy as np
import pytest
from pytest import approx

from schedule_p import reserves

# Taylor and Ashe (1983), as Mack (1993) prints it.
TAYLOR_ASHE = [
    [357848, 1124788, 1735330, 2218270, 2745596, 3319994, 3466336, 3606286, 3833515, 3901463],
    [352118, 1236139, 2170033, 3353322, 3799067, 4120063, 4647867, 4914039, 5339085],
    [290507, 1292306, 2218525, 3235179, 3985995, 4132918, 4628910, 4909315],
    [310608, 1418858, 2195047, 3757447, 4029929, 4381982, 4588268],
    [443160, 1136350, 2128333, 2897821, 3402672, 3873311],
    [396132, 1333217, 2180715, 2985752, 3691712],
    [440832, 1288463, 2419861, 3483130],
    [359480, 1421128, 2864498],
    [376686, 1363294],
    [344014],
]


def test_mack():
    found = reserves.mack(TAYLOR_ASHE)
    assert (found.unpaid, found.standard_error) == approx((18_680_856, 2_447_095), abs=1)
    assert found.standard_error_by_year[[1, 2, -1]] == approx([75_535, 121_699, 1_363_155], abs=1)


def test_the_bootstrap_is_near_the_analytic_error_and_seeded():
    """England and Verrall give these errors for the over-dispersed Poisson model."""
    found = reserves.odp_bootstrap(TAYLOR_ASHE, draws=10_000)
    assert (found.draws.mean(), found.standard_error) == approx((18_680_856, 2_945_661), rel=0.04)
    by_year = [110_100, 216_043, 260_872, 303_550, 375_014, 495_378, 789_961, 1_046_514, 1_980_101]
    assert found.standard_error_by_year[1:] == approx(by_year, rel=0.04)
    again, other = (reserves.odp_bootstrap(TAYLOR_ASHE, draws=10_000, seed=seed) for seed in (0, 1))
    assert again.standard_error == found.standard_error != other.standard_error


def test_many_triangles_at_once():
    doubled = [[2 * amount for amount in row] for row in TAYLOR_ASHE]
    assert reserves.mack([TAYLOR_ASHE, doubled]).standard_error == approx([2_447_095, 4_894_190], abs=1)
    one, two = reserves.odp_bootstrap([TAYLOR_ASHE, doubled]).standard_error
    assert two == approx(2 * one, rel=0.1)


@pytest.mark.parametrize("method", [reserves.mack, reserves.odp_bootstrap])
@pytest.mark.parametrize(
    "triangle",
    [
        [[0, 0, 0], [0, 0], [0]],
        [[0, 5, 9, 9], [0, 0, 4], [3, 8], [0]],
        [[10, 8, 7, 6], [12, 9, 9], [11, 7], [-4]],
        [[10, None, 30, 33], [12, 20, 31], [11, 25], [9]],
        [[5]],
    ],
)
def test_awkward_triangles_get_an_answer_or_a_reason(method, triangle):
    found = method(triangle)
    assert np.isfinite(found.standard_error) == (found.status in ("ok", "flagged"))
    assert bool(found.reason) == (found.status != "ok")
