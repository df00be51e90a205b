import numpy as np
import pytest
from numpy.testing import assert_allclose
from paper_figures import Example

from schedule_p import tails
from schedule_p.methods.triangles.link_ratios import as_triangle

PAID = as_triangle(Example("tail-england-verrall-poisson").inputs["incremental_paid"]).cumsum(axis=-1)
# The tail report's models 3 and 6, in ten-thousandths above 1.
SMOOTHED = {
    1: [4891, 537, 395, 292, 224, 163, 120, 91, 71, 57, 47, 39, 33, 29, 25],
    2: [4771, 512, 357, 280, 221, 165, 125, 98, 79, 66, 55, 48, 41, 36, 32],
}


@pytest.mark.parametrize(("power", "reserve"), [(1, 129_024), (2, 135_878)])
def test_england_and_verralls_smoothed_models(power, reserve):
    found = tails.england_verrall(PAID, variance_power=power, horizon_months=192)
    assert_allclose(10_000 * (found.fitted_link_ratios - 1), SMOOTHED[power], atol=2)
    assert found.tail == pytest.approx(np.prod(1 + np.array(SMOOTHED[power][9:]) / 10_000), abs=0.0002)
    if power == 1:
        # Poisson levels make each year's fitted total its actual total, so its reserve follows from the link ratios.
        to_come = np.append(1, np.cumprod(found.fitted_link_ratios[8::-1]))
        assert np.diag(PAID[:, ::-1]) @ (to_come - 1) == pytest.approx(reserve, rel=0.0005)


def test_with_full_freedom_it_is_the_chain_ladder():
    found = tails.england_verrall(PAID, freedom=9)
    assert_allclose(found.fitted_link_ratios[:9], tails.average_link_ratios(PAID), atol=1e-6)


def test_awkward_triangles_beside_a_good_one():
    rising = np.where(np.isnan(PAID), np.nan, np.cumsum(np.arange(1.0, 11)))
    found = tails.england_verrall(np.stack([PAID, PAID * 0, PAID * np.nan, -PAID, rising]))
    assert found.status.tolist() == ["ok", "no_data", "no_data", "no_data", "not_convergent"]
    assert found.tail[0] == pytest.approx(tails.england_verrall(PAID).tail)
    assert tails.england_verrall([[1, 2], [1]]).status == "no_data"


def test_corro_recovers_the_tail_of_simulated_pensions():
    # The report prints no example. Claims close evenly by 8 years, or by 50, and each pays 1 a year.
    durations = np.append(np.linspace(0, 8, 20_000), np.linspace(0, 50, 1000))
    paid = np.minimum(durations[:, None], np.arange(12) + 0.5).sum(axis=0)
    found = tails.corro(paid[1:] / paid[:-1], (8, 50))
    assert found.tail == pytest.approx(durations.sum() / paid[-1], rel=0.001)
    assert found.parameters["weight"] == pytest.approx(80_000 / 105_000, abs=0.001)


def test_corro_refuses_development_that_no_mix_gives():
    assert tails.corro([[1.5] * 9, [0.99] * 9], (8, 50)).status.tolist() == ["not_convergent", "not_applicable"]


@pytest.mark.parametrize("improvement", [0, 0.02])
def test_sherman_diss_recovers_the_tail_of_a_book_with_known_deaths(improvement):
    # Claimants are hurt at 40. From the valuation on, 10% die each year, less any improvement.
    age, year = np.arange(70), np.arange(3)[:, None]
    rates = 0.1 * (1 - improvement) ** np.maximum(age - 20, 0)
    still_open = 1000 * np.cumprod(1 - rates) * np.ones((3, 1))
    paid = np.cumsum(np.insert(still_open[:, :-1], 0, 1000, axis=1) * 50 * 1.05 ** (year + age), axis=1)
    seen = np.where(year + age[:20] < 20, 1, np.nan)
    found = tails.sherman_diss(
        paid[:, :20] * seen,
        still_open[:, :20] * seen,
        [60],
        inflation=0.05,
        improvement=improvement,
        death_rates=[0.1] * 109,
    )
    assert found.tail == pytest.approx(paid[0, -1] / paid[0, 19])
    assert found.parameters["payment_per_open_claim"] == pytest.approx(50 * 1.05**20)


def test_shane_morelli_defaults_to_the_us_table():
    curve = 1 + 1.7 * np.arange(1.0, 13) ** -2.28
    years = [tails.shane_morelli(curve, claimant_ages=[40], male=male).horizon_months // 12 - 13 for male in (1, 0)]
    # The paper's table, for 2004, gives the man 48 years.
    assert years == [46, 50]
