"""Each method against its paper's own figures, or a simulation with a known answer where the paper has none."""

import doctest
import inspect

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.stats import lognorm

from schedule_p import claims, tails
from schedule_p.methods.triangles.link_ratios import as_triangle

nan = np.nan


@pytest.mark.parametrize(
    "function",
    [*(getattr(claims, name) for name in claims.__all__), tails.corro, tails.england_verrall, tails.sherman_diss],
)
def test_the_example_in_each_docstring(function):
    (example,) = doctest.DocTestFinder().find(function, globs=dict(vars(inspect.getmodule(function))))
    result = doctest.DocTestRunner().run(example)
    assert result.attempted and not result.failed


ADAMS = np.cumprod([1, 2.055, 1.475, 1.315, 1.24, 1.2, 1.175, 1.145, 1.125, 1.11])


def adams_claims(first_amounts):
    """From each of ten years' claims at their first age."""
    year = np.repeat(np.arange(10), [len(each) for each in first_amounts])
    amounts = np.concatenate(first_amounts)[:, None] * ADAMS
    return np.where(year[:, None] + np.arange(10) < 10, amounts, nan), 2004 + year


def test_adams_tables_9_to_12():
    small = [15] * 12
    first = [
        small,
        small,
        [250, 150, *small],
        small,
        [250, *small[1:]],
        small,
        [15] * 15,
        [250, 150],
        small,
        [150, *small[3:]],
    ]
    first[7] = [250, *small[2:]]
    amounts, years = adams_claims(first)
    triangle = claims.limited_triangle(amounts, years, 500)
    assert_allclose(triangle[2, :8], [580, 1178, 1500, 1717, 1890, 2068, 2254, 2436], atol=0.6)
    found = claims.limited_ultimates(amounts, years, 500)
    assert_allclose(found.kept_in, [1794, 1794, 3042, 1746, 2350, 1624, 1928, 2541, 1305, 2050], atol=0.6)
    assert_allclose(found.removed, [1794, 1794, 2794, 1746, 2055, 1624, 1928, 1710, 1305, 2050], atol=0.6)
    assert found.large_claims.tolist() == [0, 0, 2, 0, 1, 0, 0, 1, 0, 0]


def test_adams_first_example_takes_out_a_claim_near_the_limit():
    # The earlier year gives her factor of 1.2. The later has 3,000 in all, with claims of 450 and 500.
    amounts = [[100, 120], *([size, nan] for size in (450, 500, 410, 410, 410, 410, 410))]
    found = claims.limited_ultimates(amounts, [1] + [2] * 7, 500)
    assert_allclose([found.kept_in[1], found.removed[1]], [3600, 3460])


def test_adams_finding_that_removing_large_claims_understates():
    random, errors = np.random.default_rng(0), []
    for large in random.choice([15, 150, 250], (400, 10, 2), p=[0.8, 0.1, 0.1]):
        first = np.hstack([large, np.full((10, 10), 15)])
        found = claims.limited_ultimates(*adams_claims(list(first)), 500)
        true, to_date = np.minimum(first * ADAMS[-1], 500).sum(axis=1)[:8].sum(), found.limited[:8].sum()
        errors.append([(each[:8].sum() - true) / (true - to_date) for each in (found.kept_in, found.removed)])
    # Her Table 13, for all but the two latest years: 1.9% of IBNR too high, and 18% too low.
    assert_allclose(np.mean(errors, axis=0), [0.019, -0.18], atol=0.025)
    assert (np.array(errors)[:, 1] < 1e-9).mean() > 0.98


def bloom_claims():
    amounts = np.outer(np.outer(1.05 ** np.arange(3), [100, 375, 250, 500]), [1, 3.6, 4.5])
    year = np.repeat(np.arange(3), 4)
    return np.where(year[:, None] + np.arange(3) < 3, amounts, nan), year


def test_bloom_and_patriks_simple_example():
    found = claims.excess_development(*bloom_claims(), 350)
    assert_allclose(found.ultimate, [4113, 4388, 4642], atol=0.6)
    assert_allclose(found.factor, [1, 1.36, 17.54], atol=0.005)
    assert_allclose(found.share, [0.746, 0.758, 0.764], atol=0.0005)


def test_retentions_that_vary_by_year_are_exact_at_the_true_trend():
    found = claims.excess_development(*bloom_claims(), [350, 1500, 1000], trend=0.05)
    true = np.maximum(np.outer(4.5 * 1.05 ** np.arange(3), [100, 375, 250, 500]) - [[350], [1500], [1000]], 0)
    assert_allclose(found.ultimate, true.sum(axis=1))


