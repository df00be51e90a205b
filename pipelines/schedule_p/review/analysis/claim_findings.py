"""What the claim methods say of a segment. Each gives rows only where the data and the settings call for it.

They are checks beside the estimate, and never change it. No row is about one claimant.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from schedule_p.methods.claims import life_table
from schedule_p.methods.claims.ibnr import Ibnr, split_ibnr
from schedule_p.methods.claims.lifetime import lifetime_claims
from schedule_p.methods.claims.limits import by_year, excess_development, limited_ultimates
from schedule_p.methods.claims.mortgage import mortgage_unpaid
from schedule_p.methods.claims.open_claims import open_claim_unpaid
from schedule_p.methods.claims.power import effect_tests
from schedule_p.methods.claims.records import Claims, ListedBook
from schedule_p.methods.claims.sizes import stem_and_leaf
from schedule_p.methods.reserving.changed_book import latest
from schedule_p.methods.tails.england_verrall import england_verrall
from schedule_p.methods.tails.lifetime_tails import corro, shane_morelli, sherman_diss
from schedule_p.methods.triangles.book import Book
from schedule_p.methods.triangles.link_ratios import Floats, average_link_ratios, divide
from schedule_p.review.analysis.changed import by_claim_counts
from schedule_p.review.analysis.estimates import SegmentReview
from schedule_p.review.analysis.results import plain
from schedule_p.settings.claims import ClaimSettings

Rows = list[dict[str, Any]]
MOST_OPEN_CLAIMS = 200
_PERCENTILES = (50, 75, 90, 95, 99)
_SIZE_YEARS = 10


@dataclass(frozen=True)
class Findings:
    """Rows by the name of each exhibit, as the JSON has them."""

    settings: ClaimSettings
    rows: dict[str, Rows]


def findings_of(review: SegmentReview, book: Book, settings: ClaimSettings, *, is_brief: bool) -> Findings:
    """A brief review, which is of very many segments, goes without the tests and their simulations."""
    found, name, listed = {"effect_tests": [] if is_brief else list(_effects(review))}, review.segment.name, None
    found["by_claim_counts"] = [] if is_brief else by_claim_counts(review)
    if isinstance(book, ListedBook) and name in book.claims:
        listed = _Listed(review, book.claims[name], book.limits.get(name), settings)
        found |= {
            "ibnr_split": listed.ibnr_split(),
            "large_claims": listed.large_claims(),
            "excess": listed.excess(),
            "open_claims": listed.open_claims(),
            "lifetime_claims": listed.lifetime(),
            "mortgages": listed.mortgages(),
            "claim_sizes": listed.sizes(),
        }
    found["other_tails"] = _other_tails(review, settings, listed)
    return Findings(settings, {name: rows for name, rows in found.items() if rows})


def _effects(review: SegmentReview) -> Iterator[dict[str, Any]]:
    segment = review.segment
    if (np.diff(segment.age_months) != 12).any():
        return
    for measure in ("paid", "reported"):
        for effect, test in effect_tests(segment.triangle(measure), draws=1000).items():
            if np.isfinite(test.power):
                last = (segment.valuations[np.isfinite(segment.triangle(measure))].max() - 1) // 12
                yield {
                    "measure": measure,
                    "effect": effect,
                    "calendar_year": None if np.isnan(test.diagonal) else int(last - test.diagonal),
                    **{
                        name: getattr(test, name) for name in ("estimate", "p_value", "significant", "assumed", "power")
                    },
                }


def _other_tails(review: SegmentReview, settings: ClaimSettings, listed: "_Listed | None") -> Rows:
    segment, paid, tails = review.segment, review.segment.triangle("paid"), {}
    if segment.ages < 2 or (segment.age_months != 12 * np.arange(1, segment.ages + 1)).any():
        return []
    if settings.smoothed_tail:
        tails["england_verrall"] = england_verrall(paid, freedom=max(min(5, segment.ages // 2), 1))
    if settings.closing_years:
        tails["corro"] = corro(average_link_ratios(paid), (settings.closing_years[0], settings.closing_years[1]))
    # These tails pay on without end, which no claim does under a limit.
    if listed and listed.limits is None and (oldest := listed.for_life & (listed.claims.row == 0)).any():
        ages, male = listed.claims.details["age"][oldest], listed.male[oldest]
        for name, improvement in {"static": 0, "trended": settings.mortality_improvement}.items():
            tails[f"sherman_diss_{name}"] = sherman_diss(
                paid,
                segment.counts["open"],
                ages,
                male=male,
                inflation=settings.inflation,
                improvement=improvement,
                years_since_table=listed.years_since_table,
            )
        tails["shane_morelli"] = shane_morelli(average_link_ratios(paid), claimant_ages=ages, male=float(male.mean()))
    return [{"method": name, "tail": each.tail, "reason": each.reason} for name, each in tails.items()]


@dataclass(frozen=True)
class _Listed:
    review: SegmentReview
    claims: Claims
    limits: Floats | None
    settings: ClaimSettings

    @property
    def measure(self) -> str:
        return "reported" if "reported" in self.claims.history else "paid"

    @cached_property
    def amounts(self) -> Floats:
        return self.claims.amounts(self.measure)

    @property
    def has_development(self) -> bool:
        """Between two valuations a year apart."""
        return bool((self.claims.seen[:, 1:] & self.claims.seen[:, :-1]).any())

    def _by_year(self, **columns: Floats) -> Rows:
        return [
            {"accident_year": int(year)} | {name: plain(each[row]) for name, each in columns.items()}
            for row, year in enumerate(self.review.segment.years)
        ]

    def _developed(self, **columns: Floats) -> Rows:
        """With each year's age in the triangles, which is a valuation behind a review made between their ages."""
        segment = self.review.segment
        rows = self._by_year(age_months=segment.age_months[segment.latest_age(self.measure)].astype(float), **columns)
        return [row for row, seen in zip(rows, self.claims.seen, strict=True) if seen.any()]

    def _sum(self, values: Any) -> Floats:
        return np.bincount(self.claims.row, values, len(self.claims.seen)).astype(np.float64)

    def _capped(self, amounts: Floats) -> Floats:
        """Each claim at its own year's limit."""
        return amounts if self.limits is None else np.minimum(amounts, self.limits[self.claims.row])

    def _split(self, amounts: Floats) -> Ibnr:
        (years, ages), claims = self.claims.seen.shape, self.claims
        cohort = np.minimum(claims.report_age, ages - 1) * years + claims.row
        totals = np.stack([np.bincount(cohort, column, ages * years) for column in np.nan_to_num(amounts.T)], axis=-1)
        return split_ibnr(np.where(claims.seen, totals.reshape(ages, years, ages), np.nan))

    def ibnr_split(self) -> Rows:
        """The review's own IBNR, less the unreported claims, is the development on known ones."""
        if not self.has_development or self.review.is_withheld or self.measure != "reported":
            return []
        if self.review.segment.diagonal:
            return []
        ibnr = self.review.loss.ultimate - self.review.segment.latest("reported")
        limit = np.inf if self.limits is None else self.limits[-1]
        unreported = self._split(np.minimum(self.amounts, limit)).unreported
        known = np.arange(self.amounts.shape[1]) >= self.claims.report_age[:, None]
        count = self._split(known.astype(np.float64)).unreported
        return self._by_year(unreported_claims=count, unreported=unreported, on_known=ibnr - unreported, ibnr=ibnr)

    def large_claims(self) -> Rows:
        if self.limits is None or not self.has_development:
            return []
        found = limited_ultimates(self.amounts, self.claims.row, self.limits)
        return self._developed(limit=self.limits, **found._asdict(), understated=found.kept_in - found.removed)

    def excess(self) -> Rows:
        if self.limits is None or not self.has_development:
            return []
        found = excess_development(self.amounts, self.claims.row, self.limits, trend=self.settings.trend)
        if not np.nansum(np.abs(found.ultimate)) > 1e-6:
            return []
        return self._developed(limit=self.limits, **found._asdict(), to_come=found.ultimate - found.losses)

    def open_claims(self) -> Rows:
        claims, settings = self.claims, self.settings
        if self.limits is None or not claims.history.keys() >= {"paid", "reported"}:
            return []
        case = claims.now("reported") - claims.now("paid")
        chosen, factor = claims.is_open & (case > 0), settings.case_factor
        if not 0 < chosen.sum() <= MOST_OPEN_CLAIMS:
            return []
        if factor is None and self.has_development:
            reserved = np.nansum(latest(self.amounts - claims.amounts("paid")))
            factor = float(1 + divide(np.nansum(self._split(self.amounts).on_known), reserved))
        if factor is None or not factor > 0:
            return []
        limits = self.limits[claims.row[chosen]]
        found = open_claim_unpaid(
            claims.now("paid")[chosen], case[chosen], limits, factor, variation=settings.case_variation
        )
        limited_case = self._capped(claims.now("reported")) - self._capped(claims.now("paid"))
        row = {"claims": int(chosen.sum()), "case_reserves": float(limited_case[chosen].sum()), "factor": float(factor)}
        return [row | {"mean": found.mean} | {f"percentile_{p}": float(found.percentiles(p)) for p in _PERCENTILES}]

    @property
    def male(self) -> Floats:
        return self.claims.details.get("male", np.full(len(self.claims.row), 0.5))

    @property
    def years_since_table(self) -> int:
        return self.review.segment.valuation // 12 - life_table.YEAR

    @cached_property
    def annual_payments(self) -> Floats:
        """The listing's own; or else, from the age that the settings give, what the last year cost."""
        claims, segment, start = self.claims, self.review.segment, self.settings.lifetime_from_months
        if "annual_payment" in claims.details:
            return np.where(claims.is_open, np.nan_to_num(claims.details["annual_payment"]), 0)
        if start is None or "paid" not in claims.history:
            return np.zeros(len(claims.row))
        age = np.where(claims.seen, np.arange(segment.ages), 0).max(axis=1)[claims.row, None]
        last_year = np.take_along_axis(np.diff(claims.amounts("paid"), prepend=0), age, axis=1)[:, 0]
        is_old = (segment.valuation - 12 * segment.years >= start)[claims.row]
        return np.where(claims.is_open & is_old, np.nan_to_num(last_year), 0)

    @cached_property
    def for_life(self) -> np.ndarray:
        age = self.claims.details.get("age", np.nan)
        return (self.annual_payments > 0) & (age >= 0) & (age < len(life_table.MALE) - 1)

    def lifetime(self) -> Rows:
        claims, chosen, settings = self.claims, self.for_life, self.settings
        if not chosen.any() or not claims.history.keys() >= {"paid", "reported"}:
            return []
        limits = self._capped(np.full(len(chosen), np.inf))
        unpaid = {}
        for name, improvement in {"static": 0, "trended": settings.mortality_improvement}.items():
            unpaid[name] = np.zeros(len(chosen))
            for limit in np.unique(limits[chosen]):
                own = chosen & (limits == limit)
                unpaid[name][own] = lifetime_claims(
                    claims.details["age"][own],
                    self.annual_payments[own],
                    male=self.male[own],
                    inflation=settings.inflation,
                    improvement=improvement,
                    years_since_table=self.years_since_table,
                    paid=np.maximum(claims.now("paid")[own], 0),
                    layer=(0, limit),
                    timing="middle",
                ).unpaid
        rows = self._by_year(
            claims=self._sum(chosen),
            without_age=self._sum((self.annual_payments > 0) & ~chosen),
            annual_payments=self._sum(self.annual_payments * chosen),
            case_reserves=self._sum((self._capped(claims.now("reported")) - self._capped(claims.now("paid"))) * chosen),
            **{name: self._sum(each) for name, each in unpaid.items()},
        )
        return [row for row in rows if row["claims"] or row["without_age"]]

    def mortgages(self) -> Rows:
        details, now = self.claims.details, self.review.segment.valuation // 3 - 1
        if "closed_at" not in details or "paid" not in self.claims.history:
            return []
        paid, risk = self.claims.now("paid"), np.nan_to_num(details["risk_in_force"])
        quarter, closed = (np.ceil(details[name] / 3) - 1 for name in ("reported_at", "closed_at"))
        valued = quarter[:, None] + np.arange(now - quarter.min() + 1)
        is_closed = np.where(valued <= now, valued >= closed[:, None], np.nan)
        is_claim = (closed <= now) & (paid > 0)
        cures, claims = (by_year(is_closed * each[:, None], quarter) for each in (~is_claim, is_claim))
        row = (quarter - quarter.min()).astype(np.intp)
        count, at_risk = np.bincount(row), np.bincount(row, risk * (closed > now))
        ratio = float(np.nan_to_num(divide(paid[is_claim & (risk > 0)].sum(), risk[is_claim].sum()), nan=1))
        found = mortgage_unpaid(count, cures, claims, at_risk, paid_to_risk=ratio, quarters=4)
        return [
            {"report_quarter": f"{number // 4} Q{number % 4 + 1}", "delinquencies": int(count[index])}
            | {name: plain(each[index]) for name, each in found._asdict().items()}
            | {"risk_in_force": float(at_risk[index]), "paid_to_risk": ratio}
            for index, number in enumerate(range(int(quarter.min()), int(quarter.max()) + 1))
            if count[index]
        ]

    def sizes(self) -> Rows:
        """At the first two ages that have a valuation in the latest years, and now."""
        segment, now = self.review.segment, self.claims.now(self.measure)
        if not (stems := self.settings.stems or _round_stems(now[now > 0])):
            return []
        ages = np.flatnonzero(self.claims.seen[-_SIZE_YEARS:].any(axis=0))[:2]
        counts = stem_and_leaf(np.column_stack([self.amounts[:, ages], now]), self.claims.row, stems)
        keys = [*(f"at_{months}" for months in segment.age_months[ages]), "now"]
        return [
            {"accident_year": int(segment.years[row]), "from": bottom}
            | {key: plain(count) for key, count in zip(keys, counts[stem, row], strict=True)}
            for row in range(len(segment.years))[-_SIZE_YEARS:]
            for stem, bottom in enumerate(stems)
        ]


def _round_stems(sizes: Floats) -> list[float]:
    """Bands for the larger half of the claims, each starting at 1, 2 or 5 times a power of ten."""
    if not len(sizes):
        return []
    rounds = np.outer(10.0 ** np.arange(18), [1, 2, 5]).ravel()
    below = np.searchsorted(rounds, np.quantile(sizes, [0.6, 0.85, 0.96, 0.995]), side="right") - 1
    return np.unique(rounds[np.maximum(below, 0)]).tolist()
