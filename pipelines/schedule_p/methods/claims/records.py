"""The claims behind a book that was read from a listing."""

from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import NDArray

from schedule_p.methods.triangles.book import Book, Segment, added_up
from schedule_p.methods.triangles.link_ratios import Floats


@dataclass(frozen=True)
class Claims:
    """Claims in order of accident year, net of recoveries and before any limit. It holds no names or claim numbers.

    `row` is each claim's row in the segment's triangles, and `seen` marks their cells that have a valuation.
    `history` has paid and reported as [claim, age], with one more column for the amount now. `report_age` is the
    column in which each claim was first known. `details` are what else the listing says of each claim: `age`, `male`,
    `annual_payment`, `risk_in_force`, and the valuation months `reported_at` and `closed_at`.
    """

    row: NDArray[np.intp]
    seen: NDArray[np.bool_]
    history: dict[str, Floats]
    report_age: NDArray[np.intp]
    is_open: NDArray[np.bool_]
    details: dict[str, Floats] = field(default_factory=dict, repr=False)

    def amounts(self, measure: str) -> Floats:
        """[claim, age], blank where there is no valuation."""
        return np.where(self.seen[self.row], self.history[measure][:, :-1], np.nan)

    def now(self, measure: str) -> Floats:
        return self.history[measure][:, -1]

    def totals(self, history: np.ndarray) -> tuple[Floats, Floats]:
        """The triangle of anything shaped like `history`, and each year's total now."""
        rows, starts = np.unique(self.row, return_index=True)
        totals = np.zeros((len(self.seen), history.shape[1]))
        totals[rows] = np.add.reduceat(history.T, starts, axis=1, dtype=np.float64).T
        return np.where(self.seen, totals[:, :-1], np.nan), totals[:, -1]


@dataclass(frozen=True)
class ListedBook(Book):
    """`claims` are by segment. `limits` are those on each claim in the triangles, by segment and accident year."""

    claims: dict[str, Claims] = field(default_factory=dict)
    limits: dict[str, Floats] = field(default_factory=dict)

    def with_segments(self, segments: list[Segment]) -> "ListedBook":
        return replace(self, segments=segments, combined=added_up(segments) if len(segments) > 1 else None)

    def limited(self, limits: dict[str, Floats]) -> "ListedBook":
        """With each claim's paid and reported losses capped. A claim at the limit stays in."""
        segments = []
        for segment in self.segments:
            claims, own = self.claims[segment.name], limits[segment.name]
            capped = {
                measure: claims.totals(np.minimum(claims.history[measure], own[claims.row, None]))
                for measure in claims.history.keys() & {"paid", "reported"}
            }
            triangles = segment.triangles | {measure: triangle for measure, (triangle, _) in capped.items()}
            if diagonal := segment.diagonal:
                now = {measure: amounts for measure, (_, amounts) in capped.items()}
                diagonal = diagonal._replace(amounts=diagonal.amounts | now)
            at_latest = {
                measure: claims.totals(np.minimum(claims.history[measure], own[-1]))[0]
                for measure in capped
                if (own != own[-1]).any()
            }
            segments.append(replace(segment, triangles=triangles, diagonal=diagonal, at_latest_limit=at_latest))
        return replace(self.with_segments(segments), limits=limits)
