"""Tails from the user's own inputs: a benchmark, a claims audit, or the open claims (tail report, 4, 7, 8.2)."""

import numpy as np
from numpy.typing import ArrayLike

from schedule_p.methods.tails.fitting import as_series, last_periods, median_of, span_of, upward
from schedule_p.methods.tails.tail import Span, Tail, Test, Verdict, conclude, tail_method
from schedule_p.methods.triangles.link_ratios import Floats, as_floats


@tail_method
def benchmark_direct(benchmark_tail: ArrayLike | None) -> Tail:
    """A benchmark tail, used as it is (section 4.2)."""
    return _given(as_floats(benchmark_tail))


@tail_method
def benchmark_matched(
    link_ratios: ArrayLike,
    benchmark_link_ratios: ArrayLike,
    benchmark_tail: ArrayLike | None,
    *,
    relativity: ArrayLike | None = None,
    fit_from_months: int | None = None,
    fit_to_months: int | None = None,
) -> Tail:
    """A benchmark tail whose development is scaled to the user's own link ratios (section 4.3).

    Unless it is given, the relativity is the median of own over benchmark development, in the periods where the
    benchmark develops upward. Without `fit_from_months` it uses the last five periods.
    """
    own, benchmark = as_series(link_ratios) - 1, as_series(benchmark_link_ratios) - 1
    if own.shape[-1] != benchmark.shape[-1]:
        raise ValueError(f"give link ratios for the same ages: these have {own.shape[-1]} and {benchmark.shape[-1]}")
    tests, span = [], None
    if relativity is None:
        in_range = last_periods(own.shape[-1], fit_from_months, fit_to_months)
        seen, span = np.isfinite(own + benchmark) & in_range, span_of(in_range)
        used = seen & upward(benchmark)
        relativity = median_of(np.where(used, own / benchmark, np.nan))
        tests = [(seen.any(axis=-1) & ~used.any(axis=-1), Verdict.FLAT_BENCHMARK)]
    relativity = as_floats(relativity)
    return _given(1 + (as_floats(benchmark_tail) - 1) * relativity, *tests, span=span, relativity=relativity)


@tail_method
def benchmark_severity(
    reported: ArrayLike, reported_claims: ArrayLike, ultimate_severity: ArrayLike, *, claim_count_tail: ArrayLike = 1.0
) -> Tail:
    """The reported tail that takes the oldest year's severity to a benchmark ultimate severity (section 4.4)."""
    reported, claims = as_floats(reported), as_floats(reported_claims)
    return _given(
        as_floats(ultimate_severity) * as_floats(claim_count_tail) * claims / reported,
        ((reported <= 0) | (claims <= 0), Verdict.BASE_NOT_POSITIVE),
        reported_severity=reported / claims,
    )


@tail_method
def benchmark_case_adjusted(
    benchmark_tail: ArrayLike | None, paid: ArrayLike, case_reserves: ArrayLike, case_adjustment: ArrayLike
) -> Tail:
    """A benchmark reported tail, once an audit's factor brings case reserves to the benchmark's level (section 4.6)."""
    paid, case_reserves = as_floats(paid), as_floats(case_reserves)
    ultimate = (paid + as_floats(case_adjustment) * case_reserves) * as_floats(benchmark_tail)
    reported = paid + case_reserves
    return _given(ultimate / reported, (reported <= 0, Verdict.BASE_NOT_POSITIVE), ultimate=ultimate)


@tail_method
def maximum_possible_loss(paid: ArrayLike, paid_on_open_claims: ArrayLike, retention: ArrayLike) -> Tail:
    """The paid tail if every open claim runs to the retention: a bound, not an estimate (section 7.2).

    Claims lie on the last axis, and `retention` is one amount or one for each claim.
    """
    room = np.maximum(as_floats(retention) - as_floats(paid_on_open_claims), 0)
    return _with_unpaid(as_floats(paid), np.atleast_1d(room).sum(axis=-1))


@tail_method
def judgment(paid: ArrayLike, unpaid_on_open_claims: ArrayLike, *, additions: ArrayLike = 0.0) -> Tail:
    """The paid tail from an estimate of each open claim's future payments, and any additions to each (section 7.3)."""
    estimates = as_floats(unpaid_on_open_claims) + as_floats(additions)
    return _with_unpaid(as_floats(paid), np.atleast_1d(estimates).sum(axis=-1))


@tail_method
def restated_history(paid: ArrayLike, restated_case_reserves: ArrayLike, reported_tail: ArrayLike | None) -> Tail:
    """The paid tail from audited case reserves and the industry's reported factor to ultimate (section 8.2)."""
    paid = as_floats(paid)
    return _with_unpaid(paid, (paid + as_floats(restated_case_reserves)) * as_floats(reported_tail) - paid)


def _with_unpaid(paid: Floats, unpaid: Floats) -> Tail:
    return _given(1 + unpaid / paid, (paid <= 0, Verdict.BASE_NOT_POSITIVE), unpaid=unpaid)


def _given(tail: Floats, *tests: Test, span: Span | None = None, **parameters: Floats) -> Tail:
    # Nothing is extrapolated here, and a factor from an early age can rightly be large.
    return conclude(tail, *tests, parameters=parameters, span=span, largest=np.inf)
