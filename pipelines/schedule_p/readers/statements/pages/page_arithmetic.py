"""Confirm the reading of a page by the form's own arithmetic.

Real filings break a formula here and there, and the data checks report that. Where most of a block's formulas fail,
its columns are not the ones that they were taken for.
"""

from collections.abc import Iterator

import numpy as np
import polars as pl
from numpy.typing import NDArray

from schedule_p.readers.labels.labels import PRIOR, TOTALS
from schedule_p.readers.statements.statement_rows import PERCENT_COLUMNS

# For each block of columns, its formulas: a column, and the columns that add to it. A negative one is subtracted.
_FORMULAS = {
    ("1", 1, 12): ((3, (1, -2)), (11, (4, -5, 6, -7, 8, -9))),
    ("1", 13, 25): ((24, (13, -14, 15, -16, 17, -18, 19, -20, 21, -22)),),
    ("1", 26, 36): ((28, (26, -27)), (28, (11, 24)), (26, (4, 6, 8, 13, 15, 17, 19, 21))),
    ("2", 1, 12): ((11, (10, -9)), (12, (10, -8))),
}
_LEAST_FAILURES = 5
_MOST_FAILING = 0.55

_Amounts = NDArray[np.float64]


def misread_blocks(rows: pl.DataFrame) -> Iterator[tuple[int, str]]:
    """The first row of each page that fails, and the cause. `rows` have `page`, `part` and some of col_1 to col_36."""
    amounts = np.full((rows.height, 37), np.nan)
    given = [number for number in range(1, 37) if f"col_{number}" in rows.columns]
    amounts[:, given] = rows.select(f"col_{number}" for number in given).to_numpy() if given else np.nan
    pages, parts, years, places = (rows[name].to_numpy() for name in ("page", "part", "accident_year", "source_row"))
    for page in np.unique(pages[np.isin(parts, ("1", "2"))]):
        here = np.flatnonzero(pages == page)
        # Part 1's blocks each hold a piece of a year's row.
        labels = np.unique(years[here])
        cells = np.array([np.fmax.reduce(amounts[here[years[here] == label]]) for label in labels])
        for (part, low, high), formulas in _FORMULAS.items():
            if part == parts[here[0]]:
                results = np.concatenate([*_formulas(cells, formulas), *_totals(cells, labels, part, low, high)])
                if (failed := int((~results).sum())) >= _LEAST_FAILURES and failed > _MOST_FAILING * len(results):
                    yield (
                        int(places[here[0]]),
                        f"the page cannot be aligned: {failed} of the form's {len(results)} sums fail in columns {low} "
                        f"to {high} of Part {part}, so the amounts do not stand under their own numbers",
                    )


def _formulas(cells: _Amounts, formulas: tuple[tuple[int, tuple[int, ...]], ...]) -> Iterator[NDArray[np.bool_]]:
    """Whether each holds, where both of its sides have a figure other than zero."""
    for column, terms in formulas:
        values = cells[:, np.abs(terms)] * np.sign(terms)
        tested = (np.abs(cells[:, column]) > 0) & (np.abs(values) > 0).any(axis=1) & np.isfinite(values).all(axis=1)
        yield (np.abs(cells[:, column] - values.sum(axis=1)) <= (len(terms) + 1) / 2)[tested]


def _totals(cells: _Amounts, labels: NDArray[np.int32], part: str, low: int, high: int) -> Iterator[NDArray[np.bool_]]:
    if TOTALS in labels and PRIOR in labels:
        columns = [number for number in range(low if part == "1" else 11, high + 1) if number not in PERCENT_COLUMNS]
        stated, added = cells[labels == TOTALS][0, columns], np.nansum(cells[labels != TOTALS][:, columns], axis=0)
        yield (np.abs(stated - added) <= len(labels) / 2)[(np.abs(stated) > 0) & (added != 0)]
