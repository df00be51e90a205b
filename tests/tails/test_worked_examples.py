"""The papers' tail examples. Period 1 is the 12-24 month ratio, so a product through period n ends at 12(n + 1)."""

import numpy as np
import pytest
from paper_figures import Example
from scipy.optimize import minimize_scalar

from schedule_p import tails
from schedule_p.methods.tails.hoerl import fit_runoff
from schedule_p.methods.triangles.link_ratios import as_triangle, increments


def simple_ratios(example):
    return tails.average_link_ratios(example.inputs["paid"], "simple")


def to_ultimate(ratios, tail):
    return np.cumprod([*ratios, tail][::-1])[::-1]


def start_ages(periods):
    return {"fit_from_months": 12 * periods[0], "fit_to_months": 12 * periods[1]}


@pytest.mark.parametrize(
    ("name", "method"), [("original", tails.bondy), ("squared", tails.bondy_squared), ("doubled", tails.bondy_doubled)]
)
def test_bondy(name, method):
    example = Example(f"tail-bondy-{name}")
    tail = method(ratios := simple_ratios(example)).tail
    example.check(tail=tail, age_to_ultimate=to_ultimate(ratios, tail))


def test_generalized_bondy():
    example = Example("tail-bondy-generalized")
    result = tails.bondy_generalized(ratios := simple_ratios(example))
    exponent = result.parameters["exponent"]
    example.check(
        bondy_exponent=exponent,
        fitted_first_ratio=result.parameters["first_link_ratio"],
        sum_squared_error=result.parameters["squared_error"],
        fitted_link_ratios=result.fitted_link_ratios,
        tail=result.tail,
        age_to_ultimate=to_ultimate(result.fitted_link_ratios, result.tail),
        tail_from_observed_last_ratio_recomputed=ratios[-1] ** (exponent / (1 - exponent)),
    )


def test_fully_generalized_bondy():
    example = Example("tail-bondy-fully-generalized")
    result = tails.bondy_fully_generalized(example.inputs["paid"], diagonals=example.inputs["diagonals_in_fit"])
    year, period = np.indices((9, 9))
    logs = np.log(tails.link_ratios(example.inputs["paid"]))[:9]
    powers = np.where((year + period >= 6) & (year + period <= 8), result.parameters["exponent"] ** period, 0)
    levels = np.nansum(logs * powers, axis=1) / (powers**2).sum(axis=1)
    diagonal = np.exp(levels[:, None] * powers)[year + period == 8][::-1]
    assert result.parameters["first_link_ratio"] == pytest.approx(np.exp(levels[0]))
    example.check(
        bondy_exponent=result.parameters["exponent"],
        first_ratio_by_accident_year=np.exp(levels),
        sum_squared_error=result.parameters["squared_error"],
        fitted_link_ratios=diagonal,
        tail=result.tail,
        age_to_ultimate=to_ultimate(diagonal, result.tail),
    )


def test_equalizing():
    given = (example := Example("tail-equalizing")).inputs
    result = tails.equalizing(given["oldest_year_paid"], given["oldest_year_incurred"], given["incurred_tail"])
    example.check(ultimate=result.parameters["ultimate"], paid_tail=result.tail)


def test_sherman_boor():
    given = (example := Example("tail-sherman-boor")).inputs
    paid, case = as_triangle(given["paid"]), as_triangle(given["case_reserves"])
    result, second = tails.sherman_boor(paid, case), given["second_year_check"]
    assert (result.fit_from_months + 12, result.fit_to_months + 12) == (72, 120)
    # One cell that costs the printed S to dispose of, and then the second year's amounts.
    paid_108, case_108 = second["paid_108"], second["case_108"]
    second_tail = tails.sherman_boor([[paid_108 - second["s"], paid_108]], [[case_108 + 1, case_108]]).tail
    example.check(
        incremental_paid=increments(paid),
        case_disposed=-np.diff(case),
        s=result.parameters["disposal_cost"],
        s_recomputed=result.parameters["disposal_cost"],
        paid_tail=result.tail,
        incurred_tail=tails.sherman_boor(paid, case, measure="reported").tail,
        second_year_paid_tail_108=second_tail,
        second_year_paid_tail_120=second_tail / second["link_108_120"],
    )


def test_ncci():
    given = (example := Example("tail-ncci")).inputs
    result = tails.ncci(*given.values())
    example.check(
        growth_factor=result.parameters["growth_factor"],
        development_beyond_19=result.parameters["ultimate"] - given["incurred_at_19"],
        tail_19_to_ultimate=result.tail,
    )


