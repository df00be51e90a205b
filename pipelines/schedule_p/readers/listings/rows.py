"""A listing's cells as dates, amounts and claims.

No problem quotes a cell or names a claim: a cell that has slipped may hold a name or a date of birth.
"""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np
import polars as pl
from numpy.typing import NDArray

from schedule_p.errors import InputError, Problem
from schedule_p.readers.files.cells import parse_numbers
from schedule_p.readers.files.grid import Log
from schedule_p.readers.listings.dates import read_dates
from schedule_p.readers.listings.distinct import by_value, distinct
from schedule_p.readers.listings.listing import AMOUNTS, Listing
from schedule_p.readers.listings.sheets import Table
from schedule_p.settings.columns import folded

_SHOWN = 5
_TOTAL = r"(?i)^(grand |sub ?)?totals?(:|$| for| all|[ \d]+$)|\btotals?:?$"
_NO_DATE = r"(?i)^(|-+|n/?a|null|none|unknown|0)$"


class Rows:
    """The rows of all sheets. `cells` has each used column under its header, and `(sheet)` and `(row)`."""

    def __init__(self, tables: Sequence[Table], listing: Listing, log: Log) -> None:
        self.tables, self.listing, self.log = tables, listing, log
        self.cells = pl.concat([self._typed(index, table) for index, table in enumerate(tables)], rechunk=False)
        log.raise_problems()
        if self.cells.is_empty():
            raise InputError(Problem(log.file, "has the headers of a listing, but no claims under them"))

    def _typed(self, index: int, table: Table) -> pl.DataFrame:
        listing, (grid, columns, valuation) = self.listing, table
        number, loss = pl.col(columns[listing.claim[0]]), pl.col(columns[listing.loss_date])
        # Pasting one listing under another repeats its headers.
        is_claim = loss.is_not_null() & (loss != listing.loss_date)
        if not grid.cells.select(is_claim.all()).item():
            is_total = pl.any_horizontal(pl.col(pl.String).str.contains(_TOTAL)).fill_null(False)
            is_alone = pl.sum_horizontal(pl.col(grid.columns).is_not_null()) <= 1
            is_placed = pl.coalesce(number, *([columns[listing.date]] if listing.date else [])).is_not_null()
            is_claim |= loss.is_null() & is_placed & ~is_total & ~is_alone
            before, grid = grid.cells.height, grid.where(is_claim)
            if skipped := before - grid.cells.height:
                self.log.note(grid.sheet, f"rows of totals, headers or remarks were passed over: {skipped:,}")
        numbers, problems = parse_numbers(grid, {columns[header]: header for header in listing.numbers})
        self.log.report([replace(problem, cause="is not an amount") for problem in problems[:_SHOWN]])
        texts = [header for header in listing.headers if header not in listing.numbers]
        return grid.cells.select(
            *(pl.col(columns[header]).alias(header) for header in texts),
            *(numbers[columns[header]].alias(header) for header in listing.numbers),
            pl.lit(index, pl.Int32).alias("(sheet)"),
            pl.col("row").cast(pl.Int32).alias("(row)"),
            *([pl.lit(valuation).alias("(valuation)")] if valuation else []),
        )

    def refuse(self, at: NDArray[np.integer], header: str | None, cause: str) -> None:
        """Raise a problem for the first few of the rows at these positions, if there are any."""
        if len(at):
            places = self.cells[at[:_SHOWN]].select("(sheet)", "(row)").iter_rows()
            problems = [self.tables[sheet].grid.problem(cause, row, header) for sheet, row in places]
            more = (
                [Problem(self.log.file, f"and {len(at) - _SHOWN:,} more rows like those")] if len(at) > _SHOWN else []
            )
            raise InputError(problems + more)

    def place(self, at: int) -> str:
        sheet, row = self.cells[at].select("(sheet)", "(row)").row(0)
        return f"row {row}" + (f" of {self.tables[sheet].grid.sheet}" if len(self.tables) > 1 else "")

    def dates_or_null(self, header: str, at: NDArray[np.integer] | None = None) -> pl.Series:
        """Of the rows at these positions, or of all."""
        listing = self.listing
        read = partial(
            read_dates,
            day_first=listing.dates == "day first",
            as_end=header == listing.date,
            year_starts_in=listing.year_starts_in,
        )
        return by_value(self.cells[header] if at is None else self.cells[header].gather(at), read)

    def dates(self, header: str, at: NDArray[np.integer] | None = None, *, required: bool = True) -> pl.Series:
        """The same, with a problem for a cell that is not a date. It may be blank unless `required`."""
        dates = self.dates_or_null(header, at)
        if dates.has_nulls():
            wrong = dates.is_null()
            if not required:
                cells = self.cells[header] if at is None else self.cells[header].gather(at)
                wrong &= ~by_value(cells, lambda texts: texts.str.contains(_NO_DATE)).fill_null(True)
            found = wrong.arg_true().to_numpy()
            cause = f"is not a date, such as 2024-12-31, or with the {self.listing.dates}"
            self.refuse(found if at is None else np.sort(at[found]), header, cause)
        return dates

    def claims(self) -> NDArray[np.int32]:
        """Each row's claim, numbered from 0."""
        written = self.cells.select(self.listing.claim)
        positions, claims = distinct(written.hash_rows())
        spellings = written[positions]
        trimmed = spellings.select(pl.all().str.strip_chars())
        if (is_blank := trimmed.to_series().fill_null("") == "").any():
            self.refuse(np.flatnonzero(is_blank.to_numpy()[claims]), self.listing.claim[0], "is blank")
        return claims if trimmed.equals(spellings) else distinct(trimmed.hash_rows())[1][claims]

    def amounts(self) -> dict[str, pl.Series]:
        """Each of the five that the listing has. Null where a row does not give it."""
        listing, found = self.listing, {}
        for role in AMOUNTS:
            if len(headers := getattr(listing, role)) == 1:
                found[role] = self.cells[headers[0]]
            elif headers:
                is_given = pl.any_horizontal(pl.col(headers).is_not_null())
                found[role] = self.cells.select(pl.when(is_given).then(pl.sum_horizontal(headers))).to_series()
        if listing.amount:
            types = {folded(value): role for value, role in listing.types.items()}
            roles = by_value(
                self.cells[listing.type],
                lambda texts: pl.Series([types.get(folded(t or "")) for t in texts], dtype=pl.String),
            )
            amount = self.cells[listing.amount]
            unknown = (roles.is_null() & (amount.fill_null(0) != 0)).arg_true().to_numpy()
            self.refuse(unknown, listing.type, "is not a known type; add it to types in a map from --write-map")
            for role in set(types.values()) - {"ignore"}:
                found[role] = pl.select(pl.when(roles == role).then(amount)).to_series()
        return found

    def whole_rows(self, at: NDArray[np.integer]) -> NDArray[np.uint64]:
        """A hash of every cell of the rows at these positions, which rise."""
        wanted, hashes = self.cells[at], []
        for (sheet,), own in wanted.group_by("(sheet)", maintain_order=True):
            grid = self.tables[sheet].grid
            cells = grid.cells.filter(pl.col("row").cast(pl.Int32).is_in(own["(row)"].implode()))
            hashes.append(cells.select(grid.columns).hash_rows())
        return pl.concat(hashes).to_numpy()
