"""The public data's medical liability, which behaves as occurrence business from accident year 2000.

Its rows are known by their content, so a copy is found however it was saved and a user's own rows never are.
"""

import polars as pl

from schedule_p.readers.files.sources import public_source
from schedule_p.settings.public import FIRST_OCCURRENCE_YEAR

_KEYS = ["company_code", "accident_year", "age"]
# Our name for each amount, and the package's.
_AMOUNTS = {"incurred": "incurred_loss", "paid": "cum_paid_loss", "bulk": "bulk_loss", "net_premium": "earned_prem_net"}
# A copy may have been rounded to whole thousands.
_ROUNDING = 0.5


def is_public_occurrence(rows: pl.DataFrame) -> pl.Series:
    """Which rows are the CAS database's medical liability from 2000.

    A company is taken whole if most of its amounts are the database's, so a corrected cell does not split it in two.
    """
    in_question = (rows["line"] == "F2") & (rows["accident_year"] >= FIRST_OCCURRENCE_YEAR)
    if not in_question.any():
        return in_question
    compared = rows.with_row_index("position").filter(in_question).join(_published(), on=_KEYS)
    ours = {name: pl.col(name).fill_null(0) for name in _AMOUNTS}
    theirs = {name: pl.col(published) for name, published in _AMOUNTS.items()}
    same = pl.all_horizontal((ours[name] - theirs[name]).abs() <= _ROUNDING for name in _AMOUNTS)
    has_amounts = pl.any_horizontal(amount != 0 for amount in [*ours.values(), *theirs.values()])
    compared = compared.with_columns(is_copy=(same.filter(has_amounts).mean() > 0.5).over("company_code"))
    # Zeros prove nothing, so a company that has only zeros goes with the rest of the file.
    copies = compared.filter(pl.col("is_copy").fill_null(pl.col("is_copy").any()))
    return pl.int_range(rows.height, dtype=pl.UInt32, eager=True).is_in(copies["position"].implode())


def _published() -> pl.DataFrame:
    return (
        pl.scan_parquet(public_source().path)
        .filter(pl.col("accident_year") >= FIRST_OCCURRENCE_YEAR, line_of_business="medical_malpractice")
        .with_columns(age=pl.col("statement_year") - pl.col("accident_year"))
        .select(*_KEYS, *_AMOUNTS.values())
        .collect()
    )