def test_benchmark_matched_to_link_ratios():
    example = Example("tail-benchmark-adjusted")
    *given, chosen = example.inputs.values()
    by_age = [tails.benchmark_matched(*given, **start_ages([period, period])) for period in range(1, 10)]
    for tail in (tails.benchmark_matched(*given, relativity=chosen).tail, tails.benchmark_matched(*given).tail):
        example.check(relativities=[result.parameters["relativity"] for result in by_age], tail=tail)


def test_benchmark_severity():
    example = Example("tail-benchmark-severity")
    *given, count_tail = example.inputs.values()
    result = tails.benchmark_severity(*given, claim_count_tail=count_tail)
    example.check(reported_severity=result.parameters["reported_severity"], tail=result.tail)


def test_benchmark_adjusted_for_case_reserving():
    example = Example("tail-benchmark-case-adjusted")
    example.check(incurred_tail=tails.benchmark_case_adjusted(*example.inputs.values()).tail)


def test_industry_booked():
    example = Example("tail-industry-booked")
    paid, reported, booked = np.cumsum(list(example.inputs.values()))
    example.check(
        incurred_tail=tails.industry_booked(reported, booked).tail, paid_tail=tails.industry_booked(paid, booked).tail
    )


def test_exponential():
    example = Example("tail-exponential")
    ratios, results = simple_ratios(example), {}
    for name, mature in (("all", False), ("last6", True)):
        result = tails.exponential(ratios, mature=mature, horizon_months=252)
        assert [result.fit_from_months // 12, result.fit_to_months // 12] == example.inputs["fit_periods"][name]
        decay, coefficient = result.parameters["decay"], result.parameters["coefficient"]
        results |= {
            f"{name}_decay": decay,
            f"{name}_coefficient": coefficient,
            f"{name}_fitted_link_ratios": result.fitted_link_ratios,
            f"{name}_tail_product": result.tail,
            f"{name}_tail_approximation": 1 + coefficient * decay**10 / (1 - decay),
        }
    example.check(**results)


def test_exponential_with_exact_fit():
    example = Example("tail-exponential-exact")
    result, case = (
        tails.exponential(example.inputs["link_ratios"], horizon_months=276),
        example.inputs["exact_fit_case"],
    )
    decay, coefficient = result.parameters["decay"], result.parameters["coefficient"]
    # Halving development whose next period is the case's whole tail, with the last ratio off the curve as in the case.
    step = case["tail"] - 1
    ratios = [1 + 8 * step, 1 + 4 * step, 1 + 2 * step * case["actual_to_fitted"]]
    example.check(
        decay=decay,
        coefficient=coefficient,
        tail_product=result.tail,
        tail_approximation=1 + coefficient * decay**8 / (1 - decay),
        exact_fit_tail=tails.exponential(ratios, exact_fit=True, fit_to_months=24, horizon_months=60).tail,
    )


def payments_on_100(ratios):
    return np.diff(100 * np.cumprod([1, *ratios]), prepend=0)


def test_mcclenahan():
    example = Example("tail-mcclenahan")
    result = tails.mcclenahan(ratios := simple_ratios(example))
    decay = result.parameters["decay"]
    example.check(
        incremental_paid=payments_on_100(ratios),
        annual_decay=decay,
        monthly_decay=decay ** (1 / 12),
        tail=result.tail,
        fitted_incremental_recomputed=result.parameters["first_payment"] * decay ** np.arange(10),
        tail_adjusted_mean_ratio_recomputed=tails.mcclenahan(ratios, exact_fit_periods=7).tail,
        tail_adjusted_last_ratio_recomputed=tails.mcclenahan(ratios, exact_fit_periods=1).tail,
    )


def test_mcclenahan_in_the_text():
    given = (example := Example("tail-mcclenahan-text")).inputs
    ratios, fit = given["link_ratios"], {"lag_months": given["lag_months"], "fit_from_months": 24}
    result = tails.mcclenahan(ratios, **fit)

    def adjusted(last):
        changed = ratios[: -len(last)] + last
        return tails.mcclenahan(changed, exact_fit_periods=len(last), fit_to_months=84 - 12 * len(last), **fit).tail

    two = given["two_period_case_last_link_ratios"]
    example.check(
        incremental_paid=payments_on_100(ratios),
        annual_decay=result.parameters["decay"],
        monthly_decay=result.parameters["decay"] ** (1 / 12),
        tail=result.tail,
        tail_one_period_adjusted=adjusted([given["one_period_case_last_link_ratio"]]),
        tail_two_period_adjusted=adjusted(two),
    )


def test_skurnick():
    example = Example("tail-skurnick")
    geometric, humped = example.inputs["geometric_incremental_paid"], example.inputs["humped_incremental_paid"]
    exact = tails.skurnick(humped, fit_from_months=0, exact_fit_periods=1)
    results = {
        "humped_last_actual_to_fitted": exact.parameters["actual_to_fitted"],
        "humped_exact_fit_tail": exact.tail,
    }
    for name, payments, first in (("geometric", geometric, 0), ("humped", humped, 0), ("humped_mature", humped, 48)):
        result = tails.skurnick(payments, fit_from_months=first)
        decay = result.parameters["decay"]
        results[f"{name}_decay"], results[f"{name}_fitted_period_0"] = decay, result.parameters["first_payment"]
        results[f"{name}_tail_periods_6_7"] = [1 / (1 - decay**7), result.tail]
    example.check(**results)


def test_inverse_power():
    example = Example("tail-sherman-inverse-power")
    ratios, fit = simple_ratios(example), start_ages(example.inputs["fit_periods"])
    result = tails.inverse_power(ratios, **fit, horizon_months=444)
    example.check(
        exponent=result.parameters["exponent"],
        coefficient=result.parameters["coefficient"],
        tail=result.tail,
        tail_to_period_20_recomputed=tails.inverse_power(ratios, **fit, horizon_months=252).tail,
        tail_to_period_100_recomputed=tails.inverse_power(ratios, **fit, horizon_months=1212).tail,
        tail_fitting_periods_1_to_9_recomputed=tails.inverse_power(ratios, horizon_months=444).tail,
    )


def test_inverse_power_with_lag():
    example = Example("tail-sherman-lag")
    held, joint = (
        tails.inverse_power_lag(simple_ratios(example), refit=refit, fit_from_months=36, horizon_months=444)
        for refit in (False, True)
    )
    example.check(
        lag=held.parameters["lag"],
        tail=held.tail,
        joint_fit_lag_recomputed=joint.parameters["lag"],
        joint_fit_tail_recomputed=joint.tail,
    )


def test_pipia():
    example = Example("tail-pipia-weibull")

    def every_ratio(shift):
        return tails.pipia_weibull(tails.link_ratios(example.inputs["paid"]), by_accident_year=True, shift_years=shift)

    fits = {"all": every_ratio(0), "selected": tails.pipia_weibull(simple_ratios(example), fit_from_months=24)}
    shift = minimize_scalar(lambda shift: every_ratio(shift).parameters["squared_error"], bounds=(0, 2)).x
    results = {}
    for name, result in fits.items():
        results |= {
            f"{name}_lambda": result.parameters["rate"],
            f"{name}_shape": result.parameters["shape"],
            f"{name}_objective": result.parameters["squared_error"],
            f"{name}_fitted_link_ratios": result.fitted_link_ratios,
            f"{name}_tail": result.tail,
        }
    example.check(
        **results,
        all_age_to_ultimate=to_ultimate(fits["all"].fitted_link_ratios, fits["all"].tail),
        all_free_shift_recomputed=shift,
        all_free_shift_tail_recomputed=every_ratio(shift).tail,
    )


def reserves_and_errors(payments, design, offset, power):
    """The reserves of a fitted run-off, and their prediction errors in percent (formula 5.24, corrected)."""
    seen = np.isfinite(payments)
    means = fit_runoff(payments[None], seen[None], design, offset, power)[1][0]
    year, period = np.indices(payments.shape)
    rows = np.concatenate([np.eye(10)[year], design[period]], axis=-1)
    scale = np.nansum((payments - means) ** 2 / means**power) / (seen.sum() - rows.shape[-1])
    covariance = scale * np.linalg.inv(rows[seen].T * means[seen] ** (2 - power) @ rows[seen])
    futures = [~seen & (year == each) for each in range(10)] + [~seen]
    reserves = np.array([means[future].sum() for future in futures])
    gradients = [means[future] @ rows[future] for future in futures]
    variances = [
        scale * (means[f] ** power).sum() + g @ covariance @ g for f, g in zip(futures, gradients, strict=True)
    ]
    return means, reserves, 100 * np.sqrt(variances[1:]) / reserves[1:]


@pytest.mark.parametrize("errors", ["poisson", "gamma"])
def test_england_verrall(errors):
    given = (example := Example(f"tail-england-verrall-{errors}")).inputs
    payments, power = as_triangle(given["incremental_paid"]), given["variance_power"]
    result = tails.hoerl(payments.cumsum(axis=1), variance_power=power, horizon_months=192)
    assert (result.status, "no limit" in result.reason) == ("flagged", True)
    time, exposure = np.array(given["hoerl_time"][:10]), np.array(given["hoerl_exposure"][:10])
    curve = reserves_and_errors(payments, np.stack([np.log(time), time], axis=-1), np.log(exposure), power)
    factors = reserves_and_errors(payments, np.eye(10)[:, 1:], np.zeros(10), power)
    example.check(
        chain_ladder_link_ratios=tails.average_link_ratios(payments.cumsum(axis=1)),
        factor_model_link_ratios=tails.link_ratios(factors[0].cumsum(axis=1))[0],
        factor_model_reserves=factors[1],
        factor_model_prediction_error_pct=factors[2],
        hoerl_link_ratios=result.fitted_link_ratios,
        hoerl_reserves=curve[1],
        hoerl_prediction_error_pct=curve[2],
        hoerl_tail_10_to_16_recomputed=result.tail,
    )


def test_maximum_possible_loss():
    given = (example := Example("tail-maximum-possible-loss")).inputs
    result = tails.maximum_possible_loss(given["paid_all_claims"], given["paid_on_open_claims"], given["retention"])
    example.check(maximum_unpaid=result.parameters["unpaid"], maximum_paid_tail=result.tail)


def test_judgment():
    example = Example("tail-judgment")
    paid, estimates, additions = example.inputs.values()
    result = tails.judgment(paid, estimates, additions=additions)
    example.check(unpaid=result.parameters["unpaid"], paid_tail=result.tail)


def test_restated_history():
    example = Example("tail-restated-history")
    example.check(paid_to_ultimate=tails.restated_history(*list(example.inputs.values())[1:]).tail)


def test_the_reports_comparison():
    given = (example := Example("tail-comparison")).inputs
    paid, ratios = as_triangle(given["paid"]), simple_ratios(example)
    triangles = tails.Triangles(paid, paid + as_triangle(given["case_reserves"]))

    def tail(method, **fit):
        return tails.indications(triangles, average="simple", methods=[method], **fit)[method].tail

    example.check(
        generalized_bondy_recomputed=tail("bondy_generalized"),
        fully_generalized_bondy=tail("bondy_fully_generalized"),
        sherman_boor_recomputed=tail("sherman_boor"),
        exponential_all=tail("exponential", horizon_months=252),
        exponential_last6=tail("exponential_mature", horizon_months=252),
        mcclenahan=tail("mcclenahan"),
        mcclenahan_adjusted_recomputed=tails.mcclenahan(ratios, exact_fit_periods=7).tail,
        sherman=tail("inverse_power", fit_from_months=36, horizon_months=444),
        sherman_lag=tail("inverse_power_lag", fit_from_months=36, horizon_months=444),
        pipia_all=tails.pipia_weibull(tails.link_ratios(paid), by_accident_year=True).tail,
        pipia_selected=tail("pipia_weibull", fit_from_months=24),
    )


@pytest.mark.parametrize(
    ("curve", "printed_b"),
    [
        ("exponential", lambda fitted: np.log(fitted["decay"])),
        ("inverse-power", lambda fitted: -fitted["exponent"]),
        ("weibull", lambda fitted: fitted["shape"]),
    ],
)
def test_the_sample_reviews_curves(curve, printed_b):
    example, results = Example(f"tail-sample-review-{curve}"), {}
    for name in ("paid", "incurred", "alae"):
        result = getattr(tails, curve.replace("-", "_"))(example.inputs[f"{name}_link_ratios"], horizon_months=204)
        results |= {
            f"{name}_a": np.log(result.parameters["coefficient"]),
            f"{name}_b": printed_b(result.parameters),
            f"{name}_r_squared": result.r_squared,
            f"{name}_fitted_link_ratios": result.fitted_link_ratios,
            f"{name}_fitted_age_to_ultimate": to_ultimate(result.fitted_link_ratios, 1)[:-1],
            f"{name}_tail": result.tail,
        }
    example.check(**results)


def test_the_case_studys_power_curve():
    example, results = Example("tail-gl-power-curve"), {}
    for name in (key.removesuffix("_link_ratios") for key in example.inputs if key.endswith("_link_ratios")):
        result = tails.power_curve(example.inputs[f"{name}_link_ratios"], horizon_months=300)
        results |= {
            f"{name}_a": result.parameters["a"],
            f"{name}_b": result.parameters["b"],
            f"{name}_fitted_link_ratios": result.fitted_link_ratios[:12],
            f"{name}_tail": result.tail,
        }
    example.check(**results)
