"""A study's conclusions in words, which the terminal, the report and `study` all print."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

from schedule_p.layout.model import Row

# Measured on the pinned public data, with and without `[public] as_published`. A test holds the figures to that.
MEDICAL_SPLIT = (
    "Splitting medical liability at 2000 (our inference) drops its 132 reserve points for 2000 to 2003, which hold "
    "two of its three worst years, so rely on neither the F1 nor the F2 reserve factor. Unsplit, by [public] "
    "as_published = true, the default study gives +0.039, and not F2's -0.052."
)


@dataclass(frozen=True)
class Impact:
    """The change in one risk's total charge. With a `refusal`, the factors are on different bases and there is none."""

    risk: str
    companies: int
    change: float | None
    indicated_change: float | None
    low: float | None
    high: float | None
    largest_company: str
    largest_share: float | None
    capped: bool
    refusal: str | None

    @classmethod
    def of(cls, total: Row) -> Self:
        """From the total row of `charge_impact`."""
        same = ("risk", "companies", "change", "indicated_change", "largest_company", "largest_share", "capped")
        return cls(
            **{name: total[name] for name in same},
            low=total["change_low"],
            high=total["change_high"],
            refusal=total["warning"],
        )

    def sentence(self) -> str:
        if self.refusal:
            return f"No impact is given. {self.refusal}"
        if self.change is None:
            return "No impact is given, because no company has a charge to start from."
        move = f"Charges move by {self.change:+.0%}"
        if self.capped and self.indicated_change is not None:
            move = f"Charges move by {self.indicated_change:+.0%} as indicated, and by {self.change:+.0%} as capped"
        if self.low is not None and self.high is not None:
            move += f" ({self.low:+.0%} to {self.high:+.0%} across the factors' intervals)"
        return f"{move}. Company {self.largest_company} is {self.largest_share:.0%} of the base."


def backtest_sentence(verdicts: Sequence[Row]) -> str:
    """From the rows of `backtest_verdicts` for one study, risk and lob."""
    methods = {row["method"]: row for row in verdicts}
    if not (study := methods.get("study")):
        return "There are too few statement years for a back-test."
    text = f"Exceeded {study['exceeded_share']:.1%} of the time"
    if study["share_low"] is None:
        text += f" against {study['expected_share']:.1%} expected, in too few years for a verdict."
    else:
        judged = "consistent with" if study["verdict"] == "as expected" else f"{study['verdict']} for"
        text += f" ({study['share_low']:.1%} to {study['share_high']:.1%}): {judged} {study['expected_share']:.1%}."
    if current := methods.get("current"):
        text += (
            f" Current method, same points: {current['exceeded_share']:.1%}. Pinball loss {study['pinball_loss']:.4f} "
            f"against its {current['pinball_loss']:.4f}: {study['against_current']}."
        )
    return text
