"""Which of the settings' selections apply to a segment."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from schedule_p.methods.reserving import by_counts, on_level
from schedule_p.methods.reserving import selections as over_default
from schedule_p.methods.reserving.benchmarks import Benchmark
from schedule_p.methods.reserving.methods import ON_LOSSES, RECOMMENDED, RULES, Rule
from schedule_p.methods.triangles.book import Segment
from schedule_p.methods.triangles.link_ratios import Floats, Mask, as_floats
from schedule_p.methods.triangles.measures import RECORDED, SELECTABLE, Measure
from schedule_p.review.analysis.tail_indications import FROM_BENCHMARK, indications
from schedule_p.settings.columns import folded
from schedule_p.settings.review import ReviewSettings, Selections
from schedule_p.settings.tails import TailSettings


class UnusableSelection(Exception):
    """The settings ask for something that these triangles cannot give."""


@dataclass(frozen=True)
class Chosen:
    """A segment's own selections, then those for every segment. In each, the more particular wins."""

    layers: tuple[Selections, ...]

    @property
    def selects(self) -> bool:
        return any(
            layer.model_fields_set - {"line", "segments", "columns", "claims", "method", "reason"}
            for layer in self.layers
        )

    @property
    def rule(self) -> Rule:
        return RULES[_first(layer.method for layer in self.layers) or RECOMMENDED.name]

    def for_measure(self, measure: str, key: str) -> Any:
        sections = [(getattr(layer, measure, None), layer if key == "average" else None) for layer in self.layers]
        return _first(getattr(section, key, None) for pair in sections for section in pair)

    def value(self, key: str) -> Any:
        return _first(getattr(layer, key) for layer in self.layers)

    def severity_trend(self, segment: Segment) -> float:
        given = self.value("severity_trend")
        return by_counts.paid_severity_trend(segment.on_one_limit()) if given is None else float(given)

    def left_out(self, segment: Segment, measure: str) -> Mask | None:
        """[accident_year, period]. A segment's own years at an age replace those for every segment."""
        layers = reversed(self.layers) if measure in SELECTABLE else ()
        by_age = {age: years for layer in layers for age, years in getattr(layer, measure).leave_out.items()}
        if not by_age or segment.ages < 2:
            return None
        return np.stack([np.isin(segment.years, by_age.get(age, [])) for age in segment.age_months[:-1].tolist()], -1)

    def reasons(self, segment: Segment) -> dict[str, str]:
        """By what each is for: `all`, a measure, or an accident year."""
        given = {"all": self.value("reason")}
        given |= {str(each): self.for_measure(each, "reason") for each in SELECTABLE if each in segment.triangles}
        for year in segment.years.tolist():
            given[str(year)] = _first(layer.years[year].reason for layer in self.layers if year in layer.years)
        return {subject: reason for subject, reason in given.items() if reason}

    def for_year(self, year: int, key: str) -> Any:
        return _first(
            getattr(section, key, None) for layer in self.layers for section in (layer.years.get(year), layer)
        )

    def factors(self, measure: str) -> dict[int, float]:
        layers = reversed(self.layers) if measure in SELECTABLE else ()
        return {age: factor for layer in layers for age, factor in getattr(layer, measure).factors.items()}


def own_selections(settings: ReviewSettings, name: str) -> Selections:
    return next((own for key, own in settings.segments.items() if folded(key) == folded(name)), Selections())


def chosen_for(settings: ReviewSettings, name: str) -> Chosen:
    return Chosen((own_selections(settings, name), settings))


def selections_for(
    segment: Segment, chosen: Chosen, benchmark: Benchmark | None, tails: TailSettings
) -> over_default.Selections:
    """The settings' selections as the estimate takes them."""
    restated = segment.at_latest_limit | _restated(segment.on_one_limit(), chosen)

    def pattern(measure: Measure) -> over_default.PatternSelection:
        tail = chosen.for_measure(measure, "tail")
        if isinstance(tail, str):
            tail = _named_tail(segment, measure, tail, chosen, benchmark, tails)
        average, left_out = chosen.for_measure(measure, "average"), chosen.left_out(segment, measure)
        return over_default.PatternSelection(average, chosen.factors(measure), tail, restated.get(measure), left_out)

    def by_year(key: str) -> list[Any]:
        return [chosen.for_year(year, key) for year in segment.years.tolist()]

    given = [weights or {} for weights in by_year("weights")]
    named = [method for method in ON_LOSSES if any(weights.get(method) for weights in given)]
    return over_default.Selections(
        chosen.rule,
        {measure: pattern(measure) for measure in Measure},
        as_floats(by_year("expected_loss_ratio")),
        {method: as_floats([weights.get(method, 0.0) for weights in given]) for method in named},
        as_floats(by_year("ultimate")),
        tails.fit,
        loss_levels=_loss_levels(segment, chosen),
        premium_levels=_premium_levels(segment, chosen),
    )


def _restated(segment: Segment, chosen: Chosen) -> dict[str, Floats]:
    wanted = [each for each in RECORDED if each in segment.triangles and chosen.for_measure(each, "berquist_sherman")]
    if not wanted:
        return {}
    trend = chosen.severity_trend(segment) if Measure.REPORTED in wanted else None
    found = by_counts.restated(segment, settlement=Measure.PAID in wanted, trend=trend)
    for measure in (each for each in wanted if each not in found):
        whose = f" for {segment.name!r}" if segment.name else ""
        needs = "paid losses, and two of reported, closed and open claim counts, at two ages"
        if measure is Measure.REPORTED and by_counts.restated(segment, settlement=False, trend=0):
            needs = "a severity_trend, since paid for each closed claim shows no believable one"
        raise UnusableSelection(f"review.{measure}.berquist_sherman: needs {needs}{whose}")
    return {str(measure): cells for measure, cells in found.items()}


