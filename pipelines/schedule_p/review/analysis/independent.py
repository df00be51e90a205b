"""A segment's estimate with no carried figure in it, which is what its carried reserves can be tested against."""

from dataclasses import replace
from typing import Any

from schedule_p.methods.reserving.methods import CARRIED
from schedule_p.methods.tails.indications import TAIL_METHODS
from schedule_p.methods.triangles.book import Segment
from schedule_p.methods.triangles.measures import Measure
from schedule_p.review.analysis.selections import Chosen


class WithoutCarried(Chosen):
    """The same selections, but for weights on the carried methods and tails that rest on booked reserves."""

    def for_measure(self, measure: str, key: str) -> Any:
        found = super().for_measure(measure, key)
        is_booked = key == "tail" and found in TAIL_METHODS and TAIL_METHODS[found].evidence == "booked"
        return None if is_booked else found

    def for_year(self, year: int, key: str) -> Any:
        found = super().for_year(year, key)
        if key != "weights" or not found:
            return found
        return {method: weight for method, weight in found.items() if weight and method not in CARRIED} or None


def without_carried(segment: Segment) -> Segment:
    triangles = {measure: cells for measure, cells in segment.triangles.items() if measure != Measure.INCURRED}
    diagonal = segment.diagonal
    if diagonal:
        diagonal = diagonal._replace(amounts={m: each for m, each in diagonal.amounts.items() if m in triangles})
    return replace(segment, triangles=triangles, diagonal=diagonal, later=None)
