"""The terms and coefficients of the factors fitted to each company."""

from collections.abc import Iterator
from dataclasses import fields

import duckdb
import numpy as np
import pyarrow as pa

from schedule_p.engine.catalog import computed
from schedule_p.methods.factors.company_terms import TERMS, Holdings, Points
from schedule_p.methods.factors.fitted import FactorFitter
from schedule_p.methods.triangles.link_ratios import as_floats
from schedule_p.settings import Settings
from schedule_p.tables.tail_arrays import numbers, rows_of

_NUMBERS = ("size", "line_factor", "credibility", *TERMS, *(f"{term}_coefficient" for term in TERMS))
_SCHEMA = pa.schema(
    {"scenario": pa.int32(), "entity": pa.string(), "lob": pa.string()}
    | dict.fromkeys(("year", "fitted_points", "fitted_years"), pa.int32())
    | dict.fromkeys(_NUMBERS, pa.float64())
)
# Scenarios are read a few at a time, so that their points stay within memory however many companies there are.
_BOOKS_AT_ONCE = 200_000
# Each view is run once. A book is an entity's lob, and has the same number in every scenario.
_PREPARE = """
create temp table held as from held_books;
create temp table known as
from known_points join (select distinct scenario, statement_year from held) using (scenario)
where year <= statement_year;
create temp table books as
select *, (row_number() over (order by lob, entity) - 1)::integer as book, dense_rank() over (order by lob) - 1 as line
from (select entity, lob from held union select entity, lob from known)"""
_SERIES = """
select risk, percentile, list(scenario order by as_of_year) from scenarios semi join held using (scenario)
group by risk, study, percentile order by risk, study"""
_KNOWN = """
select scenario, book, year, maturity, volume, ratio, kept from known join books using (entity, lob)
where list_contains($1, scenario) order by scenario, book, year"""
_HELD = "from held join books using (entity, lob) where list_contains($1, scenario) order by scenario, book"


@computed(
    subject="fitted",
    grain=("scenario", "entity", "lob"),
    reads=("scenarios", "known_points", "held_books"),
    published=False,
)
def fitted_terms(db: duckdb.DuckDBPyConnection, settings: Settings) -> pa.Table:
    """The terms of each entity's factor at each year-end, beside the coefficients that were fitted then."""
    db.execute(_PREPARE)
    line = np.asarray(db.sql("select line from books order by book").fetchnumpy()["line"])
    parts = [
        rows
        for risk, percentile, scenarios in db.sql(_SERIES).fetchall()
        for rows in _year_ends(db, scenarios, line, FactorFitter(percentile=percentile, for_reserves=risk == "reserve"))
    ]
    return pa.concat_tables([_SCHEMA.empty_table(), *parts])


def _year_ends(
    db: duckdb.DuckDBPyConnection, scenarios: list[int], line: np.ndarray, fitter: FactorFitter
) -> Iterator[pa.Table]:
    at_once = max(_BOOKS_AT_ONCE // len(line), 1)
    for known, held in zip(*(_by_scenario(db, query, scenarios, at_once) for query in (_KNOWN, _HELD)), strict=True):
        book, year = held["book"].to_numpy(), held["statement_year"][0].as_py()
        by_book = np.full((3, len(line)), np.nan)
        by_book[:, book] = [as_floats(held[name].to_numpy()) for name in ("line_factor", "size", "gap")]
        points = Points(**{field.name: known[field.name].to_numpy() for field in fields(Points)})
        fit = fitter.fit(points, Holdings(year, line, *by_book))
        yield rows_of(
            held,
            _SCHEMA,
            year=fit.year,
            fitted_points=fit.points,
            fitted_years=fit.years,
            credibility=numbers(fit.credibility[book]),
            **{term: numbers(values) for term, values in zip(TERMS, fit.terms[book].T, strict=True)},
            **{f"{term}_coefficient": value for term, value in zip(TERMS, fit.coefficients.tolist(), strict=True)},
        )


def _by_scenario(db: duckdb.DuckDBPyConnection, query: str, scenarios: list[int], at_once: int) -> Iterator[pa.Table]:
    """The rows of each scenario, from a query that gives them in order of scenario."""
    for first in range(0, len(scenarios), at_once):
        some = scenarios[first : first + at_once]
        rows = db.sql(query, params=[some]).to_arrow_table()
        starts, ends = (np.searchsorted(rows["scenario"].to_numpy(), some, side) for side in ("left", "right"))
        yield from (rows.slice(start, end - start) for start, end in zip(starts, ends, strict=True))
