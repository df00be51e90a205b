"""The one reserve estimate, for one book or many. `reserve_estimates`, the back-test and the review all call it."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from schedule_p.methods.reserving import by_counts, credibility, guards, reserves
from schedule_p.methods.reserving.benchmarks import Benchmark
from schedule_p.methods.reserving.methods import CARRIED, STANDARD, Kind, Method
from schedule_p.methods.reserving.patterns import Pattern, patterns_of
from schedule_p.methods.reserving.reserves import Position
from schedule_p.methods.reserving.selections import DEFAULT, TO_LAST_AGE, Selections
from schedule_p.methods.triangles.book import Segment
from schedule_p.methods.triangles.link_ratios import Floats, Mask, as_floats, average_link_ratios, divide
from schedule_p.methods.triangles.measures import RECORDED, Measure

# A selected ultimate or weight this near the default is the default, as a review rounds it.
_ROUNDING = 0.005


@dataclass(frozen=True)
class Guarded:
    """The accident years in which each guard acted. `mended` doubts cost methods their say, and `doubts` remain."""

    erratic: dict[Measure, Mask]
    case_reserves: Mask
    floored: Mask
    mended: list[guards.Doubt]
    doubts: list[guards.Doubt]


@dataclass(frozen=True)
class Estimate:
    """Arrays [..., accident_year]. `ultimate` is the mean of the `methods` by their `weights`, unless it was selected.

    It is NaN where the estimate is withheld. `counts` says in which years each method stands in the range of methods,
    and `by_default` which years have no weights or ultimate selected. `loss_ratio_basis` has the losses of each measure
    that the default `expected_ratio` rests on.
    """

    books: Segment
    benchmark: Benchmark | None
    selections: Selections
    patterns: dict[Measure, Pattern]
    at: dict[Measure, Position]
    loss_ratio_basis: dict[Measure, Floats]
    expected_ratio: Floats
    methods: dict[Method, Floats]
    counts: dict[Method, Mask]
    weights: dict[Method, Floats]
    by_default: Mask
    ultimate: Floats
    guarded: Guarded

    @property
    def paid(self) -> Floats:
        return self.at[Measure.PAID].losses

    @property
    def is_withheld(self) -> Mask:
        return np.asarray((np.isnan(self.ultimate) & self.books.has_losses).any(axis=-1))

    @property
    def unpaid(self) -> Floats:
        """Each book's total. It is NaN unless every year has one: a part of a total would pass for the whole."""
        return self.books.total(self.ultimate - self.paid)

    @property
    def counted(self) -> Floats:
        """The ultimates [method, ..., accident_year], blank where a method does not count."""
        return reserves.counted(self.methods, self.counts)

    @property
    def paid_to_ultimate(self) -> Floats:
        """[..., age]"""
        return self.patterns[Measure.PAID].to_ultimate

    @cached_property
    def dispersion(self) -> Floats:
        """Of the paid link ratios, for each unit of the development that the benchmark, or else the book, shows."""
        cells = self.books.triangles[Measure.PAID]
        if blend := self.patterns[Measure.PAID].blend:
            if not (blend.unlike == 1).any():
                return blend.dispersion
            return np.where(
                blend.unlike == 1, credibility.dispersion_of(cells, average_link_ratios(cells)), blend.dispersion
            )
        if self.benchmark:
            usual = self.benchmark.link_ratios(Measure.PAID, self.books.age_months, typical=True)
            return credibility.dispersion_of(cells, usual)
        return credibility.dispersion_of(cells, average_link_ratios(cells))

    def varied(self, patterns: Mapping[Measure, Pattern], loss_ratios: Floats | None = None) -> "Estimate":
        """By the same rule and selections, on other patterns and expected loss ratios.

        A year whose selection only repeats the default moves as the default does.
        """
        selections, rounding = self._departures
        selections = selections if loss_ratios is None else replace(selections, loss_ratios=loss_ratios)
        found = _from_patterns(self.books, self.benchmark, selections, dict(patterns))
        return replace(found, ultimate=found.ultimate + rounding)

    @cached_property
    def _departures(self) -> tuple[Selections, Floats | float]:
        """The selections without the weights and ultimates that repeat the default, and how far those were from it."""
        chosen = self.selections
        if self.by_default.all():
            return chosen, 0.0
        default = _from_patterns(
            self.books, self.benchmark, replace(chosen, weights={}, ultimates=np.nan), self.patterns
        )
        methods = list(self.weights | default.weights)
        ours, theirs = (
            np.stack([each.weights.get(method, np.zeros(self.ultimate.shape)) for method in methods])
            for each in (self, default)
        )
        same_weights = np.abs(divide(ours, ours.sum(axis=0)) - divide(theirs, theirs.sum(axis=0))) <= _ROUNDING
        repeats = np.isclose(self.ultimate, default.ultimate, rtol=_ROUNDING)
        repeats &= np.isfinite(chosen.ultimates) | same_weights.all(axis=0)
        weights = {method: np.where(repeats, 0.0, each) for method, each in chosen.weights.items()}
        departures = replace(chosen, weights=weights, ultimates=np.where(repeats, np.nan, chosen.ultimates))
        return departures, np.where(repeats, self.ultimate - default.ultimate, 0.0)


