"""The reserving methods as records, and the two rules that combine them into one estimate."""

from dataclasses import dataclass
from enum import Enum, StrEnum, auto
from typing import Self

from schedule_p.methods.triangles.measures import Measure


class Kind(Enum):
    DEVELOPMENT = auto()
    BORNHUETTER_FERGUSON = auto()
    EXPECTED = auto()  # premium times a loss ratio
    AS_IT_STANDS = auto()  # the latest amount, with no factor
    OTHER = auto()


class Method(StrEnum):
    """Its value is its name in settings, tables and JSON. `measure` is the triangle that it rests on, if any."""

    kind: Kind
    measure: Measure | None

    def __new__(cls, name: str, kind: Kind = Kind.OTHER, measure: Measure | None = None) -> Self:
        method = str.__new__(cls, name)
        method._value_, method.kind, method.measure = name, kind, measure
        return method

    PAID_DEVELOPMENT = "paid_development", Kind.DEVELOPMENT, Measure.PAID
    REPORTED_DEVELOPMENT = "reported_development", Kind.DEVELOPMENT, Measure.REPORTED
    EXPECTED_LOSS_RATIO = "expected_loss_ratio", Kind.EXPECTED
    PAID_BORNHUETTER_FERGUSON = "paid_bornhuetter_ferguson", Kind.BORNHUETTER_FERGUSON, Measure.PAID
    REPORTED_BORNHUETTER_FERGUSON = "reported_bornhuetter_ferguson", Kind.BORNHUETTER_FERGUSON, Measure.REPORTED
    CARRIED_ULTIMATE = "carried_ultimate", Kind.AS_IT_STANDS, Measure.INCURRED
    CARRIED_DEVELOPMENT = "carried_development", Kind.DEVELOPMENT, Measure.INCURRED
    # It has weight only where a guard keeps unpaid from being negative.
    PAID_TO_DATE = "paid_to_date", Kind.AS_IT_STANDS, Measure.PAID
    # It is worked out only where it is given a weight.
    FREQUENCY_SEVERITY = "frequency_severity", Kind.OTHER, Measure.REPORTED

    ALAE_DEVELOPMENT = "alae_development", Kind.DEVELOPMENT, Measure.ALAE
    ALAE_RATIO_TO_PAID = "alae_ratio_to_paid", Kind.OTHER, Measure.ALAE
    ALAE_BORNHUETTER_FERGUSON = "alae_bornhuetter_ferguson", Kind.BORNHUETTER_FERGUSON, Measure.ALAE

    ACCOUNTING_DATE_PAID = "accounting_date_paid", Kind.OTHER, Measure.PAID
    ACCOUNTING_DATE_REPORTED = "accounting_date_reported", Kind.OTHER, Measure.REPORTED
    ACCOUNTING_DATE_BORNHUETTER_FERGUSON = "accounting_date_bornhuetter_ferguson", Kind.OTHER, Measure.REPORTED
    ACCOUNTING_DATE_CAPE_COD = "accounting_date_cape_cod", Kind.OTHER, Measure.REPORTED


FOUR = (
    Method.PAID_DEVELOPMENT,
    Method.REPORTED_DEVELOPMENT,
    Method.PAID_BORNHUETTER_FERGUSON,
    Method.REPORTED_BORNHUETTER_FERGUSON,
)
STANDARD = (*FOUR[:2], Method.EXPECTED_LOSS_RATIO, *FOUR[2:])
CARRIED = (Method.CARRIED_ULTIMATE, Method.CARRIED_DEVELOPMENT)
ON_LOSSES = (*STANDARD, *CARRIED, Method.PAID_TO_DATE, Method.FREQUENCY_SEVERITY)
ON_ALAE = (Method.ALAE_DEVELOPMENT, Method.ALAE_RATIO_TO_PAID, Method.ALAE_BORNHUETTER_FERGUSON)


@dataclass(frozen=True)
class Rule:
    """How the default is made. `methods` are those that have a say in it.

    In accident year i's expected loss ratio, year j has the weight `loss_ratio_decay` ^ |i - j|.
    """

    name: str
    methods: tuple[Method, ...]
    loss_ratio_decay: float
    blends_with_industry: bool
    takes_median: bool
    guards_each_year: bool
    paid_follows_reported_tail: bool


RECOMMENDED = Rule(
    "recommended",
    (*FOUR, *CARRIED),
    0.75,
    blends_with_industry=True,
    takes_median=True,
    guards_each_year=True,
    paid_follows_reported_tail=False,
)
# As in Basic Track III.
MEAN_OF_FOUR = Rule(
    "mean_of_four",
    FOUR,
    1.0,
    blends_with_industry=False,
    takes_median=False,
    guards_each_year=False,
    paid_follows_reported_tail=True,
)
RULES = {rule.name: rule for rule in (RECOMMENDED, MEAN_OF_FOUR)}
