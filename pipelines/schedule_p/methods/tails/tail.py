"""What every tail method returns: a tail, or a refusal with its reason."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from enum import Enum
from functools import wraps
from typing import Any, NamedTuple, ParamSpec

import numpy as np
from numpy.typing import ArrayLike, NDArray

from schedule_p.methods.triangles.link_ratios import Floats, filled

LARGEST_TAIL = 10.0


class Verdict(Enum):
    """A status and its reason. Only `ok` and `flagged` come with a tail."""

    OK = "ok", None
    BELOW_REPORTED = "flagged", "The paid tail is below the oldest year's ratio of reported to paid."
    RAISED_TO_CASE_RESERVES = "flagged", "Paid and reported disagree, so the tail is raised to pay most case reserves."
    NO_LIMIT = "flagged", "The fitted curve has no limit in reach, so the tail rests on the horizon."
    MOSTLY_LEFT_OUT = "flagged", "Most periods in the fit range show no upward development and were left out."
    NEAR_CUT_OFF = "flagged", "A link ratio is close to 1.0005, below which it is left out, so the fit may jump."
    COSTLY_DISPOSAL = "flagged", "Payments were over three times the fall in case reserves, which say little of them."
    NO_DECAY_FOUND = "flagged", "The best fit ends all development after the first period."
    SHORT_HISTORY = "flagged", "The growth factor rests on fewer than five earlier accident years."
    INDUSTRY_STANDS_IN = "flagged", "The unadjusted industry tail stands in for an indication that could not be made."
    INDICATION_MISSING = "flagged", "Not all of development, case reserves and booked reserves give an indication."
    MEASURES_DISAGREE = "flagged", "The paid and reported tails put the latest year at this age over 10% apart."
    BLANK_INPUT = "no_data", "An amount or link ratio that the method needs is blank."
    BROKEN_CHAIN = "no_data", "A link ratio between this age and the last is blank or not positive."
    NO_METHOD = "no_data", "None of the methods gives a tail."
    TOO_FEW_PERIODS = "no_data", "The fit range has too few periods with upward development."
    TOO_FEW_RATIOS = "no_data", "The fit range has too few positive link ratios."
    TOO_FEW_AGES = "no_data", "The triangle ends before 60 months, too early to extrapolate from."
    NO_PRIOR_ROW = "no_data", "The statement has no Prior row with the last two year-ends."
    NO_EARLIER_YEARS = "no_data", "The growth factor needs an earlier accident year with positive losses."
    NO_UPWARD_DEVELOPMENT = "not_applicable", "Development is favourable or nil, which a decay curve cannot fit."
    BASE_NOT_POSITIVE = "not_applicable", "The amount that the tail would apply to is not positive."
    NO_CASE_DISPOSED = "not_applicable", "Case reserves did not fall in the periods used."
    FLAT_BENCHMARK = "not_applicable", "The benchmark shows no upward development in the periods compared."
    TAIL_NOT_POSITIVE = "not_applicable", "The method gives a tail that is not positive."
    NOT_DECAYING = "not_convergent", "Development does not decay with age."
    TURNS_UPWARD = "not_convergent", "The fitted curve turns upward, and its development doubles before the horizon."
    NO_BEST_FIT = "not_convergent", "The fit did not settle on finite parameters."
    TOO_LARGE = "not_convergent", f"The method gives a tail above {LARGEST_TAIL:g}."
    NO_MIX_FITS = "not_convergent", "No mix of the two kinds of claim gives the development seen."


_CODE = {verdict: code for code, verdict in enumerate(Verdict)}
STATUSES, REASONS = (np.array(texts, dtype=object) for texts in zip(*(v.value for v in Verdict), strict=True))
_HAS_TAIL = np.isin(STATUSES, ["ok", "flagged"])

Test = tuple[ArrayLike, Verdict]


class Span(NamedTuple):
    """The start ages of the first and last period in a fit range, and the age at which the tail stops."""

    fit_from_months: int | None = None
    fit_to_months: int | None = None
    horizon_months: int | None = None


@dataclass(frozen=True, repr=False, eq=False)
class Tail:
    """The answer of a tail method: plain values for one triangle, and arrays for many.

    A value that does not exist is None for one triangle and masked for many. `fit_from_months` and `fit_to_months`
    are the start ages of the first and last period in the fit range. `horizon_months` is None for a tail to ultimate.
    """

    _tail: Floats
    _verdict: NDArray[np.intp]
    _parameters: Mapping[str, Floats]
    _r_squared: Floats
    _fitted: Floats | None
    fit_from_months: int | None
    fit_to_months: int | None
    horizon_months: int | None

    @property
    def tail(self) -> Any:
        """The factor from the last age to ultimate, or to the horizon."""
        return _shown(self._tail)

    @property
    def status(self) -> Any:
        """`ok` or `flagged` with a tail; `no_data`, `not_applicable` or `not_convergent` without one."""
        return STATUSES[self._verdict]

    @property
    def reason(self) -> Any:
        """Why the status is not `ok`, in a sentence."""
        return REASONS[self._verdict]

    @property
    def parameters(self) -> dict[str, Any]:
        """What the method fitted or assumed, by name."""
        return {name: _shown(values) for name, values in self._parameters.items()}

    @property
    def r_squared(self) -> Any:
        """The share of variance that a curve explains, on the scale on which it was fitted."""
        return _shown(self._r_squared)

    @property
    def fitted_link_ratios(self) -> np.ma.MaskedArray | None:
        """A curve's link ratios from 12 months on, to the horizon if it has one."""
        return None if self._fitted is None else np.ma.masked_invalid(self._fitted)

    def filled(self, blank: float = np.nan) -> Floats:
        """The tails as a plain array, with `blank` for each refusal."""
        return filled(self._tail, blank)

    def __repr__(self) -> str:
        return f"Tail(tail={self.tail!r}, status={self.status!r}, reason={self.reason!r})"


