"""Carried reserves against the independent estimate, by line and in total, and reconciled to the statement."""

from collections.abc import Iterator
from dataclasses import dataclass
from enum import StrEnum

import numpy as np

from schedule_p.lines import SUMMARY
from schedule_p.methods.reserving.beyond_triangles import adjusting_expense, disposal_cost
from schedule_p.methods.reserving.estimate import Estimate
from schedule_p.methods.reserving.methods import Method
from schedule_p.methods.reserving.patterns import Basis
from schedule_p.methods.triangles.link_ratios import Floats, divide
from schedule_p.methods.triangles.measures import Measure
from schedule_p.review.analysis.cautions import unpaid_apart
from schedule_p.review.analysis.estimate_notes import development_apart
from schedule_p.review.analysis.outcomes import added_outcomes
from schedule_p.review.analysis.results import name_of
from schedule_p.review.analysis.whole_book import Part, Review
from schedule_p.review.statement import Reserve, StatedLine, Statement


class Verdict(StrEnum):
    """Where carried stands against the reasonable range."""

    BELOW = "below"
    WITHIN = "within"
    ABOVE = "above"


class Weakness(StrEnum):
    """Why a segment's verdict deserves less trust."""

    PAID_ALONE = "paid_alone"
    NO_LOSSES_YET = "no_losses_yet"
    SLOWER_THAN_INDUSTRY = "slower_than_industry"
    FASTER_THAN_INDUSTRY = "faster_than_industry"
    PAID_AND_REPORTED_DISAGREE = "paid_and_reported_disagree"


@dataclass(frozen=True)
class Tested:
    """Unpaid amounts of one segment, or of their total. `low` to `high` is the independent estimate's range."""

    name: str
    carried: float
    independent: float
    low: float
    high: float
    recommended: float
    weaknesses: tuple[Weakness, ...] = ()

    @property
    def difference(self) -> float:
        """Above 0, more is carried than the independent estimate."""
        return self.carried - self.independent

    @property
    def verdict(self) -> Verdict:
        """Amounts are compared as they are shown, in whole units."""
        if self.carried < self.low - 0.5:
            return Verdict.BELOW
        return Verdict.ABOVE if self.carried > self.high + 0.5 else Verdict.WITHIN


@dataclass(frozen=True)
class Beyond:
    """One line's reserves outside its triangles. The estimates are NaN where the statement does not allow one."""

    line: str
    stated: StatedLine
    disposal_cost: float
    adjusting_ratio: float
    unpaid: float
    case_reserves: float

    @property
    def prior_case_reserves(self) -> float:
        return float(self.stated.prior_case_reserves[-1])

    @property
    def prior_estimate(self) -> float:
        return self.prior_case_reserves * self.disposal_cost

    @property
    def adjusting_estimate(self) -> float:
        """The Prior row's claims are all known ones."""
        prior = max(float(np.nan_to_num(self.prior_estimate)), 0)
        return (
            adjusting_expense(self.adjusting_ratio, self.unpaid, self.case_reserves) + self.adjusting_ratio * prior / 2
        )


@dataclass(frozen=True)
class Item:
    """A row of the reconciliation. NaN is a figure that the statement does not give, or that has no estimate."""

    key: str
    name: str
    gross: float
    ceded: float
    net: float
    estimate: float


@dataclass(frozen=True)
class Adequacy:
    """`tested` has the segments that have both a carried and an independent figure, by their place in the review.

    `untested` names the others. `statement_unpaid` is Part 1's column 24, to which the `items` add up.
    """

    tested: dict[int, Tested]
    total: Tested
    untested: list[str]
    surplus: float | None
    beyond: list[Beyond]
    items: list[Item]
    statement_unpaid: float | None

    def share_of_surplus(self, amount: float) -> float | None:
        return amount / self.surplus if self.surplus else None

    @property
    def statement_estimate(self) -> float:
        """An item with no estimate is taken as carried."""
        return float(sum(each.net if np.isnan(each.estimate) else each.estimate for each in self.items))


def adequacy_of(review: Review) -> Adequacy | None:
    """None if no segment has both a carried and an independent figure, or the segments do not add up."""
    tested = {place: found for place, part in enumerate(review.parts) if (found := _tested(part))}
    if not tested or (len(tested) > 1 and not review.book.adds_up):
        return None
    parts = [review.parts[place] for place in tested]
    carried, independent, low, high, recommended = np.sum(
        [[each.carried, each.independent, each.low, each.high, each.recommended] for each in tested.values()], axis=0
    ).tolist()
    if outcomes := added_outcomes([part.independent.outcomes for part in parts if part.independent]):
        low, high = (independent + end for end in outcomes.within((low - independent, high - independent)))
    total = Tested("Total", carried, independent, low, high, recommended)
    untested = [name_of(part.review.segment) for place, part in enumerate(review.parts) if place not in tested]
    statement = review.statement
    if not statement:
        return Adequacy(tested, total, [*untested, *review.book.left_out], None, [], [], None)
    stated = {part.review.segment.name: part for part in parts if part.review.segment.name in statement.lines}
    if len(stated) < len(parts):
        return Adequacy(tested, total, untested, statement.surplus, [], [], None)
    beyond = [_beyond(line, statement.lines[line], part) for line, part in stated.items()]
    unpaid = statement.unpaid(None if review.has_every_line else list(stated))
    assert unpaid is not None
    others = _other_lines(statement, list(stated)) if review.has_every_line else []
    return Adequacy(tested, total, untested, statement.surplus, beyond, _items(total, beyond, others, unpaid), unpaid)