def _loss_levels(segment: Segment, chosen: Chosen) -> Floats:
    """A year that `loss_levels` lacks takes the next one's, or 1 after the last."""
    given = chosen.value("loss_levels") or {}
    years = sorted(given)
    levels = as_floats([*(given[year] for year in years), 1])[np.searchsorted(years, segment.years)]
    return levels * on_level.trend_factors(segment.years, chosen.value("loss_trend") or 0)


def _premium_levels(segment: Segment, chosen: Chosen) -> Floats:
    levels = on_level.trend_factors(segment.years, chosen.value("premium_trend") or 0)
    if not (changes := chosen.value("rate_changes")):
        return levels
    dates = [date.year + (date.month - 1 + (date.day - 1) / 31) / 12 for date in changes]
    term = chosen.value("policy_months") or 12
    return levels * on_level.rate_level_factors(segment.years, dates, list(changes.values()), term_months=term)


def _named_tail(
    segment: Segment, measure: Measure, name: str, chosen: Chosen, benchmark: Benchmark | None, tails: TailSettings
) -> Callable[[Floats], float]:
    """The method's tail on the selected link ratios. It raises UnusableSelection if the method gives none."""
    benchmark, average = None if measure is Measure.ALAE else benchmark, chosen.for_measure(measure, "average")
    is_blended = bool(benchmark) and chosen.rule.blends_with_industry and not average
    only = tails.model_copy(update={"methods": [method for method in tails.methods if method == name]})

    def tail_of(factors: Floats) -> float:
        found = indications(segment, measure, factors, average or "volume", benchmark, only, is_blended).get(name)
        if found and found.tail is not None:
            return found.tail
        whose = f" for {segment.name!r}" if segment.name else ""
        reason = found.reason if found else _why_not_indicated(measure, name)
        raise UnusableSelection(f"review.{measure}.tail: {name} gives no tail{whose}. {reason}")

    return tail_of


def _why_not_indicated(measure: Measure, method: str) -> str:
    if method not in FROM_BENCHMARK:
        return "It needs data that the triangles lack, or tails.methods leaves it out."
    if measure is Measure.ALAE:
        return "Schedule P has no separate ALAE triangles."
    return "It needs a warehouse with a benchmark at this age, and a line, such as --line D."


def unusable(settings: ReviewSettings, segments: Sequence[Segment], left_out: Iterable[str] = ()) -> Iterator[str]:
    """Selections that fit nothing in the book. They were meant for another, or mistyped."""
    yield from _unusable("review", settings, segments)
    if len(segments) > 1:
        for year in (year for year, chosen in settings.years.items() if chosen.ultimate is not None):
            yield f"review.years.{year}.ultimate: there are several segments, so give it under review.segments"
    for name, own in settings.segments.items():
        if named := [each for each in segments if folded(each.name) == folded(name)]:
            yield from _unusable(f"review.segments.{name}", own, named)
        elif folded(name) not in map(folded, left_out):
            known = ", ".join(repr(each.name) for each in segments if each.name) or "no named segment"
            yield f"review.segments.{name}: no such segment; the book has {known}"


def _unusable(key: str, selections: Selections, segments: Sequence[Segment]) -> Iterator[str]:
    years = {int(year) for each in segments for year in each.years[each.has_losses]}
    for year in sorted(selections.years.keys() - years):
        yield f"{key}.years.{year}: no such accident year; the triangles run from {min(years)} to {max(years)}"
    ages = {int(age) for each in segments for age in each.age_months}
    last_age = max(ages)
    if not any((each.premium > 0).any() for each in segments):
        for name in sorted(
            selections.model_fields_set & {"loss_trend", "premium_trend", "rate_changes", "loss_levels"}
        ):
            yield f"{key}.{name}: it is for the expected loss ratios, and there is no premium"
    for measure in SELECTABLE:
        if getattr(selections, measure).model_fields_set and not any(measure in each.triangles for each in segments):
            yield f"{key}.{measure}: there is no {measure.label} triangle"
        for age, left_out in getattr(selections, measure).leave_out.items():
            for year in (
                year for year in left_out if not any(_has_ratio(each, measure, year, age) for each in segments)
            ):
                yield f"{key}.{measure}.leave_out: {year} has no link ratio from {age} months"
        for age in (age for age in getattr(selections, measure).factors if age >= last_age):
            yield f"{key}.{measure}.factors: the triangles end at {last_age} months, so a factor from {age} is the tail"
        for age in (age for age in getattr(selections, measure).factors if age < last_age and age not in ages):
            yield f"{key}.{measure}.factors: the triangles have no age {age}; they start at {min(ages)} months"


def _has_ratio(segment: Segment, measure: str, year: int, age: int) -> bool:
    steps = np.diff(segment.triangle(measure))[np.ix_(segment.years == year, segment.age_months[:-1] == age)]
    return bool(np.isfinite(steps).any())


def _first(values: Iterable[Any]) -> Any:
    return next((value for value in values if value is not None), None)