def test_bloom_and_patriks_factors_by_deductible():
    found = claims.excess_factor(3.274, [2.299, 2.423, 2.532, 2.758], [0.45, 0.39, 0.33, 0.23])
    assert_allclose(found, [6.799, 7.267, 8.093, 8.753], rtol=0.002)
    assert np.isnan(claims.excess_factor(4, 2, 0.5))


# fmt: off
ALL_CLAIMS = as_triangle([
    [12562376, 25862513, 28467263, 29575021, 30091230, 30073026, 30104946, 30166426, 30186326, 30189073],
    [14619720, 25402485, 27155996, 27946880, 28224494, 28481593, 28418174, 28441572, 28501185],
    [9959858, 15436434, 16398604, 16682005, 16808181, 16817113, 16830511, 16833318],
    [6633610, 11007035, 11407596, 11591573, 11695406, 11757884, 11850579],
    [6290293, 9478911, 10085187, 10406254, 10685927, 10907900], [7336768, 11828200, 12709085, 13100700, 13429193],
    [7585085, 12634480, 13500587, 14841451], [10823234, 20222524, 23270335], [17829334, 33345851], [13138447],
])
REPORTED_LATE = as_triangle([
    [0, 743702, 912511, 986360, 990967, 987236, 988927, 1000823, 1003619, 1003967],
    [0, 613972, 687418, 767025, 785778, 787671, 776861, 784471, 809667],
    [0, 401706, 446875, 451092, 453822, 451913, 451913, 451913], [0, 368431, 389864, 461246, 475721, 479317, 482903],
    [0, 237945, 266627, 304144, 297915, 297915], [0, 381500, 417308, 468623, 476017], [0, 305299, 354583, 402836],
    [0, 617506, 758623], [0, 781226], [0],
])
EXPOSURE = [50645, 68274, 55783, 44724, 42487, 44220, 47790, 45849, 44112, 29189]
# fmt: on


def test_schlemmers_latest_year():
    cohorts = np.stack([ALL_CLAIMS - REPORTED_LATE, REPORTED_LATE])
    found = claims.split_ibnr(cohorts, EXPOSURE, average="simple")
    assert 13_138_447 + found.on_known[-1] == pytest.approx(25_240_739, abs=5)
    assert found.unreported[-1] == pytest.approx(379_815, abs=5)
    # With no exposure the parts add up to Exhibit A's standard projection.
    assert ALL_CLAIMS[-1, 0] + sum(claims.split_ibnr(cohorts, average="simple"))[-1] == pytest.approx(26_063_411, abs=5)


def test_each_year_is_split_by_what_is_known_at_its_own_age():
    cohorts = np.array([[100, 150, 180], [0, 40, 44], [0, 0, 7]])[:, None, :] * as_triangle([[1, 1, 1], [2, 2], [3]])
    for exposure in (None, [1, 2, 3]):
        assert_allclose(claims.split_ibnr(cohorts, exposure), [[0, 2 * 34, 3 * 80], [0, 2 * 7, 3 * 51]])


def test_collins_shares_by_hand():
    assert_allclose(claims.premium_share_ibnr([[nan, 100, 200, 400]]), [[0, 1, 6, 20]])
    assert_allclose(claims.premium_share_ibnr([100, 200], [0.2, 0.125, 0.05]), [12.5, 40])


ELY = [217_909, 221_190, 0, 16_922], [182_091, 117_844, 29_500, 3_812], 400_000


def test_elys_arizona_factors():
    found = claims.case_reserve_factor([1.527, 1.48, 1.441, 1.409], [1.298, 1.257, 1.229, 1.21])
    assert_allclose(found, [2.987, 2.706, 2.557, 2.487], atol=0.0006)


@pytest.mark.parametrize(
    ("factor", "variation", "printed"),
    [
        (3, 0.5, {50: 448, 75: 478, 90: 514, 95: 540, 98: 578, 99: 604}),
        (4, 0.5, {90: 568, 95: 604}),
    ],
)
def test_elys_percentiles(factor, variation, printed):
    found = claims.open_claim_unpaid(*ELY, factor, variation=variation)
    assert_allclose(found.percentiles(list(printed)) / 1000, list(printed.values()), rtol=0.01)


def test_elys_wider_case_against_the_exact_distribution():
    # His print for this case does not follow from his inputs. Here the claims' distributions are added on a grid.
    spread, edges, total = np.sqrt(np.log(1 + 0.9**2)), np.arange(0.5, 4000) * 100, np.ones(1)
    for paid, case in zip(*ELY[:2], strict=True):
        below = np.where(edges < ELY[2] - paid, lognorm.cdf(edges, spread, scale=3 * case / np.exp(spread**2 / 2)), 1)
        total = np.convolve(total, np.diff(below, prepend=0, append=1))
    exact = 100 * np.searchsorted(total.cumsum(), [0.9, 0.95, 0.99])
    assert_allclose(exact, [533_000, 589_000, 731_000], atol=1500)
    assert_allclose(claims.open_claim_unpaid(*ELY, 3, variation=0.9).percentiles([90, 95, 99]), exact, rtol=0.01)


