"""The reader's words for the tables' codes, and the columns and marks that many exhibits share."""

from collections.abc import Iterable

from schedule_p.layout.formats import Format
from schedule_p.layout.model import Column, Mark, Row
from schedule_p.methods.tails.tail import Verdict

FEW_POINTS = Mark("few_points", "†", "Too few points to rely on: fewer than five are expected beyond the percentile.")
FRAGILE = Mark(
    "fragile", "!", "Fragile: it rests on under 20 entities or 8 years, or one entity moves it by over 0.05."
)
SPLIT = Mark("split", "?", "Do not rely on it: splitting medical liability at 2000 drops reserve years 2000 to 2003.")
POINTS = Column("points", "Points", Format.AMOUNT)
FACTOR = Column("prf", "Factor", Format.FACTOR, strong=True, marks=(FEW_POINTS, FRAGILE, SPLIT))
CHARGE = Column("risk_charge", "Risk charge", Format.PERCENT)
LINE = Column("code", "Line", strong=True), Column("name", "Name", Format.PROSE)

LOSS_BASES = {
    "loss_lae": "Loss and all adjustment expense",
    "loss_dcc": "Loss and DCC only",
}
NO_POINTS = "No data point passes the filters, so there is no factor to break down."
NOT_OBSERVED = "Schedule P shows no development past 120 months, so a tail is an estimate that this data cannot test."
TRANSCRIBED = "The 2025 factors were model-transcribed from the NAIC's P/C RBC newsletter of September 2025."

_BELOW_REPORTED = Verdict.BELOW_REPORTED.value[1]
_ITS_CONSEQUENCE = "It would not pay out that year's case reserves, so it holds only if they are too high."
_METHODS = {
    "benchmark": "Recommended",
    "benchmark_direct": "Industry, unadjusted",
    "benchmark_matched": "Industry, matched",
    "bondy_fully_generalized": "Bondy, fully generalized",
    "bondy_generalized": "Bondy, generalized",
    "bondy_doubled": "Bondy, doubled",
    "bondy_squared": "Bondy, squared",
    "consensus": "Median of indications",
    "exponential_exact_fit": "Exponential, exact fit",
    "exponential_mature": "Exponential, mature ages",
    "hoerl": "Hoerl curve",
    "inverse_power_lag": "Inverse power with lag",
    "mcclenahan": "McClenahan",
    "ncci": "NCCI",
    "pipia_weibull": "Pipia's Weibull",
    "sherman_boor": "Sherman-Boor",
}


def method_name(method: str) -> str:
    return _METHODS.get(method) or in_words(method)


def explained(reason: str | None) -> str:
    """A tail's reason, and why it matters where the reason leaves that unsaid."""
    return sentences(reason, _ITS_CONSEQUENCE if reason == _BELOW_REPORTED else None)


def in_words(code: str) -> str:
    return code.replace("_", " ").capitalize()


def percent(share: float) -> str:
    return f"{100 * share:.10g}%"


def percentile(share: float) -> str:
    number = percent(share)[:-1]
    ending = "th" if "." in number or number[-2:-1] == "1" else {"1": "st", "2": "nd", "3": "rd"}.get(number[-1], "th")
    return f"{number}{ending} percentile"


def counted(number: int, one: str, many: str = "") -> str:
    return f"{number:,} {one if number == 1 else many or one + 's'}"


def listed(items: Iterable[object]) -> str:
    *others, last = map(str, items)
    return f"{', '.join(others)} and {last}" if others else last


def span(first: object, last: object) -> str:
    return str(first) if first == last else f"{first}\N{EN DASH}{last}"


def sentences(*texts: str | None) -> str:
    """Join what is not blank, each with a capital and a full stop."""
    return " ".join(text[0].upper() + text[1:].removesuffix(".") + "." for text in texts if text)


def load_remark(factor: Row) -> str:
    load = factor.get("expense_load")
    return f"Loss ratios include the user's load of {percent(load)} for adjusting and other expense." if load else ""


def of_baseline(*tables: str) -> str:
    return f"{', '.join(tables)} (study baseline)"


def with_doubt(name: str, factor: Row) -> str:
    """For a sentence or a heading that singles a factor out, where no mark can stand."""
    if factor["fragile"]:
        return f"{name}, fragile"
    return f"{name}, unreliable" if factor.get("split") else name


def fragile_remark(factor: Row) -> str:
    return f"{factor['lob']} is fragile: {factor['fragile_reason']}" if factor.get("fragile") else ""
