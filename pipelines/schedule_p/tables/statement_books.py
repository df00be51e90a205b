"""Each statement year's companies and lines, as the arrays that the reserve estimates work on."""

from dataclasses import dataclass

import duckdb
import numpy as np
import pyarrow as pa

from schedule_p.methods.reserving.books import Books
from schedule_p.methods.triangles.link_ratios import Floats, as_floats

AGES = 10
READS = ("statement_books",)
_BOOKS_AT_ONCE = 5000
# Statements that have an accident year of their own. The CAS database's later ones hold only old years in run-off.
_YEARS = "select distinct statement_year from statement_books where accident_year = statement_year order by all"


@dataclass(frozen=True)
class StatementBooks:
    """`keys` has each book's company_code and line. `lines` names the numbers in `books.line`."""

    year: int
    keys: pa.Table
    lines: list[str]
    company: np.ndarray
    books: Books
    filed_premium: Floats


def statement_years(db: duckdb.DuckDBPyConnection) -> list[int]:
    return [year for (year,) in db.sql(_YEARS).fetchall()]


def books_of(db: duckdb.DuckDBPyConnection, year: int) -> StatementBooks | None:
    """One statement's ten accident years, and nothing from any other."""
    rows = db.sql(f"from statement_books where statement_year = {year:d}").to_arrow_table().combine_chunks()
    if not len(rows):
        return None
    book, age = rows["book"].to_numpy(), year - rows["accident_year"].to_numpy()
    keys = rows.select(["company_code", "line"]).take(np.unique(book, return_index=True)[1])
    column = np.arange(AGES) + AGES - 1 - age[:, None]

    def placed(values: Floats) -> Floats:
        array = np.full((len(keys), AGES, *values.shape[1:]), np.nan)
        array[book, AGES - 1 - age] = values
        return array

    def triangle(part: str) -> Floats:
        year_ends = np.stack([rows[f"{part}_{number}"].to_numpy() for number in range(1, AGES + 1)], axis=-1)
        return placed(np.where(column < AGES, np.take_along_axis(year_ends, column.clip(0, AGES - 1), axis=-1), np.nan))

    incurred = triangle("incurred")
    triangles = {"paid": triangle("paid"), "reported": incurred - triangle("bulk_ibnr"), "incurred": incurred}
    lines, line = np.unique(keys["line"].to_numpy(), return_inverse=True)
    company = keys["company_code"].combine_chunks().dictionary_encode().indices.to_numpy()
    premium, filed = (placed(as_floats(rows[name].to_numpy())) for name in ("premium", "filed_premium"))
    return StatementBooks(year, keys, lines.tolist(), company, Books(triangles, premium, line), filed)


def in_batches(books: np.ndarray) -> list[np.ndarray]:
    """Few enough at a time that the working arrays stay small, however many companies there are."""
    return np.array_split(books, len(books) // _BOOKS_AT_ONCE + 1)