def test_a_claim_paid_past_its_retention_costs_no_more():
    assert claims.open_claim_unpaid([500, 0], [100, 10], 400, 2, variation=0).mean == pytest.approx(20)


# Jones's Appendix A: the chance that a man of 50 lives through each year.
# fmt: off
SURVIVAL = np.array([
    99.8, 99.5, 99.3, 99.0, 98.7, 98.3, 97.9, 97.4, 96.9, 96.4, 95.7, 95.0, 94.1, 93.2, 92.1, 91.0, 89.7, 88.2, 86.6,
    84.9, 83.0, 81.0, 78.8, 76.4, 73.8, 71.0, 68.0, 64.8, 61.4, 57.9, 54.2, 50.3, 46.2, 42.1, 37.9, 33.7, 29.5, 25.5,
    21.7, 18.1, 14.8, 11.8, 9.3, 7.1, 5.3, 3.9, 2.8, 2.0, 1.3, 0.9, 0.6, 0.4, 0.2, 0.1, 0.1, 0.1,
]) / 100
# fmt: on


@pytest.mark.parametrize(
    ("layer", "printed"),
    [((0, np.inf), 632_251), ((0, 250e3), 237_891), ((250e3, 500e3), 190_886), ((500e3, np.inf), 203_474)],
)
def test_joness_layers(layer, printed):
    rates = np.append(np.zeros(50), 1 - SURVIVAL / np.append(1, SURVIVAL[:-1]))
    found = claims.lifetime_claims([50], [10_000], inflation=0.04, layer=layer, death_rates=rates)
    assert found.unpaid[0] == pytest.approx(printed, rel=0.001)


def test_jones_discounts_after_layering():
    found = claims.lifetime_claims(
        [0], 10_000, inflation=0.04, layer=(1e5, np.inf), discount=0.03, death_rates=[0] * 10
    )
    assert found.present_value[0] == pytest.approx(15_058, abs=1)


def test_joness_trended_death_rate():
    found = claims.lifetime_claims([40], 1, improvement=0.01, death_rates=[0] * 60 + [0.00675])
    assert 1 - found.payments[0, 20] == pytest.approx(0.00552, abs=5e-6)
    found = claims.lifetime_claims([60], 1, improvement=0.01, years_since_table=20, death_rates=[0] * 60 + [0.00675])
    assert 1 - found.payments[0, 0] == pytest.approx(0.00552, abs=5e-6)


def test_sherman_and_disss_fixed_lifetimes():
    found = [claims.lifetime_claims([0], 5000, inflation=rate, death_rates=[0] * 40).unpaid[0] for rate in (0, 0.09)]
    assert_allclose(found, [200_000, 1_689_000], atol=500)


def test_the_us_table_gives_their_man_of_36_his_40_years():
    years = claims.lifetime_claims([36, 36], 1, male=[1, 0], timing="middle").unpaid
    assert round(years[0]) == 40 and years[1] > years[0] + 4
    # They used another table, so this is as near as can be asked.
    found = claims.lifetime_claims([36], 5000, male=1, inflation=0.09, timing="middle")
    assert found.unpaid[0] == pytest.approx(2_879_000, rel=0.02)


def test_indemnity_and_medical_grow_apart_and_paid_counts_toward_the_layer():
    found = claims.lifetime_claims([0], [[10, 100]], inflation=[0, 0.1], paid=[50], layer=(0, 300), death_rates=[0] * 3)
    assert_allclose(found.payments[0, :3], [110, 120, 20])


def test_kayes_exhibits():
    # fmt: off
    cures = [
        [266, 439, 611, 777, 838, 855, 859, 859], [262, 451, 615, 767, 826, 844, 847], [257, 413, 587, 742, 796, 808],
        [257, 464, 637, 806, 873], [255, 402, 542, 685], [255, 410, 591], [258, 483], [253],
    ]
    submitted = [
        [1, 20, 93, 230, 366, 439, 467, 476], [0, 20, 83, 218, 353, 430, 454], [0, 18, 89, 218, 342, 389],
        [1, 25, 95, 238, 381], [0, 16, 75, 200], [0, 18, 89], [1, 25], [1],
    ]
    # fmt: on
    risk = [0, 319_864, 1_008_650, 4_116_086, 13_783_216, 21_932_048, 33_246_508, 44_449_569]
    delinquencies = [1335, 1309, 1222, 1357, 1213, 1216, 1296, 1337]
    found = claims.mortgage_unpaid(delinquencies, cures, submitted, risk, paid_to_risk=85_169_718 / 81_208_701)
    assert_allclose(found.future_claims, [0, 8, 23, 86, 240, 328, 399, 442], atol=0.5)
    printed = [0, 335_466, 967_175, 3_590_034, 10_560_284, 14_071_862, 17_651_323, 19_011_627]
    assert_allclose(found.unpaid, printed, atol=1)


