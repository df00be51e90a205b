import subprocess
import sys

import numpy as np
import pytest
from paper_figures import Example

from schedule_p import tails
from schedule_p.methods.tails.indications import TAIL_METHODS
from schedule_p.methods.triangles.link_ratios import as_triangle

CURVES = [
    tails.exponential,
    tails.inverse_power,
    tails.inverse_power_lag,
    tails.weibull,
    tails.power_curve,
    tails.pipia_weibull,
    tails.mcclenahan,
]
WITH_TAIL = ["ok", "flagged"]


def triangle_with(ratios):
    row = (1000 * np.cumprod([1, *ratios])).tolist()
    return [row[: len(row) - year] for year in range(len(row))]


def assert_sound(result):
    answered = np.isin(result.status, WITH_TAIL)
    assert (result.tail.mask == ~answered).all()
    assert (np.isfinite(result.tail.data[answered]) & (result.tail.data[answered] > 0)).all()
    assert (np.equal(result.reason, None) == (result.status == "ok")).all()
    for values in (result.r_squared, *result.parameters.values()):
        assert np.isfinite(values.compressed()).all()


@pytest.mark.parametrize("method", [*CURVES, tails.bondy_generalized])
def test_rising_ratios_do_not_converge(method):
    result = method([1.01, 1.02, 1.03, 1.04])
    assert (result.tail, result.status) == (None, "not_convergent")


@pytest.mark.parametrize("name", ["hoerl", "skurnick", "bondy_fully_generalized"])
def test_rising_ratios_do_not_converge_in_a_triangle(name):
    result = tails.indications(tails.Triangles(triangle_with([1.01, 1.02, 1.03, 1.04])))[name]
    assert (result.tail, result.status) == (None, "not_convergent")


@pytest.mark.parametrize("method", CURVES)
@pytest.mark.parametrize("ratios", [[0.97, 0.98, 0.99, 0.995], [1.0] * 4])
def test_a_decay_curve_cannot_fit_favourable_or_nil_development(method, ratios):
    result = method(ratios)
    assert (result.tail, result.status) == (None, "not_applicable")
    assert "favourable" in result.reason


def test_bondy_can_fit_favourable_development():
    ratios = [0.97, 0.98, 0.99, 0.995]
    assert tails.bondy(ratios).tail == 0.995
    assert 0.98 < tails.bondy_generalized(ratios).tail < 1


@pytest.mark.parametrize("left_out", [0.98, 1.0, 1.00002, None])
def test_a_ratio_left_out_moves_neither_the_others_nor_the_start_of_the_tail(left_out):
    whole = tails.exponential([1.2, 1.1, 1.05, 1.025]).tail
    assert whole == pytest.approx(1.025, abs=0.0003)
    assert tails.exponential([1.2, 1.1, left_out, 1.025]).tail == pytest.approx(whole)
    assert tails.exponential([1.2, 1.1, 1.05, left_out]).tail == pytest.approx(whole)


def test_a_hoerl_curve_that_turns_far_upward_is_refused():
    triangle = as_triangle(Example("tail-england-verrall-poisson").inputs["incremental_paid"]).cumsum(axis=1)
    assert tails.hoerl(triangle, horizon_months=192).status == "flagged"
    assert "turns upward" in tails.hoerl(triangle, horizon_months=600).reason


def test_a_paid_tail_below_reported_over_paid_is_flagged():
    paid = as_triangle(triangle_with([1.5, 1.2, 1.1, 1.05]))
    low, enough = (tails.indications(tails.Triangles(paid, paid * ratio))["bondy"] for ratio in (1.06, 1.04))
    assert (low.status, low.tail) == ("flagged", pytest.approx(1.05))
    assert "ratio of reported to paid" in low.reason
    assert enough.status == "ok"