def conclude(
    tail: ArrayLike,
    *tests: Test,
    parameters: Mapping[str, ArrayLike] | None = None,
    r_squared: ArrayLike = np.nan,
    fitted: Floats | None = None,
    span: Span | None = None,
    largest: float = LARGEST_TAIL,
) -> Tail:
    """A result whose verdict is the first refusal that holds, or else the first flag."""
    tail = np.asarray(tail, dtype=np.float64)
    always = [
        (np.isnan(tail), Verdict.BLANK_INPUT),
        (tail <= 0, Verdict.TAIL_NOT_POSITIVE),
        ((tail > largest) | np.isinf(tail), Verdict.TOO_LARGE),
    ]
    verdict = np.zeros(tail.shape, dtype=np.intp)
    refusals_first = sorted([*tests, *always], key=lambda test: _HAS_TAIL[_CODE[test[1]]])
    for holds, found in reversed(refusals_first):
        verdict = np.where(holds, _CODE[found], verdict)
    answered = _HAS_TAIL[verdict]

    def kept(values: Any) -> Floats:
        return np.where(answered & np.isfinite(values), values, np.nan)

    return Tail(
        kept(tail),
        verdict,
        {name: kept(values) for name, values in (parameters or {}).items()},
        kept(r_squared),
        None if fitted is None else np.where(answered[..., None], fitted, np.nan),
        *(span or Span()),
    )


def verdicts_of(result: Tail) -> list[Test]:
    """Tests that hand a result's refusals and flags on to one that is built from it."""
    return [(result._verdict == code, verdict) for verdict, code in _CODE.items() if verdict is not Verdict.OK]


def below_reported(paid_tail: Floats, paid: Floats | float, reported: Floats) -> NDArray[np.bool_]:
    """Whether a paid tail would not even pay the case reserves of the oldest year."""
    return (paid > 0) & (paid_tail * paid < reported * (1 - 1e-12))


def flag_below_reported(result: Tail, paid: Floats, reported: Floats) -> Tail:
    below = below_reported(result._tail, paid, reported)
    return replace(result, _verdict=np.where(below, _CODE[Verdict.BELOW_REPORTED], result._verdict))


Arguments = ParamSpec("Arguments")


def tail_method(method: Callable[Arguments, Tail]) -> Callable[Arguments, Tail]:
    """Lets a method compute through awkward triangles in silence, since `conclude` then refuses each by name."""

    @wraps(method)
    def quiet(*args: Arguments.args, **kwargs: Arguments.kwargs) -> Tail:
        with np.errstate(all="ignore"):
            return method(*args, **kwargs)

    return quiet


def _shown(values: Floats) -> Any:
    if values.ndim:
        return np.ma.MaskedArray(values, mask=np.isnan(values))
    return None if np.isnan(values) else float(values)


def with_tail(result: Tail, tail: Floats) -> Tail:
    """The same verdict on another factor, such as the part of the tail up to a horizon."""
    return replace(result, _tail=np.where(np.isnan(result._tail), np.nan, tail))