def estimate(books: Segment, benchmark: Benchmark | None = None, selections: Selections = DEFAULT) -> Estimate:
    """The ultimate losses of each accident year, from the books' triangles and premium.

    With no `benchmark` the link ratios are the books' own, volume-weighted, and so is the tail. `selections` replace
    only what they name. For an estimate that uses no carried figure, give `books.holding(*RECORDED, PREMIUM)`.
    """
    return _from_patterns(books, benchmark, selections, patterns_of(books, benchmark, selections))


def estimates_to_last_age(
    books: Segment, benchmark: Benchmark | None, holdings: Mapping[str, Collection[str]]
) -> dict[str, Estimate]:
    """The estimate with no tail, had the books held only each of these sets of measures. All must have paid losses.

    Without a tail, one measure's pattern does not depend on which others are held, so it is worked out once.
    """
    patterns = patterns_of(books, benchmark, TO_LAST_AGE)
    return {
        name: _from_patterns(
            books.holding(*held), benchmark, TO_LAST_AGE, {m: each for m, each in patterns.items() if m in held}
        )
        for name, held in holdings.items()
    }


def _from_patterns(
    books: Segment, benchmark: Benchmark | None, selections: Selections, patterns: dict[Measure, Pattern]
) -> Estimate:
    rule, blank = selections.rule, np.full(books.premium.shape, np.nan)
    at = {measure: patterns[measure].position if measure in patterns else Position(blank, blank) for measure in Measure}
    paid, reported = at[Measure.PAID], at[Measure.REPORTED]
    has_weights = sum(selections.weights.values(), np.zeros(blank.shape)) > 0
    erratic = guards.rests_on_erratic_ratio(books, patterns)
    if not rule.guards_each_year:
        erratic = {measure: years & ~has_weights for measure, years in erratic.items()}

    basis, expected_ratio = _loss_ratios(at, erratic, books.premium, selections)
    expected_ratio = np.where(np.isnan(selections.loss_ratios), expected_ratio, selections.loss_ratios)
    expected_losses = reserves.usable_premium(books.premium, paid.losses, reported.losses) * expected_ratio
    shown = (*STANDARD, *CARRIED) if Measure.INCURRED in patterns else STANDARD
    methods = {method: reserves.ultimate_by(method, at, expected_losses) for method in shown}

    # First the default of every year, so that a selection for one year moves no other.
    counts = {
        method: count & ~erratic.get(method.measure, np.False_) & (method in rule.methods)  # type: ignore[arg-type]
        for method, count in _methods_that_count(paid, reported, methods).items()
    }
    case_reserves = guards.misses_case_reserves(paid, reported) & counts[Method.REPORTED_DEVELOPMENT]
    case_reserves &= rule.guards_each_year
    counts = {method: count & ~(case_reserves & (method.measure is Measure.PAID)) for method, count in counts.items()}

    def weighed(counts: dict[Method, Mask]) -> tuple[dict[Method, Floats], Floats]:
        equal = {method: as_floats(count) for method, count in counts.items()}
        weights = reserves.median_weights(methods, counts) if rule.takes_median else equal
        return weights, reserves.weighted(methods, weights)

    weights, ultimate = weighed(counts)
    floored = (ultimate < paid.losses) & rule.guards_each_year
    if floored.any():
        floored &= ~guards.expects_recoveries(books, patterns)
    # The user's own factors and tails are never overruled.
    departs = np.any([patterns[m].departs.any(axis=-1, keepdims=True) for m in RECORDED if m in patterns], axis=0)
    mended = [
        replace(doubt, years=doubt.years & ~departs)
        for doubt in guards.doubts_of(books, paid, np.where(floored, paid.losses, ultimate))
    ]
    for doubt in mended:
        if doubt.fault is guards.Fault.NEGATIVE and rule.guards_each_year:
            floored |= doubt.years
        else:
            counts = {method: count & ~doubt.holds_for(methods[method]) for method, count in counts.items()}
            weights, ultimate = weighed(counts)
    if floored.any():
        methods[Method.PAID_TO_DATE] = paid.losses
        counts = {method: count & ~floored for method, count in counts.items()} | {Method.PAID_TO_DATE: floored}
        weights = {method: each * ~floored for method, each in weights.items()}
        weights[Method.PAID_TO_DATE] = as_floats(floored)

    is_pinned = np.broadcast_to(np.isfinite(selections.ultimates), blank.shape)
    by_default = ~has_weights & ~is_pinned
    if Method.PAID_TO_DATE in selections.weights:
        methods[Method.PAID_TO_DATE] = paid.losses
    if Method.FREQUENCY_SEVERITY in selections.weights and Measure.REPORTED in patterns:
        methods[Method.FREQUENCY_SEVERITY] = by_counts.frequency_severity(
            books, patterns[Measure.REPORTED].tail
        ).ultimate
    weights = {
        method: np.where(by_default, weights.get(method, 0.0), selections.weights.get(method, 0.0) * ~is_pinned)
        for method in methods
    }
    # With no pattern of its own losses, a book would be estimated by what it carries.
    is_known = np.any([patterns[m].is_known[..., None] for m in RECORDED if m in patterns], axis=0)
    ultimate = np.where(is_known, reserves.weighted(methods, weights), np.nan)
    ultimate = np.where(is_pinned, selections.ultimates, ultimate)
    counts = {m: (counts.get(m, np.False_) | (weights[m] > 0)) & np.isfinite(each) for m, each in methods.items()}
    has_selections = departs | ~by_default
    doubts = guards.doubts_of(books, paid, ultimate) if has_selections.any() else []
    guarded = Guarded(
        {measure: years & by_default for measure, years in erratic.items()},
        case_reserves & by_default,
        floored & by_default,
        [replace(doubt, years=doubt.years & by_default & ~floored) for doubt in mended],
        [replace(doubt, years=doubt.years & has_selections) for doubt in doubts],
    )
    found = basis, expected_ratio, methods, counts, weights, by_default, ultimate, guarded
    return Estimate(books, benchmark, selections, patterns, at, *found)