def test_selected_link_ratios_replace_the_average():
    triangles = tails.Triangles(reported=triangle_with([1.5, 1.2]))
    found = tails.indications(triangles, "reported", link_ratios=[1.4, 1.07], methods=["bondy", "industry_booked"])
    assert (found["bondy"].tail, found["industry_booked"].status) == (1.07, "no_data")


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("measure", ["paid", "reported", "incurred"])
@pytest.mark.parametrize("first_year", [0, 10])
def test_every_public_company_triangle_gets_a_tail_or_a_reason(company_squares, measure, first_year):
    known = np.add(*np.indices((10, 10))) < 10
    paid, reported, incurred = (
        np.where(known, square[:, first_year : first_year + 10], np.nan) for square in vars(company_squares[1]).values()
    )
    own = tails.Triangles(paid, incurred if measure == "incurred" else reported, incurred)
    measure = "paid" if measure == "paid" else "reported"
    industry = tails.Triangles(*(np.nansum(each, axis=0) / np.where(known, 1, np.nan) for each in vars(own).values()))
    found = tails.indications(own, measure) | {
        "benchmark": tails.benchmark(own, industry, 1.05, measure=measure),
        "matched": tails.benchmark_matched(*map(tails.average_link_ratios, (paid, industry.paid)), 1.05),
    }
    for name, result in found.items():
        assert_sound(result)
        assert result.tail.count() > 0 or name == "ncci", name


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("shape", [(1, 2), (2, 2), (3, 3), (2, 6), (12, 5)])
def test_wild_triangles_at_once_equal_each_alone(shape):
    random = np.random.default_rng(5)
    steps = random.choice([0, 0, 1, -5, 40, 1e9, 1e-9, np.nan], (3, 12, *shape))
    tame = random.uniform(0, 100, steps.shape) * 0.5 ** np.arange(shape[1])
    cells = np.concatenate([steps, tame], axis=1).cumsum(axis=-1)
    together = tails.indications(tails.Triangles(*cells), prior_development=7)
    alone = [tails.indications(tails.Triangles(*cells[:, each]), prior_development=7) for each in range(24)]
    for name, result in together.items():
        assert_sound(result)
        np.testing.assert_allclose(result.filled(), [found[name].filled() for found in alone], rtol=1e-5, err_msg=name)


def test_no_triangles_give_no_tails():
    assert {result.tail.shape for result in tails.indications(tails.Triangles(np.zeros((0, 6, 6)))).values()} == {(0,)}


@pytest.mark.parametrize(
    ("call", "named"),
    [
        (lambda: tails.exponential([]), "at least one"),
        (lambda: tails.exponential([1.2, 1.1], horizon_months=36), "horizon_months"),
        (lambda: tails.exponential([1.2, 1.1], fit_from_months=3), "fit_from_months"),
        (lambda: tails.weibull([1.2, 1.1], fit_from_months=24, fit_to_months=12), "after fit_to_months"),
        (lambda: tails.hoerl([1, 2, 3]), "a row for each accident year"),
        (lambda: tails.indications(tails.Triangles([[1, 2]]), methods=["bondi"]), "bondi"),
        (lambda: tails.indications(tails.Triangles([[1, 2]]), "incurred"), "paid or reported"),
        (lambda: tails.indications(tails.Triangles([[1, 2]], [[1, 2, 3]])), "one shape"),
        (lambda: tails.indications(tails.Triangles([[1, 2]]), link_ratios=[2, 1]), "one link ratio for each age"),
        (lambda: tails.benchmark(tails.Triangles([[1, 2, 3]]), tails.Triangles([[1, 2]]), 1.1), "end at 24 months"),
    ],
)
def test_a_wrong_argument_is_named(call, named):
    with pytest.raises(ValueError, match=named):
        call()


def test_the_settings_name_every_method():
    assert tuple(TAIL_METHODS) == tails.METHODS


def test_importing_tails_is_light():
    code = "import sys, schedule_p.tails; print(sorted({'dagster', 'duckdb', 'polars', 'scipy'} & sys.modules.keys()))"
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout == "[]\n"
