"""The workbook's formulas for one triangle: its link ratios, their averages and the factors to ultimate."""

from collections.abc import Hashable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from schedule_p.layout.formulas import Formula, Ref, Span, Term
from schedule_p.layout.triangles import age_key
from schedule_p.methods.reserving.credibility import DIAGONAL_DECAY, EQUAL_WEIGHT_CLAIMS, LEAST_DEVELOPMENT
from schedule_p.methods.reserving.patterns import Basis, Pattern
from schedule_p.methods.triangles.interpolation import earned_share
from schedule_p.methods.triangles.link_ratios import (
    AVERAGINGS,
    Floats,
    Mask,
    Weighting,
    averaging_of,
    latest_years,
    matched,
)
from schedule_p.methods.triangles.measures import Measure
from schedule_p.review.analysis.estimates import SegmentReview
from schedule_p.review.output.wording import average_name

SELECTED, TO_ULTIMATE, INDUSTRY = "Selected", "To ultimate", "Industry, volume"
OWN, TYPICAL, OWN_WEIGHT = "Own, later years heavier", "Industry, typical", "Weight on own"
VOLUME, USUAL = "Volume, later years heavier", "Industry, paid development"
SCATTER, FREEDOM, DISPERSION, UNLIKE = "Scatter", "Degrees of freedom", "Dispersion", "Unlike the industry"