def test_flemings_first_year():
    sizes = [101, 108, 110, 113, 114, 201, 209, 215, 219, 225, 304, 307, 309, 309, 332, 516, 605, 618, 665, 671]
    sizes += [1008, 1046, 1332, 1731, 99, 200]
    found = claims.stem_and_leaf(np.array(sizes)[:, None], [2008] * len(sizes), [100, 200, 300, 500, 1000, 2000])
    assert found.ravel().tolist() == [5, 6, 5, 5, 4, 0]


def test_curleys_even_chances():
    assert claims.correlation_power(0.55, 10) == pytest.approx(0.5, abs=0.03)
    assert claims.correlation_power(0.7, 5) == pytest.approx(0.5, abs=0.05)
    # His formula 2.16: 176 years for a correlation of 0.15.
    assert claims.correlation_power(0.15, 176) == pytest.approx(0.5, abs=0.02)
    assert claims.correlation_power(0, 9) == pytest.approx(0.08, abs=0.01)


def simulated_triangle(random, effect):
    development = np.array([0.8, 0.3, 0.15, 0.08, 0.04, 0.02, 0.01, 0.01, 0.01]) * (1 + effect)
    cells = np.full((10, 10), 100.0) * random.uniform(0.7, 1.3, (10, 1))
    for age in range(9):
        scatter = 0.17 * development[:, age].mean() * np.sqrt(cells[:, age].mean() * cells[:, age])
        cells[:, age + 1] = cells[:, age] * (1 + development[:, age]) + scatter * random.standard_normal(10)
    return np.where(np.add(*np.indices((10, 10))) < 10, cells, nan)


YEAR, PERIOD = np.indices((10, 9))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "effect"), [("calendar_year", 0.2 * (YEAR + PERIOD == 8)), ("trend", 0.03 * (YEAR - (8 - PERIOD) / 2))]
)
def test_stated_level_and_power_are_how_often_an_effect_is_found(name, effect):
    random = np.random.default_rng(1)
    without, with_it = (
        [
            claims.effect_tests(simulated_triangle(random, size * effect), draws=200, seed=seed)[name]
            for seed in range(150)
        ]
        for size in (0, 1)
    )
    assert np.mean([each.significant for each in without]) == pytest.approx(0.05, abs=0.04)
    found = np.mean([each.significant for each in with_it])
    assert 0.2 < found < 0.9
    assert np.mean([each.power for each in without]) == pytest.approx(found, abs=0.12)


def test_a_calendar_year_effect_is_placed_and_sized():
    found = claims.effect_tests(simulated_triangle(np.random.default_rng(0), 1.0 * (YEAR + PERIOD == 6)))[
        "calendar_year"
    ]
    assert found.significant and found.diagonal == 2
    assert found.estimate == pytest.approx(1, abs=0.3)


@pytest.mark.parametrize("triangle", [[[1, 2], [1]], [[1]], np.ones((6, 6)), np.zeros((6, 6)), np.full((6, 6), nan)])
def test_no_test_is_made_without_scatter(triangle):
    assert all(np.isnan(each.power) and not each.significant for each in claims.effect_tests(triangle).values())


@pytest.mark.parametrize(
    "call",
    [
        lambda: claims.limited_triangle([[1], [2]], [2020], 5),
        lambda: claims.limited_triangle([[1], [2]], [2020, 2021], [5, 5, 5]),
        lambda: claims.limited_triangle([[1]], [2020], 0),
        lambda: claims.split_ibnr([[1, 2], [1]]),
        lambda: claims.open_claim_unpaid([1], [-1], 5, 2),
        lambda: claims.lifetime_claims([110], [1]),
        lambda: claims.lifetime_claims([50], [1], inflation=[0.1, 0.2]),
        lambda: claims.mortgage_unpaid([10], [[8]], [[8]], [0]),
        lambda: claims.stem_and_leaf([[1]], [2020], [5, 2]),
    ],
)
def test_wrong_arguments(call):
    with pytest.raises(ValueError, match=r"give|more cures"):
        call()
