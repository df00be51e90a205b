"""The workbook's formulas for one triangle: its link ratios, their averages and the factors to ultimate."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from schedule_p.layout.formulas import Formula, Ref, Term
from schedule_p.layout.triangles import age_key
from schedule_p.methods.reserving.credibility import diagonal_weights
from schedule_p.methods.triangles.interpolation import earned_share
from schedule_p.methods.triangles.link_ratios import latest_years
from schedule_p.review.analysis.estimates import SegmentReview
from schedule_p.review.analysis.patterns import BLEND, recorded
from schedule_p.review.output.wording import AVERAGE_NAMES

SELECTED, TO_ULTIMATE, INDUSTRY = "Selected", "To ultimate", "Industry, volume"
OWN, TYPICAL, OWN_WEIGHT = "Own, later years heavier", "Industry, typical", "Weight on own"


def weighted_sum(terms: Sequence[Term], weights: Sequence[float]) -> Formula:
    named: dict[str, Term] = {f"t{index}": term for index, term in enumerate(terms)}
    named |= {f"w{index}": float(weight) for index, weight in enumerate(weights)}
    return Formula("+".join(f"{{w{index}}}*{{t{index}}}" for index in range(len(terms))), **named)


@dataclass(frozen=True)
class PatternFormulas:
    """`scope` tells one segment's exhibits from another's."""

    review: SegmentReview
    measure: str
    scope: Hashable

    @property
    def triangle(self) -> Hashable:
        return self.scope, self.measure, "triangle"

    @property
    def ratios(self) -> Hashable:
        return self.scope, self.measure, "link ratios"

    @cached_property
    def _keys(self) -> list[str]:
        return [age_key(age) for age in self.review.segment.age_months.tolist()]

    def amount(self, row: int, age: int) -> Ref:
        return Ref(self._keys[age], int(self.review.segment.years[row]), self.triangle)

    def latest(self, row: int) -> Ref:
        segment = self.review.segment
        if segment.diagonal:
            return Ref("latest", int(segment.years[row]), self.triangle)
        return self.amount(row, int(segment.latest_age(self.measure)[row]))

    def footer(self, title: str, period: int) -> Ref:
        """The period after the last is the tail."""
        return Ref(self._keys[period] if period < len(self._keys) - 1 else "tail", title, self.ratios)

    def link_ratio(self, row: int, period: int) -> Formula:
        return Formula("{later}/{earlier}", later=self.amount(row, period + 1), earlier=self.amount(row, period))

    def average(self, name: str, period: int) -> Formula:
        cells = recorded(self.review.segment, self.measure)[:, period : period + 2]
        used = np.isfinite(cells.sum(axis=1))
        kind, _, window = name.rpartition("_") if name[-1].isdigit() else (name, "", "")
        if window:
            used = latest_years(used[:, None], int(window))[:, 0]
        if kind == "volume":
            later, earlier = (
                [self.amount(row, age) for row in np.flatnonzero(used).tolist()] for age in (period + 1, period)
            )
            return Formula("SUM({later})/SUM({earlier})", later=later, earlier=earlier)
        rows = np.flatnonzero(used & (cells[:, 0] != 0))
        ratios = [Ref(self._keys[period], int(year), self.ratios) for year in self.review.segment.years[rows]]
        if kind == "simple":
            return Formula("AVERAGE({ratios})", ratios=ratios)
        if kind == "time_weighted":
            weights = (rows - rows[0] + 1).tolist()
            return Formula("{total}/{weights}", total=weighted_sum(ratios, weights), weights=float(sum(weights)))
        return Formula("(SUM({ratios})-MAX({ratios})-MIN({ratios}))/(COUNT({ratios})-2)", ratios=ratios)

    def own(self, period: int) -> Formula:
        weights = diagonal_weights(self.review.segment.triangles[self.measure])[:, period]
        rows = np.flatnonzero(weights).tolist()
        later, earlier = (
            weighted_sum([self.amount(row, age) for row in rows], weights[rows].tolist())
            for age in (period + 1, period)
        )
        return Formula("{later}/{earlier}", later=later, earlier=earlier)

    def selected(self, period: int) -> Formula | None:
        pattern = self.review.patterns[self.measure]
        basis = pattern.bases[period]
        if basis == BLEND and pattern.blend:
            own, typical, weight = (self.footer(title, period) for title in (OWN, TYPICAL, OWN_WEIGHT))
            if not pattern.blend.own[period] > 0 or not pattern.typical[period] > 0:
                return Formula("{only}", only=own if pattern.blend.own[period] > 0 else typical)
            return Formula("{weight}*{own}+(1-{weight})*{typical}", weight=weight, own=own, typical=typical)
        return (
            Formula("{average}", average=self.footer(AVERAGE_NAMES[basis], period)) if basis in AVERAGE_NAMES else None
        )

    def to_ultimate(self, period: int) -> Formula:
        own = self.footer(SELECTED, period)
        if period == len(self._keys) - 1:
            return Formula("{own}", own=own)
        return Formula("{own}*{rest}", own=own, rest=self.footer(TO_ULTIMATE, period + 1))

    def factor_at(self, months: int) -> Formula:
        """As `Curve.on_earned` works it out."""
        curve, last = self.review.patterns[self.measure].curve, len(self._keys) - 1

        def factor(index: int) -> Formula:
            cell, share = self.footer(TO_ULTIMATE, min(index, last)), float(earned_share(curve.age_months[index]))
            if index > last:
                whole = np.log(curve.to_ultimate[last])
                return Formula(
                    "{tail}^{left}", tail=cell, left=float(np.log(curve.to_ultimate[index]) / whole) if whole else 0.0
                )
            return Formula("{cell}", cell=cell) if share == 1 else Formula("{cell}*{share}", cell=cell, share=share)

        found = curve.neighbours(months)
        before, after, part = int(found[0]), int(found[1]), float(found[2])
        if part == 1:
            return factor(after)
        start: Term = Formula("1-1/{factor}", factor=factor(before)) if before >= 0 else 1.0
        end = Formula("1-1/{factor}", factor=factor(after))
        text = "1/(1-IF({start}*{end}>0,{start}*({end}/{start})^{part},{start}+({end}-{start})*{part}))"
        return Formula(text, start=start, end=end, part=part)