@dataclass(frozen=True)
class PatternFormulas:
    """`scope` tells one segment's exhibits from another's.

    Every average takes only the years whose link ratio is a number, so one that the user blanks drops out.
    """

    review: SegmentReview
    measure: Measure
    scope: Hashable

    @property
    def triangle(self) -> Hashable:
        return self.scope, self.measure, "triangle"

    @property
    def averaged(self) -> Hashable:
        """The triangle that the link ratios are taken from."""
        return self.triangle if self.pattern.selection.restated is None else (self.scope, self.measure, "restated")

    @property
    def ratios(self) -> Hashable:
        return self.scope, self.measure, "link ratios"

    @cached_property
    def _keys(self) -> list[str]:
        return [age_key(age) for age in self.review.segment.age_months.tolist()]

    @property
    def pattern(self) -> Pattern:
        return self.review.patterns[self.measure]

    @cached_property
    def cells(self) -> Floats:
        return self.pattern.cells

    @cached_property
    def _years(self) -> list[int]:
        return self.review.segment.years.tolist()

    @cached_property
    def _seen(self) -> dict[int | None, Mask]:
        """The cells that start a link ratio, in each window of years that an average takes."""
        seen = np.isfinite(np.add(*matched(self.cells, self.pattern.selection.left_out)))
        windows = (averaging_of(name).years for name in (*AVERAGINGS, self.pattern.average))
        return {years: latest_years(seen, years) if years else seen for years in windows}

    def amount(self, row: int, age: int) -> Ref:
        return Ref(self._keys[age], self._years[row], self.averaged)

    def latest(self, row: int) -> Ref:
        segment = self.review.segment
        if segment.diagonal:
            return Ref("latest", int(segment.years[row]), self.triangle)
        return Ref(self._keys[segment.latest_age(self.measure)[row]], self._years[row], self.triangle)

    def footer(self, title: str, period: int) -> Ref:
        """The period after the last is the tail."""
        return Ref(self._keys[period] if period < len(self._keys) - 1 else "tail", title, self.ratios)

    def link_ratio(self, row: int, period: int) -> Formula:
        return Formula("{later}/{earlier}", later=self.amount(row, period + 1), earlier=self.amount(row, period))

    def _columns(self, period: int, years: int | None = None) -> dict[str, Term]:
        """The period's link ratios, their accident years, and the amounts at its start and end."""
        rows = np.flatnonzero(self._seen[years][:, period])
        first, last = self._years[rows[0]], self._years[rows[-1]]

        def span(key: str, exhibit: Hashable) -> Span:
            return Span(Ref(key, first, exhibit), Ref(key, last, exhibit))

        return {
            "ratios": span(self._keys[period], self.ratios),
            "years": span("accident_year", self.ratios),
            "earlier": span(self._keys[period], self.averaged),
            "later": span(self._keys[period + 1], self.averaged),
            "last": last,
        }

    def average(self, name: str, period: int) -> Formula:
        """With no link ratio left, it falls back on what the review itself would use."""
        weighting, years = averaging_of(name)
        terms, seen = self._columns(period, years), self._seen[years][:, period]
        has_base = self.cells[:, period] != 0
        if weighting is Weighting.VOLUME:
            # Losses that start from nothing have no link ratio, and still count in the volume.
            rows = np.flatnonzero(seen & ~has_base & (self.cells[:, period + 1] != 0)).tolist()
            terms["more"] = [self.amount(row, period + 1) for row in rows]
            top = "(SUMIF({ratios},{any},{later})+SUM({more}))" if rows else "SUMIF({ratios},{any},{later})"
            text = f"{top}/SUMIF({{ratios}},{{any}},{{earlier}})".replace("{any}", '">-1E+99"')
        elif weighting is Weighting.EQUAL:
            text = "AVERAGE({ratios})"
        elif weighting is Weighting.TIME:
            terms["before"] = self._years[int(np.argmax(seen & has_base))] - 1
            text = "SUMPRODUCT({years}-{before},{ratios})/SUMPRODUCT(({years}-{before})*ISNUMBER({ratios}))"
        else:
            text = "(SUM({ratios})-MAX({ratios})-MIN({ratios}))/(COUNT({ratios})-2)"
        fallback = float(np.nan_to_num(self.pattern.industry[period], nan=1))
        terms["otherwise"] = fallback if name == "volume" else self.footer(average_name("volume"), period)
        return Formula(f"IFERROR({text},{{otherwise}})", **terms)

    def blend(self, title: str, period: int) -> Formula | None:
        """The steps of `credibility.blend`, each for its row. None where the cell is a stored figure."""
        if title == DISPERSION:
            last = len(self._keys) - 2
            rows = {each: Span(self.footer(each, 0), self.footer(each, last)) for each in (SCATTER, FREEDOM)}
            return Formula("SUM({scatter})/SUM({freedom})", scatter=rows[SCATTER], freedom=rows[FREEDOM])
        terms: dict[str, Term] = {"volume": self.footer(VOLUME, period), "usual": self.footer(USUAL, period)}
        if title == USUAL:
            typical = self.footer(TYPICAL, period)
            is_own = self.measure is Measure.PAID and np.isfinite(self.pattern.industry[period])
            return (
                Formula("MAX(ABS({typical}-1),{least})", typical=typical, least=LEAST_DEVELOPMENT) if is_own else None
            )
        if title == OWN_WEIGHT:
            if not (self.pattern.blend and self.pattern.blend.own[period] > 0 and self.pattern.industry[period] > 0):
                return None
            terms |= {"dispersion": self.footer(DISPERSION, 0), "unlike": self.footer(UNLIKE, 0)}
            by_volume = "IFERROR({volume}*{usual}/({volume}*{usual}+{claims}*{dispersion}),0.5)"
            by_volume = by_volume if np.isfinite(self.pattern.blend.dispersion) else "0.5"
            text = f"IF({{volume}}>0,{{unlike}}+(1-{{unlike}})*{by_volume},0)"
            return Formula(text, claims=EQUAL_WEIGHT_CLAIMS, **terms)
        if not (self._seen[None][:, period] & (self.cells[:, period] > 0)).any():
            return None
        used = "ISNUMBER({ratios})*({earlier}>0)"
        mean = f"SUMPRODUCT({used},{{later}})/SUMPRODUCT({used},{{earlier}})"
        texts = {
            VOLUME: f"SUMPRODUCT({used}*{{decay}}^({{last}}-{{years}}),{{earlier}})",
            OWN: f"IFERROR(SUMPRODUCT({used}*{{decay}}^({{last}}-{{years}}),{{later}})/{{volume}},1)",
            SCATTER: f"IFERROR(SUMPRODUCT({used}*({{ratios}}-{mean})^2,{{earlier}})/{{usual}},0)",
            FREEDOM: f"MAX(SUMPRODUCT({used})-1,0)",
        }
        decay = Formula("{usual}+(1-{usual})*{unlike}", usual=DIAGONAL_DECAY, unlike=self.footer(UNLIKE, 0))
        return Formula(texts[title], decay=decay, **terms, **self._columns(period))

    def selected(self, period: int) -> Formula | None:
        pattern = self.pattern
        basis = pattern.bases[period]
        if basis == Basis.BLEND and pattern.blend:
            own, typical, weight = (self.footer(title, period) for title in (OWN, TYPICAL, OWN_WEIGHT))
            if not pattern.blend.own[period] > 0 or not pattern.industry[period] > 0:
                return Formula("{only}", only=own if pattern.blend.own[period] > 0 else typical)
            return Formula("{weight}*{own}+(1-{weight})*{typical}", weight=weight, own=own, typical=typical)
        average = {Basis.AVERAGE: pattern.average, Basis.VOLUME: "volume"}.get(basis)
        return Formula("{average}", average=self.footer(average_name(average), period)) if average else None

    def to_ultimate(self, period: int) -> Formula:
        own = self.footer(SELECTED, period)
        if period == len(self._keys) - 1:
            return Formula("{own}", own=own)
        return Formula("{own}*{rest}", own=own, rest=self.footer(TO_ULTIMATE, period + 1))

    def factor_at(self, months: int) -> Formula:
        """As `Curve.on_earned` works it out."""
        curve, last = self.pattern.curve, len(self._keys) - 1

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
