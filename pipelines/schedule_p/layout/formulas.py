"""Formulas over a document's cells. A workbook holds them beside the computed values, and a page shows only the values.

    Column("unpaid", "Unpaid", Format.AMOUNT, formula=Formula("{ultimate}-{paid}"))
    Cell(1.05, formula=Formula("{later}/{earlier}", later=Ref("age_24", 2020, "paid"), earlier=...))

A formula's text is the program's own. Nothing but cells and numbers can be put into it, so a user's text never is.
"""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass


@dataclass(frozen=True)
class Ref:
    """A cell, by its column's key, the value in its row's first column, and its exhibit's `name`.

    An exhibit that is left out is the formula's own. A row that is left out is the one named as the formula's is.
    """

    column: str
    row: Hashable = None
    exhibit: Hashable = None


@dataclass(frozen=True)
class Span:
    """The rectangle between two cells of one exhibit."""

    first: Ref
    last: Ref


@dataclass(frozen=True)
class WholeColumn:
    """A column's rows, without the footer."""

    column: str
    exhibit: Hashable = None


class Formula:
    """Spreadsheet syntax, without the leading =. Each {name} is one of `terms`, or else that column of the same row.

    A list of terms is joined by commas, and a formula within a formula is put in brackets.
    """

    def __init__(self, text: str, /, **terms: "Term") -> None:
        self.text, self.terms = text, terms


Term = Ref | Span | WholeColumn | Formula | float | Sequence["Term"]
