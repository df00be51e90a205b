"""The `[review]` table of the settings file: the actuary's selections. What is not given has a default."""

import datetime
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, BeforeValidator, Field

from schedule_p.lines import LINE_NAMES
from schedule_p.settings.claims import ClaimSettings
from schedule_p.settings.review_columns import ReviewColumns
from schedule_p.settings.section import Section
from schedule_p.settings.tails import METHODS

LossMethod = Literal[
    "paid_development",
    "reported_development",
    "expected_loss_ratio",
    "paid_bornhuetter_ferguson",
    "reported_bornhuetter_ferguson",
    "carried_ultimate",
    "carried_development",
    "paid_to_date",
    "frequency_severity",
]
AlaeMethod = Literal["alae_development", "alae_ratio_to_paid", "alae_bornhuetter_ferguson"]
TAILS = ("benchmark", "benchmark_matched", "benchmark_direct", "own_experience", *METHODS)


def _known_line(line: str) -> str:
    if line.upper() not in LINE_NAMES:
        raise ValueError(f"{line!r} is not a Schedule P line; use one of {', '.join(LINE_NAMES)}")
    return line.upper()


def _whole_number(key: Any) -> Any:
    """TOML keys are text."""
    return int(key) if isinstance(key, str) and key.isdecimal() else key


def _by_start_age(factors: Any) -> Any:
    return {12 * period: factor for period, factor in enumerate(factors, 1)} if isinstance(factors, list) else factors


def _factor_or_method(tail: Any) -> float | str:
    if type(tail) in (int, float) and 0.5 <= tail < 100:
        return float(tail)
    if tail not in TAILS:
        raise ValueError(
            f"should be a factor from 0.5 to below 100, such as 1.05, or one of {', '.join(TAILS)}; not {tail!r}"
        )
    return str(tail)


def _some_weight(weights: dict[str, float]) -> dict[str, float]:
    if not any(weights.values()):
        raise ValueError("give at least one method a weight above 0")
    return weights


def _as_fraction(ratio: float) -> float:
    if not 0 <= ratio <= 5:
        raise ValueError(f"should be a fraction from 0 to 5, such as 0.65 for 65%, not {ratio:g}")
    return ratio


def _known_average(name: str) -> str:
    # The settings are read by commands that never need NumPy.
    from schedule_p.methods.triangles.link_ratios import averaging_of

    averaging_of(name)
    return name


def _date(key: Any) -> Any:
    try:
        return datetime.date.fromisoformat(key) if isinstance(key, str) else key
    except ValueError:
        raise ValueError('should be a date such as "2009-07-01"') from None


Average = Annotated[str, AfterValidator(_known_average)]
Reason = Annotated[str, Field(min_length=1, max_length=2000)]
Trend = Annotated[float, Field(gt=-0.5, lt=0.5)]
Level = Annotated[float, Field(gt=0.01, lt=100)]
StartAge = Annotated[int, BeforeValidator(_whole_number), Field(ge=1)]
AccidentYear = Annotated[int, BeforeValidator(_whole_number), Field(ge=0, le=2200)]
Factors = Annotated[dict[StartAge, Annotated[float, Field(gt=0, lt=1e6)]], BeforeValidator(_by_start_age)]
Ratio = Annotated[float, AfterValidator(_as_fraction)]
Weight = Annotated[float, Field(ge=0, le=1e6)]
LossWeights = Annotated[dict[LossMethod, Weight], AfterValidator(_some_weight)]


class PatternSelections(Section):
    """How one triangle develops."""

    average: Average | None = None
    factors: Factors = {}
    tail: Annotated[Any, AfterValidator(_factor_or_method)] = None
    leave_out: dict[StartAge, list[AccidentYear]] = {}
    reason: Reason | None = None


class LossSelections(PatternSelections):
    berquist_sherman: bool | None = None


class AlaeSelections(PatternSelections):
    expected_ratio: Ratio | None = None
    weights: Annotated[dict[AlaeMethod, Weight], AfterValidator(_some_weight)] | None = None


class YearSelections(Section):
    expected_loss_ratio: Ratio | None = None
    weights: LossWeights | None = None
    ultimate: float | None = Field(default=None, gt=-1e18, lt=1e18)
    reason: Reason | None = None


class Selections(Section):
    method: Literal["recommended", "mean_of_four"] | None = None
    line: Annotated[str, AfterValidator(_known_line)] | None = None
    average: Average | None = None
    expected_loss_ratio: Ratio | None = None
    weights: LossWeights | None = None
    paid: LossSelections = Field(default_factory=LossSelections)
    reported: LossSelections = Field(default_factory=LossSelections)
    alae: AlaeSelections = Field(default_factory=AlaeSelections)
    years: dict[AccidentYear, YearSelections] = {}
    severity_trend: Trend | None = None
    loss_trend: Trend | None = None
    premium_trend: Trend | None = None
    rate_changes: (
        dict[Annotated[datetime.date, BeforeValidator(_date)], Annotated[float, Field(gt=-1, lt=5)]] | None
    ) = None
    policy_months: Annotated[int, Field(ge=1, le=120)] | None = None
    loss_levels: dict[AccidentYear, Level] | None = None
    policies: Annotated[str, Field(min_length=1)] | None = None
    reason: Reason | None = None


class ReviewSettings(Selections):
    """Selections for every segment, and for each by name. A segment's own selection wins."""

    segments: dict[str, Selections] = {}
    columns: ReviewColumns = {}
    claims: ClaimSettings = Field(default_factory=ClaimSettings)
