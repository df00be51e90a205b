"""The workbook's formulas for ultimates and unpaid amounts. Each figure is worked out in one exhibit, its home."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from schedule_p.layout.formulas import Formula, Ref, WholeColumn
from schedule_p.methods.reserving.methods import ON_ALAE, Kind, Method
from schedule_p.methods.triangles.measures import Measure
from schedule_p.review.analysis.estimates import SegmentReview
from schedule_p.review.analysis.results import METHODS, TOTAL
from schedule_p.review.output.pattern_formulas import PatternFormulas

UNPAID, ULTIMATES, CARRIED, ALAE, ASSUMPTIONS = "unpaid", "ultimates", "carried", "alae", "assumptions"
_HOMES = {
    UNPAID: (
        "premium",
        "paid",
        "reported",
        "loss_ratio",
        "case_reserves",
        "ibnr",
        "unpaid",
        "from_tails",
        "unpaid_low",
        "unpaid_high",
    ),
    ULTIMATES: (*METHODS, "low", "high", "ultimate"),
    CARRIED: ("carried", "carried_unpaid", "carried_later", "later_unpaid", "redundancy"),
    ALAE: ("alae_paid", *ON_ALAE, "alae_ultimate", "alae_ratio", "alae_unpaid", "unpaid_with_alae"),
}
HOME = {key: home for home, keys in _HOMES.items() for key in keys}
# The same in every row, the total's too.
_DERIVED = {
    "case_reserves": ("{a}-{b}", "reported", "paid"),
    "ibnr": ("{a}-{b}", "ultimate", "reported"),
    "unpaid": ("{a}-{b}", "ultimate", "paid"),
    "loss_ratio": ("{a}/{b}", "ultimate", "premium"),
    "unpaid_low": ("{a}-{b}", "low", "paid"),
    "unpaid_high": ("{a}-{b}", "high", "paid"),
    "carried_unpaid": ("{a}-{b}", "carried", "paid"),
    "later_unpaid": ("{a}-{b}", "carried_later", "paid"),
    "redundancy": ("{a}-{b}", "carried", "ultimate"),
    "alae_unpaid": ("{a}-{b}", "alae_ultimate", "alae_paid"),
    "alae_ratio": ("{a}/{b}", "alae_ultimate", "premium"),
    "unpaid_with_alae": ("{a}+{b}", "unpaid", "alae_unpaid"),
}
_LATEST = {"paid": Measure.PAID, "reported": Measure.REPORTED, "carried": Measure.INCURRED, "alae_paid": Measure.ALAE}
_METHODS = {method.value: method for method in Method}
_MOST_CELLS = 240  # A formula is limited to 8,192 characters.


def figure(scope: Hashable, key: str, year: Hashable) -> Ref:
    return Ref(key, year, (scope, HOME[key]))


@dataclass(frozen=True)
class EstimateFormulas:
    """For one segment, or with `parts` for their sum. With neither there are no formulas."""

    scope: Hashable
    review: SegmentReview | None = None
    parts: Sequence["EstimateFormulas"] = ()

    def of(self, key: str, year: int | str, exhibit: str) -> Formula | None:
        if not (self.review or self.parts):
            return None
        if HOME[key] != exhibit:
            return Formula("{cell}", cell=figure(self.scope, key, year))
        if key in _DERIVED:
            text, *terms = _DERIVED[key]
            return Formula(text, **dict(zip("ab", (figure(self.scope, term, year) for term in terms), strict=True)))
        if key in ("low", "high"):
            return self._range("MIN" if key == "low" else "MAX", year)
        if year == TOTAL:
            return Formula("SUM({column})", column=WholeColumn(key))
        if self.review is None:
            return Formula(
                "SUM({cells})", cells=[figure(part.scope, key, year) for part in self.parts if year in part.years]
            )
        return self._of_year(self.review, key, int(year))

    @cached_property
    def years(self) -> list[int]:
        return self.review.segment.years[self.review.segment.has_losses].tolist() if self.review else []

    @cached_property
    def patterns(self) -> dict[Measure, PatternFormulas]:
        return {m: PatternFormulas(self.review, m, self.scope) for m in self.review.patterns} if self.review else {}

    def assumption(self, key: str, year: int) -> Ref:
        return Ref(key, year, (self.scope, ASSUMPTIONS))

    def expected_ratio(self, year: int) -> Formula:
        """Cape Cod, from the columns beside it."""
        losses, used = WholeColumn("basis_losses"), WholeColumn("used_premium")
        decay = self.review.loss.selections.rule.loss_ratio_decay if self.review else 1
        if decay == 1:
            return Formula("SUM({losses})/SUM({used})", losses=losses, used=used)
        near = Formula("{decay}^ABS({years}-{accident_year})", decay=decay, years=WholeColumn("accident_year"))
        return Formula("SUMPRODUCT({near},{losses})/SUMPRODUCT({near},{used})", near=near, losses=losses, used=used)

    def _of_year(self, review: SegmentReview, key: str, year: int) -> Formula | None:
        row = year - int(review.segment.years[0])

        def cell(name: str) -> Ref:
            return figure(self.scope, "paid" if name is Method.PAID_TO_DATE else name, year)

        def latest(measure: Measure) -> Ref:
            return self.patterns[measure].latest(row)

        if key in _LATEST:
            return Formula("{cell}", cell=latest(_LATEST[key])) if _LATEST[key] in review.patterns else None
        method = _METHODS.get(key)
        if method and method.measure is None:
            return Formula("{premium}*{ratio}", premium=cell("premium"), ratio=self.assumption("expected_ratio", year))
        if method and method.measure and method.kind is not Kind.OTHER:
            losses, factor = latest(method.measure), self.assumption(method.measure, year)
            if method.kind is Kind.AS_IT_STANDS:
                return Formula("{cell}", cell=losses)
            if method.kind is Kind.DEVELOPMENT:
                return Formula("{losses}*{factor}", losses=losses, factor=factor)
            expected: Ref | Formula = cell(Method.EXPECTED_LOSS_RATIO)
            if method.measure is Measure.ALAE:
                expected = Formula(
                    "{ratio}*{loss}", ratio=self.assumption("alae_expected", year), loss=cell("ultimate")
                )
            return Formula("{losses}+{expected}*(1-1/{factor})", losses=losses, expected=expected, factor=factor)
        estimates = {"ultimate": review.loss, "alae_ultimate": review.alae}.get(key)
        if estimates is None:
            return None
        if estimates is review.loss and review.is_recommended and review.loss.by_default[row]:
            counted = [name for name, counts in review.loss.counts.items() if counts[row]]
            return Formula("MEDIAN({cells})", cells=[cell(name) for name in counted])
        given = [name for name, each in estimates.methods.items() if np.isfinite(each[row])]
        if not any(estimates.weights[name][row] for name in given):
            return None
        weights = [self.assumption(name, year) for name in given]
        products = {f"p{at}": Formula("{a}*{b}", a=cell(name), b=weights[at]) for at, name in enumerate(given)}
        return Formula(
            f"({'+'.join(f'{{{name}}}' for name in products)})/SUM({{weights}})", weights=weights, **products
        )

    def _range(self, function: str, year: int | str) -> Formula | None:
        """Of each method's total. Where a method does not count, the selected ultimate stands in."""
        if len(self.parts or [self]) * (len(self.years) if year == TOTAL else 1) > _MOST_CELLS:
            return None
        totals: dict[tuple[Ref, ...], None] = {}
        for method in METHODS:
            cells = []
            for part in self.parts or [self]:
                assert part.review
                counts, first = part.review.loss.counts.get(method), int(part.review.segment.years[0])
                for own in (each for each in part.years if year in (each, TOTAL)):
                    cells.append(
                        figure(part.scope, method if counts is not None and counts[own - first] else "ultimate", own)
                    )
            totals[tuple(cells)] = None
        if sum(map(len, totals)) > _MOST_CELLS:
            return None
        return Formula(f"{function}({{totals}})", totals=[Formula("SUM({cells})", cells=cells) for cells in totals])