def _loss_ratios(
    at: Mapping[Measure, Position], erratic: Mapping[Measure, Mask], premium: Floats, selections: Selections
) -> tuple[dict[Measure, Floats], Floats]:
    """The losses that the Cape Cod ratios rest on, and those ratios: on reported losses, or with none on paid."""
    paid, reported = (at[m]._replace(losses=np.where(erratic[m], np.nan, at[m].losses)) for m in RECORDED)
    reported = reserves.without_empty(reported, at[Measure.PAID])
    on_paid, on_reported = (on_level_ratios(each, premium, selections) for each in (paid, reported))
    basis = {Measure.PAID: np.where(np.isnan(on_reported), paid.losses, np.nan)}
    basis[Measure.REPORTED] = np.where(np.isnan(on_reported), np.nan, reported.losses)
    return basis, np.where(np.isnan(on_reported), on_paid, on_reported)


def on_level_ratios(at: Position, premium: Floats, selections: Selections, decay: float | None = None) -> Floats:
    """Cape Cod at the latest year's level of losses and premium, taken back to each year's own."""
    losses, rates = selections.loss_levels, selections.premium_levels
    decay = selections.rule.loss_ratio_decay if decay is None else decay
    return reserves.nearby_loss_ratio(at._replace(losses=at.losses * losses), premium * rates, decay) * rates / losses


def _methods_that_count(paid: Position, reported: Position, methods: Mapping[Method, Floats]) -> dict[Method, Mask]:
    """The years in which each method has something to say. The expected loss ratio ignores a year's losses."""
    known: dict[Measure | None, Floats] = {
        Measure.PAID: reserves.without_empty(paid, reported).losses,
        Measure.REPORTED: reserves.without_empty(reported, paid).losses,
    }
    counts = {
        method: np.isfinite(amounts + known.get(method.measure, 0)) & (method.kind is not Kind.EXPECTED)
        for method, amounts in methods.items()
    }
    # Zero develops to zero, which stands only if nothing else is known.
    others = np.any([count for method, count in counts.items() if method.kind is not Kind.DEVELOPMENT], axis=0)
    for method in (Method.PAID_DEVELOPMENT, Method.REPORTED_DEVELOPMENT):
        counts[method] &= (known[method.measure] != 0) | ~others
    return counts
