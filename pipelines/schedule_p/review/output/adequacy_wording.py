"""What the terminal, the page and the workbook all say of reserve adequacy."""

from collections.abc import Iterator
from typing import NamedTuple

from schedule_p.lines import SUMMARY
from schedule_p.review.analysis.adequacy import Adequacy, Verdict, Weakness
from schedule_p.review.statement import Statement

TITLE = "Are the reserves adequate?"
WHICH_IS_WHICH = (
    "The independent estimate uses no carried figure, so carried is tested against it. The recommended estimate also "
    "weighs what is carried, and is the better forecast. This is an indication, and not an actuarial opinion."
)
_NEEDS_SURPLUS = "For shares of surplus, give that year's surplus in [capital] company_inputs, and run again."
_WEAKNESSES = {
    Weakness.PAID_ALONE: "with no premium or reported triangle, it rests on paid development alone",
    Weakness.NO_LOSSES_YET: "most of what is carried is for years that show no losses yet",
    Weakness.SLOWER_THAN_INDUSTRY: "the book pays much more slowly than the industry, whose link ratios have most of "
    "the weight, so the estimate may be low",
    Weakness.FASTER_THAN_INDUSTRY: "the book pays much faster than the industry, whose link ratios have most of the "
    "weight, so the estimate may be high",
    Weakness.PAID_AND_REPORTED_DISAGREE: "paid and reported development put unpaid over a quarter apart",
}


class Ratio(NamedTuple):
    """An IRIS reserve ratio. `printed` is the five-year page's figure for its `amount`."""

    number: int
    name: str
    amount: float | None
    printed: float | None
    ratio: float | None
    limit: float
    is_unusual: bool | None

    @property
    def standing(self) -> str | None:
        return None if self.is_unusual is None else "unusual" if self.is_unusual else "usual"


def conclusion(adequacy: Adequacy) -> Iterator[str]:
    total = adequacy.total
    share = adequacy.share_of_surplus(abs(total.difference))
    side = "more" if total.difference >= 0 else "less"
    of_surplus = "" if share is None else f" The difference is {share:.1%} of surplus."
    yield (
        f"Carried reserves of {total.carried:z,.0f} are {total.verdict} the reasonable range of {total.low:z,.0f} to "
        f"{total.high:z,.0f}. They are {abs(total.difference):,.0f} {side} than the independent estimate of "
        f"{total.independent:z,.0f}.{of_surplus}"
    )
    if total.verdict is not Verdict.BELOW and (
        short := [each.name for each in adequacy.tested.values() if each.verdict is Verdict.BELOW]
    ):
        yield f"They are below the range in {', '.join(short)}."


def limits_of_test(adequacy: Adequacy) -> Iterator[str]:
    """These go with the table, so that the workbook has them too."""
    lead = "The test is weak"
    for weakness, why in _WEAKNESSES.items():
        if weak := [each.name for each in adequacy.tested.values() if weakness in each.weaknesses]:
            where = f" in {', '.join(weak)}" if len(adequacy.tested) > 1 else ""
            yield f"{lead}{where}: {why}."
            lead = "It is also weak"
    if adequacy.untested:
        yield f"This leaves out {', '.join(adequacy.untested)}, for want of a carried figure or a usable estimate."


def reconciled(adequacy: Adequacy) -> str:
    assert adequacy.statement_unpaid is not None
    difference = adequacy.statement_unpaid - adequacy.statement_estimate
    share = adequacy.share_of_surplus(abs(difference))
    has_prior = any(each.key == "prior" for each in adequacy.items)
    lacks_prior = "" if has_prior else " Part 1 as loaded does not give a Prior row's loss and DCC."
    return (
        f"On all {adequacy.statement_unpaid:z,.0f} of Part 1's column 24, carried is {abs(difference):,.0f} "
        f"{'more' if difference >= 0 else 'less'} than the estimates{f', or {share:.1%} of surplus' if share else ''}. "
        "What has no estimate is taken as carried. Only the ten accident years have a range, and so a verdict."
        + lacks_prior
    )


def iris_ratios(statement: Statement) -> list[Ratio]:
    """For the whole company. Without its surplus there are only the two amounts of development."""
    row, developed = statement.ratios, statement.development.get(SUMMARY, (None, None))
    found = [
        Ratio(
            number,
            f"{name} development to surplus" if statement.surplus else f"{name} development",
            amount,
            row.get(f"printed_{key}_development"),
            row.get(f"{key}_to_surplus"),
            0.2,
            row.get(f"{key}_is_unusual"),
        )
        for number, name, key, amount in zip(
            (11, 12), ("One-year", "Two-year"), ("one_year", "two_year"), developed, strict=True
        )
    ]
    amount, ratio = row.get("estimated_deficiency"), row.get("deficiency_to_surplus")
    found.append(
        Ratio(13, "Estimated deficiency to surplus", amount, None, ratio, 0.25, row.get("deficiency_is_unusual"))
    )
    return [each for each in found if each.amount is not None]


def development_basis(statement: Statement) -> str:
    if statement.has_prior_row:
        return "Development includes the Prior row, and is adverse above 0."
    return "Development is adverse above 0. It leaves out the Prior row, which the loaded data lacks."


def iris_sources(ratios: list[Ratio], statement: Statement) -> str:
    if all(each.ratio is None for each in ratios):
        return development_basis(statement)
    return (
        f"{development_basis(statement)} Ratios 11 and 12 are defined as the statement's five-year page prints them. "
        "Ratio 13 (from Horowitz's paper) and the limits (from study notes) are second-hand."
    )


def tie(ratios: list[Ratio], statement: Statement) -> str:
    """Whether Part 2's development agrees with the five-year page, to its rounding."""
    pairs = [(each.amount, each.printed) for each in ratios if each.amount is not None and each.printed is not None]
    if not pairs:
        return "" if statement.surplus else _NEEDS_SURPLUS
    if all(abs(amount - printed) <= 1 for amount, printed in pairs):
        return "Part 2's development agrees with the five-year page."
    return "Part 2's development does not agree with the five-year page. Check the statement."
