"""The `[review.columns]` table of the settings file: what a header, title or sheet name of the user's stands for."""

from functools import partial
from typing import Annotated

from pydantic import AfterValidator

from schedule_p.methods.triangles.measures import LOSSES, Measure
from schedule_p.settings.columns import IGNORE, by_folded_label, folded

COUNTS = ("reported_count", "closed_count", "closed_with_payment_count", "open_count")
LOSS_RATIOS = ("paid_loss_ratio", "reported_loss_ratio", "incurred_loss_ratio")
AMOUNTS = (
    *map(str, LOSSES),
    "incurred_with_ibnr",
    "case_reserves",
    Measure.ALAE.value,
    "bulk_ibnr",
    "premium",
    *COUNTS,
    *LOSS_RATIOS,
)
AGES = ("age_months", "age_quarters", "age_years", "valuation_date")
KEYS = ("accident_year", *AGES, "segment", "line", "measure", "amount")
# Of a listing of claims only.
LISTING = (
    *("claim_id", "loss_date", "report_date", "transaction_date", "transaction_type", "status", "recoveries"),
    *("birth_date", "sex", "annual_payment", "risk_in_force"),
)
FORMS = ("incremental", "cumulative")


def _meaning(written: str) -> str:
    meaning = folded(written)
    form, _, amount = meaning.partition(" ")
    if meaning in (*AMOUNTS, *KEYS, *LISTING, IGNORE) or (form in FORMS and amount in AMOUNTS):
        return meaning
    raise ValueError(
        f"should be one of {', '.join((*AMOUNTS, *KEYS, *LISTING, IGNORE))}, or an amount with its form, as "
        f'"incremental paid"; not {written!r}'
    )


ReviewColumns = Annotated[
    dict[str, Annotated[str, AfterValidator(_meaning)]], AfterValidator(partial(by_folded_label, verb="given"))
]
