"""Which of the settings' selections apply to a segment."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from schedule_p.methods.triangles.book import MEASURE_NAMES, Segment
from schedule_p.settings.columns import folded
from schedule_p.settings.review import ReviewSettings, Selections

SETTINGS = "settings"  # the basis of whatever the user selected


class UnusableSelection(Exception):
    """The settings ask for something that these triangles cannot give."""


@dataclass(frozen=True)
class Chosen:
    """A segment's own selections, then those for every segment. In each, the more particular wins."""

    layers: tuple[Selections, ...]

    @property
    def selects(self) -> bool:
        return any(layer.model_fields_set - {"line", "segments", "columns", "method"} for layer in self.layers)

    @property
    def method(self) -> str | None:
        """Selections were made against the mean of four, so any of them keeps it, unless the settings name a method."""
        return _first(layer.method for layer in self.layers) or ("mean_of_four" if self.selects else None)

    def for_measure(self, measure: str, key: str) -> Any:
        sections = [(getattr(layer, measure, None), layer if key == "average" else None) for layer in self.layers]
        return _first(getattr(section, key, None) for pair in sections for section in pair)

    def for_year(self, year: int, key: str) -> Any:
        return _first(
            getattr(section, key, None) for layer in self.layers for section in (layer.years.get(year), layer)
        )

    def factors(self, measure: str) -> dict[int, float]:
        layers = reversed(self.layers) if measure in MEASURE_NAMES else ()
        return {age: factor for layer in layers for age, factor in getattr(layer, measure).factors.items()}


def own_selections(settings: ReviewSettings, name: str) -> Selections:
    return next((own for key, own in settings.segments.items() if folded(key) == folded(name)), Selections())


def chosen_for(settings: ReviewSettings, name: str) -> Chosen:
    return Chosen((own_selections(settings, name), settings))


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
    for measure, name in MEASURE_NAMES.items():
        if getattr(selections, measure).model_fields_set and not any(measure in each.triangles for each in segments):
            yield f"{key}.{measure}: there is no {name} triangle"
        for age in (age for age in getattr(selections, measure).factors if age >= last_age):
            yield f"{key}.{measure}.factors: the triangles end at {last_age} months, so a factor from {age} is the tail"
        for age in (age for age in getattr(selections, measure).factors if age < last_age and age not in ages):
            yield f"{key}.{measure}.factors: the triangles have no age {age}; they start at {min(ages)} months"


def _first(values: Iterable[Any]) -> Any:
    return next((value for value in values if value is not None), None)