def _tested(part: Part) -> Tested | None:
    own, total = part.independent, part.results.total
    unpaid = own.results.total["unpaid"] if own else None
    if not own or unpaid is None or total["carried_unpaid"] is None or total["unpaid"] is None:
        return None
    # That is a fault in the data, and developing it would give a negative reserve to test against.
    if np.nansum(part.review.segment.latest(Measure.REPORTED)) < 0:
        return None
    low, high = (unpaid + change for change in own.tested())
    if own.outcomes:
        # A book that leans on the industry has few assumptions of its own to vary, and is no surer for that.
        low, high = min(low, own.outcomes.at(25)), max(high, own.outcomes.at(75))
    weak = tuple(_weaknesses(own.review.loss, part.review.segment.latest(Measure.INCURRED)))
    return Tested(name_of(part.review.segment), total["carried_unpaid"], unpaid, low, high, total["unpaid"], weak)


def _weaknesses(loss: Estimate, incurred: Floats) -> Iterator[Weakness]:
    """Of the independent estimate, as a test of the carried `incurred` by accident year."""
    if {method for method, counts in loss.counts.items() if counts.any()} == {Method.PAID_DEVELOPMENT}:
        yield Weakness.PAID_ALONE
    carried, is_empty = incurred - loss.paid, np.fmax(loss.paid, loss.books.latest(Measure.REPORTED)) <= 0
    if np.nansum(carried[is_empty]) > max(np.nansum(carried) / 2, 0):
        yield Weakness.NO_LOSSES_YET
    paid = loss.patterns.get(Measure.PAID)
    if paid and paid.blend and (apart := development_apart(paid)):
        is_blended = paid.bases == Basis.BLEND
        if (paid.blend.own_weight[is_blended] < 0.5).sum() > len(is_blended) / 2:
            yield Weakness.SLOWER_THAN_INDUSTRY if apart[0] > apart[1] else Weakness.FASTER_THAN_INDUSTRY
    if unpaid_apart(loss):
        yield Weakness.PAID_AND_REPORTED_DISAGREE


def _beyond(line: str, stated: StatedLine, part: Part) -> Beyond:
    assert part.independent
    total = part.independent.results.total
    ratio = float(divide(stated.adjusting_paid, total["paid"] or 0))
    # What Part 1 does not show has no carried figure to set an estimate against.
    ratio = ratio if np.isfinite(stated.adjusting.gross) else np.nan
    cost = disposal_cost(stated.prior_paid, stated.prior_case_reserves) if np.isfinite(stated.prior.gross) else np.nan
    return Beyond(
        line, stated, cost, ratio if ratio >= 0 else np.nan, total["unpaid"] or 0, total["case_reserves"] or 0
    )


def _other_lines(statement: Statement, tested: list[str]) -> list[StatedLine]:
    return (
        [] if SUMMARY in tested else [each for line, each in statement.lines.items() if line not in (*tested, SUMMARY)]
    )


def _items(total: Tested, beyond: list[Beyond], others: list[StatedLine], unpaid: float) -> list[Item]:
    def item(key: str, name: str, reserves: list[Reserve], estimates: list[float]) -> Item:
        """A line with no estimate is taken as carried, if another line has one."""
        gross, ceded = (np.nan if np.isnan(each).all() else float(np.nansum(each)) for each in np.transpose(reserves))
        nets = np.nan_to_num([each.net for each in reserves])
        found = np.nan if np.isnan(estimates).all() else float(np.where(np.isnan(estimates), nets, estimates).sum())
        return Item(key, name, gross, ceded, float(nets.sum()), found)

    years = item("years", "Ten accident years, loss and DCC", [each.stated.years for each in beyond], [np.nan])
    items = [
        Item(years.key, years.name, years.gross, years.ceded, total.carried, total.independent),
        item("prior", "Prior row, loss and DCC", [b.stated.prior for b in beyond], [b.prior_estimate for b in beyond]),
        item(
            "adjusting",
            "Adjusting and other expense",
            [each.stated.adjusting for each in beyond],
            [each.adjusting_estimate for each in beyond],
        ),
    ]
    items = [items[0], *(each for each in items[1:] if np.isfinite(each.gross))]
    if any(each.unpaid for each in others):
        reserves = [reserve for each in others for reserve in (each.years, each.prior, each.adjusting)]
        rest = item("other_lines", "Lines that are not tested", reserves, [np.nan])
        items.append(Item(rest.key, rest.name, rest.gross, rest.ceded, sum(each.unpaid for each in others), np.nan))
    if abs(rest_of_it := unpaid - sum(each.net for each in items)) > 1e-6:
        items.append(Item("difference", "Rounding, discount and other differences", np.nan, np.nan, rest_of_it, np.nan))
    return items
