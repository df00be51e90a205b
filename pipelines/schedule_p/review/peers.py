"""The companies that `--peers` names, as each line's benchmark."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import duckdb
import numpy as np

from schedule_p.errors import InputError, Problem
from schedule_p.methods.reserving.benchmarks import benchmark_of, sizes_of, summed
from schedule_p.methods.triangles.book import Book
from schedule_p.tables.industries import Industries, Industry
from schedule_p.tables.on_demand import tables_on
from schedule_p.tables.statement_books import StatementBooks, statements_of, with_older_years
from schedule_p.warehouse.companies import NO_SUCH_COMPANY, find_company

NEAREST, USUAL_COUNT = "nearest", 10
# The last statement up to the valuation in which enough of the candidates wrote the line that year.
_YEAR = """
select max(statement_year) from (
    select statement_year from statement_books
    where line = $1 and statement_year <= $2 and accident_year = statement_year and company_code <> $3
        and (len($4::varchar[]) = 0 or list_contains($4::varchar[], company_code))
    group by all having count(*) >= $5
)"""


@dataclass(frozen=True)
class Peers:
    """The companies with these `codes`, or else the `count` that are nearest to the `sizes` of the book's lines."""

    db: duckdb.DuckDBPyConnection
    industries: Industries
    company: str | None
    codes: list[str]
    count: int
    sizes: Mapping[str, float]

    def of(self, line: str, year: int) -> Industry | None:
        """A line that none of them writes keeps the industry."""
        industry = self.industries.of(line, year, self.company)
        asked = [line, year, self.company or "", self.codes, 1 if self.codes else self.count]
        [(filed,)] = self.db.execute(_YEAR, asked).fetchall()
        if filed is None or not (self.codes or line in self.sizes):
            return industry
        [statement] = statements_of(self.db, [filed], line)
        if not len(chosen := self._chosen(statement, line)):
            return industry
        peers = statement.take(chosen)
        own = summed(with_older_years(self.db, peers))
        typical = {
            m: np.where(np.isnan(each), own.factors[m], each) for m, each in benchmark_of(peers.books).typical.items()
        }
        assert own.totals
        return Industry(
            typical,
            totals=replace(own.totals, name=line, line=line),
            factors=own.factors,
            tails=own.tails,
            line=line,
            as_of_year=filed,
            is_public=self.industries.has_public_data,
            typical_year=None,
            range_fits=industry.range_fits if industry else {},
            peers=tuple(sorted(peers.keys["company_code"].to_pylist())),
        )

    def _chosen(self, statement: StatementBooks, line: str) -> np.ndarray:
        codes = np.asarray(statement.keys["company_code"].to_numpy(), dtype=str)
        if self.codes:
            return np.flatnonzero(np.isin(codes, self.codes))
        sizes = sizes_of(statement.books)
        # A company that has stopped writing the line is no peer.
        others = np.flatnonzero((codes != self.company) & (sizes > 0) & (statement.filed_premium[:, -1] > 0))
        return others[np.abs(np.log(sizes[others] / self.sizes[line])).argsort(kind="stable")[: self.count]]


def peers_of(
    given: str, db: duckdb.DuckDBPyConnection | None, industries: Industries | None, book: Book, company: str | None
) -> Peers:
    """From the flag: company codes, `nearest`, or `nearest:N`."""

    def refused(cause: str) -> InputError:
        return InputError(Problem("--peers", cause))

    if not db or not industries or "statement_books" not in tables_on(db):
        raise refused("needs a warehouse that this version has built; build one with schedule-p run")
    word, _, count = given.strip().partition(":")
    if word.lower() == NEAREST:
        if count and not (count.isdecimal() and int(count) > 0):
            raise refused(f"give a number of companies, such as {NEAREST}:20, not {given!r}")
        if not company:
            raise refused(f"{NEAREST} is for a company, since a file's unit is not known; give the peers' codes")
        sizes = {each.name: size for each in book.segments if (size := float(sizes_of(each))) > 0}
        return Peers(db, industries, company, [], int(count or USUAL_COUNT), sizes)
    names = [name.strip() for name in given.split(",") if name.strip()]
    codes = {name: find_company(db, name) for name in names}
    if unknown := [name for name, code in codes.items() if not code]:
        raise refused(f"{', '.join(unknown)}: {NO_SUCH_COMPANY}. A run with --public adds the public data's")
    if not (others := sorted({code for code in codes.values() if code and code != company})):
        raise refused("give the codes of other companies, separated by commas; a company is not its own peer")
    return Peers(db, industries, company, others, len(others), {})
