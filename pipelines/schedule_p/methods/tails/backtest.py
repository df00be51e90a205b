"""What a method may see of a back-test case, and what each predicts for paid development from 60 to 120 months."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from schedule_p.methods.tails.consensus import consensus, median_of_methods
from schedule_p.methods.tails.given_tails import benchmark_direct, benchmark_matched
from schedule_p.methods.tails.indications import TAIL_METHODS, indications
from schedule_p.methods.tails.recommended import benchmark
from schedule_p.methods.tails.runoff import tail_to_horizon
from schedule_p.methods.tails.tail import Tail, with_tail
from schedule_p.methods.triangles.link_ratios import Floats, average_link_ratios, average_matched
from schedule_p.methods.triangles.totals import Triangles, arrays_of, beside_paid, restate

AGES_SEEN = 5
YEARS_SEEN = 10
HORIZON_MONTHS = 120


@dataclass(frozen=True)
class Cases:
    """Each case's own triangles to 60 months, and the other companies' triangles and paid link ratios."""

    own: Triangles
    others: Triangles
    others_link_ratios: Floats

    @property
    def others_tail(self) -> Floats:
        return self.others_link_ratios[..., AGES_SEEN - 1 :].prod(axis=-1)


def cases_of(paid: Floats, reported: Floats, incurred: Floats, chosen: NDArray[np.intp], average: str) -> Cases:
    """The `chosen` companies of one line, from all its triangles [company, accident_year, age] at the valuation."""

    def others(amounts: Floats, beside: Floats) -> Floats:
        present = np.isfinite(amounts + beside)
        amounts = np.where(present, amounts, 0)
        return np.where(present.sum(axis=0) > present[chosen], amounts.sum(axis=0) - amounts[chosen], np.nan)

    paid_from, paid_to = others(paid[..., :-1], paid[..., 1:]), others(paid[..., 1:], paid[..., :-1])
    others_paid = restate(others(paid, paid), paid_from, paid_to)[..., :AGES_SEEN]
    paid, reported, incurred = (amounts[..., :AGES_SEEN] for amounts in (paid, reported, incurred))
    paired = (
        beside_paid(others_paid, others(amounts, paid), others(paid, amounts)) for amounts in (reported, incurred)
    )
    return Cases(
        Triangles(*(amounts[chosen, -YEARS_SEEN:] for amounts in (paid, reported, incurred))),
        Triangles(others_paid, *paired),
        average_matched(paid_from, paid_to, average),
    )


def joined(parts: Sequence[Cases]) -> Cases:
    """Cases of several lines or years as one batch. A shorter history gains blank years at its start."""

    def join(triangles: list[Triangles]) -> Triangles:
        arrays = [np.stack(list(arrays_of(each).values())) for each in triangles]
        years = max(array.shape[-2] for array in arrays)
        gaps = ([(0, 0), (0, 0), (years - array.shape[-2], 0), (0, 0)] for array in arrays)
        padded = [np.pad(array, gap, constant_values=np.nan) for array, gap in zip(arrays, gaps, strict=True)]
        return Triangles(*np.concatenate(padded, axis=1))

    ratios = np.concatenate([part.others_link_ratios for part in parts])
    return Cases(join([part.own for part in parts]), join([part.others for part in parts]), ratios)


def predictions(cases: Cases, methods: Iterable[str], average: str, is_median_of_methods: bool) -> dict[str, Tail]:
    """Every method that can take part. NCCI cannot: it needs the company's development past 60 months.

    A tail to ultimate is scored on the part of its pattern that falls by 120 months.
    """
    methods = [name for name in methods if not TAIL_METHODS[name].needs_prior_row]
    found = indications(cases.own, average=average, methods=methods, horizon_months=HORIZON_MONTHS)
    own_ratios = average_link_ratios(np.asarray(cases.own.paid), average)
    others_ratios = cases.others_link_ratios[..., : AGES_SEEN - 1]
    for name, tail in found.items():
        if TAIL_METHODS[name].halves_yearly:
            found[name] = with_tail(tail, tail.filled() ** (1 - 0.5 ** (HORIZON_MONTHS // 12 - AGES_SEEN)))
        elif tail.horizon_months is None:
            found[name] = with_tail(tail, tail_to_horizon(own_ratios, tail.filled(), HORIZON_MONTHS))
    if is_median_of_methods:
        rule = median_of_methods({name: tail.filled() for name, tail in found.items()}) if found else None
    else:
        rule = consensus(arrays_of(cases.own), own_ratios, average=average)
        rule = with_tail(rule, tail_to_horizon(own_ratios, rule.filled(), HORIZON_MONTHS))
    found |= {"consensus": rule} if rule else {}
    return found | {
        "benchmark_direct": benchmark_direct(cases.others_tail),
        "benchmark_matched": benchmark_matched(own_ratios, others_ratios, cases.others_tail),
        "benchmark": benchmark(cases.own, cases.others, cases.others_tail, horizon_months=HORIZON_MONTHS),
    }


def score(predicted: Floats, actual: Floats) -> Floats:
    """The absolute error in logarithms, up to 1. No answer scores 1."""
    return np.fmin(np.abs(np.log(predicted / actual)), 1)
