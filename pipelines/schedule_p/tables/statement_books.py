"""Each statement year's companies and lines, as the arrays that the reserve estimates work on."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import duckdb
import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from schedule_p.engine.catalog import computed
from schedule_p.methods.reserving.benchmarks import AGES
from schedule_p.methods.triangles.book import Segment
from schedule_p.methods.triangles.link_ratios import Floats, as_floats
from schedule_p.methods.triangles.measures import Measure
from schedule_p.settings import Settings
from schedule_p.tables.on_demand import tables_on

READS = ("statement_books",)
BOOKS_AT_ONCE, _ROWS_AT_ONCE = 5000, 80_000
# Statements that have an accident year of their own. The CAS database's later ones hold only old years in run-off.
_YEARS = """
select statement_year, count(*) from statement_books
group by all having bool_or(accident_year = statement_year) order by all"""
# Books are numbered in an order that mixes large companies with small, so that the first so many are a sample.
_ROWS = """
select *, md5(company_code) || line as book from statement_books
where statement_year in ({years}) and line = coalesce($1, line)"""
# The accident years that have left the statements, each from the last statement of its line that showed it.
OLDER_YEARS = f"""
select line, accident_year, max(statement_year) as statement_year from statement_books
where accident_year < $year - {AGES - 1}
group by all"""
_OLDER_BOOKS = f"""
select *, accident_year + {AGES} as as_of_year from statement_books
semi join ({OLDER_YEARS.replace("$year", "(select max(statement_year) from statement_books)")})
using (line, accident_year, statement_year)"""
_OLDER_ROWS = "from older_books inner join wanted_books using (company_code, line) where as_of_year <= $year"


@dataclass(frozen=True)
class StatementBooks:
    """`keys` has each book's company_code and line. `books` has no suspect premium, and `filed_premium` has it all."""

    year: int
    keys: pa.Table
    books: Segment
    filed_premium: Floats

    @cached_property
    def line(self) -> NDArray[np.str_]:
        lines = self.keys["line"].combine_chunks().dictionary_encode()
        return np.asarray(np.array(lines.dictionary.to_pylist(), dtype=str)[lines.indices.to_numpy()])

    @property
    def company(self) -> NDArray[np.intp]:
        """A number for each book's company."""
        return np.asarray(self.keys["company_code"].combine_chunks().dictionary_encode().indices.to_numpy())

    def take(self, books: NDArray[np.intp]) -> "StatementBooks":
        return StatementBooks(self.year, self.keys.take(books), self.books.take(books), self.filed_premium[books])


def statements_of(
    db: duckdb.DuckDBPyConnection, years: Sequence[int] | None = None, line: str | None = None
) -> Iterator[StatementBooks]:
    """Each statement's ten accident years, and nothing from any other. Small years share a query."""
    groups: dict[int, list[int]] = {}
    rows_so_far = 0
    for year, count in db.sql(_YEARS).fetchall():
        if years is None or year in years:
            rows_so_far += count
            groups.setdefault(rows_so_far // _ROWS_AT_ONCE, []).append(year)
    for group in groups.values():
        yield from _read(db, group, line)


def _read(db: duckdb.DuckDBPyConnection, years: list[int], line: str | None) -> list[StatementBooks]:
    rows = db.sql(_ROWS.format(years=", ".join(map(str, years))), params=[line]).to_arrow_table().combine_chunks()
    statements = []
    for year in years:
        if len(own := rows.filter(pc.equal(rows["statement_year"], year)) if len(years) > 1 else rows):
            named = own["book"].chunk(0).dictionary_encode()
            book = np.argsort(pc.sort_indices(named.dictionary).to_numpy())[named.indices.to_numpy()]
            keys = own.select(["company_code", "line"]).take(np.unique(book, return_index=True)[1])
            statements.append(_statement(own, book, keys, year, np.arange(year - AGES + 1, year + 1)))
    return statements


@computed(subject="reserves", grain=("company_code", "line", "accident_year"), reads=READS, published=False)
def older_books(db: duckdb.DuckDBPyConnection, settings: Settings) -> pa.Table:
    """The rows of `statement_books` that last showed each accident year, with the first statement that lacks it."""
    return db.sql(_OLDER_BOOKS).to_arrow_table()


def with_older_years(db: duckdb.DuckDBPyConnection, statement: StatementBooks) -> Segment:
    """The books with the accident years of their earlier statements in front, as `history`."""
    books = statement.books
    # A published warehouse does not hold it.
    if "older_books" not in tables_on(db):
        db.execute(f"create temp table older_books as {_OLDER_BOOKS}")
    db.register("wanted_books", statement.keys.append_column("book", pa.array(np.arange(len(statement.keys)))))
    rows = db.sql(_OLDER_ROWS, params={"year": statement.year}).to_arrow_table().combine_chunks()
    db.unregister("wanted_books")
    if not len(rows):
        return books
    years = np.arange(rows["accident_year"].to_numpy().min(), books.years[0])
    older = _statement(rows, rows["book"].to_numpy(), statement.keys, statement.year, years).books
    return replace(
        books,
        years=np.concatenate([years, books.years]),
        triangles={m: np.concatenate([older.triangles[m], cells], axis=-2) for m, cells in books.triangles.items()},
        premium=np.concatenate([older.premium, books.premium], axis=-1),
        history=len(years),
    )


def _statement(
    rows: pa.Table, book: NDArray[np.intp], keys: pa.Table, year: int, years: NDArray[np.intp]
) -> StatementBooks:
    row, one_age = rows["accident_year"].to_numpy().astype(np.intp) - years[0], len(keys) * len(years)

    def triangle(column: str) -> Floats:
        """Laid out as `of_books` does it."""
        lists, cells = rows[column].chunk(0), np.full(AGES * one_age, np.nan)
        offsets = lists.offsets.to_numpy().astype(np.intp)
        places = np.repeat(book + len(keys) * row - one_age * offsets[:-1], np.diff(offsets))
        places += one_age * np.arange(offsets[0], offsets[-1])
        cells[places] = as_floats(lists.flatten().to_numpy(zero_copy_only=False))
        return cells.reshape(len(keys), len(years), AGES, order="F")

    filed, premium = np.full((2, len(keys), len(years)), np.nan)
    filed[book, row] = as_floats(rows["premium"].to_numpy())
    premium[book, row] = np.where(rows["premium_is_suspect"].to_numpy(), np.nan, filed[book, row])
    incurred = triangle("incurred_by_age")
    triangles: dict[str, Floats] = {
        Measure.PAID: triangle("paid_by_age"),
        Measure.REPORTED: incurred - triangle("bulk_ibnr_by_age"),
        Measure.INCURRED: incurred,
    }
    return StatementBooks(year, keys, Segment("", years, triangles, premium, in_thousands=True), filed)


def in_batches(books: np.ndarray) -> list[np.ndarray]:
    """Few enough at a time that the working arrays stay small, however many companies there are."""
    return np.array_split(books, len(books) // BOOKS_AT_ONCE + 1)
