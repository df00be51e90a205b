"""A company's own triangles, from the warehouse."""

from dataclasses import replace

import duckdb
import polars as pl

from schedule_p.errors import InputError, Problem
from schedule_p.lines import LINE_NAMES, SUMMARY
from schedule_p.methods.triangles.book import Book, as_at, segment_of
from schedule_p.tables.industries import Industries
from schedule_p.tables.on_demand import tables_on
from schedule_p.tables.statement_books import OLDER_YEARS

# The CAS database follows each accident year for ten years, so its last statements show only old years in run-off.
_COMPANY = """
select
    any_value(company_name),
    max(statement_year),
    if(
        arg_max(from_cas_database, statement_year),
        (select max(accident_year) from company_triangles where company_code = $code),
        (select max(statement_year) from company_triangles where company_code = $code)
    )
from company_statements
inner join companies using (company_code)
where company_code = $code
"""
# The ten accident years that a statement of the valuation year shows. Older ones have moved into the Prior row.
_CELLS = """
with shown as (
    select * from company_triangles
    where company_code = $code and accident_year between $year - 9 and $year and statement_year >= $year
),
losses as (
    unpivot shown on
        paid, reported, incurred, claims_reported as reported_count, claims_outstanding as open_count,
        claims_closed_with_payment as closed_with_payment_count
    into name measure value amount
)
select line, measure, accident_year, age_months // 12 - 1 as age, amount, statement_year from losses
union all
select line, 'premium', accident_year, null, premium, statement_year
from (
    select line, accident_year, statement_year, c3_net_premium as premium from part_1
    where company_code = $code and row_kind = 'year' and premium is not null
)
semi join shown using (line, accident_year, statement_year)
anti join (select line, accident_year from suspect_years) using (line, accident_year)
order by all
"""
# The same years as the statement of the valuation year shows them, and older ones as they were last shown.
_AS_STATED = f"""
with shown as (
    select
        *, unnest(paid_by_age) as paid, unnest(incurred_by_age) as incurred,
        unnest(incurred_by_age) - unnest(bulk_ibnr_by_age) as reported, unnest(range(len(paid_by_age))) as age
    from statement_books
    where company_code = $code
        and (statement_year = $year or (line, accident_year, statement_year) in ({OLDER_YEARS}))
)
select line, measure, accident_year, age, amount, statement_year
from (unpivot shown on paid, reported, incurred into name measure value amount)
union all
select line, 'premium', accident_year, null, premium, statement_year from shown
where age = 0 and premium is not null and not premium_is_suspect
order by all
"""
# A statement's own premium is judged by what was known in its year.
_SUSPECT = """
select distinct line, accident_year from suspect_years
where accident_year between $year - 9 and $year and (as_of_year = $year or not $as_stated) order by all"""


def company_book(
    db: duckdb.DuckDBPyConnection, code: str, line: str | None, as_of: int | None, industries: Industries
) -> Book:
    """Each of the company's lines as a segment. A line with no benchmark also has its older statements' years."""
    [(name, last_statement, latest)] = db.execute(_COMPANY, {"code": code}).fetchall()
    place = f"company {code}"
    if as_of is not None and as_of > last_statement:
        raise InputError(Problem(place, f"--as-of {as_of} is after its last statement, {last_statement}"))
    year = as_of if as_of is not None else latest or last_statement
    cells = pl.DataFrame(db.sql(_CELLS, params={"code": code, "year": year}).to_arrow_table())
    stated = _as_stated(db, code, year)
    if stated is not None:
        # From later statements only what was carried later is kept, and the claim counts.
        is_later = (pl.col("measure") == "incurred") & (pl.col("accident_year") + pl.col("age") > year)
        kept = cells.filter(is_later | pl.col("measure").str.ends_with("_count"))
        cells = pl.concat([stated, kept], how="vertical_relaxed")
    is_shown = pl.col("accident_year") >= year - 9
    losses = cells.filter(is_shown, pl.col("measure").is_in(["paid", "reported"]), pl.col("amount") != 0)
    filed = [each for each in LINE_NAMES if each in losses["line"]]
    lines = [line] if line else [each for each in filed if each != SUMMARY] or filed
    segments = []
    for each in (each for each in lines if each in filed):
        own = cells.filter(pl.col("line") == each)
        segment = segment_of(each, each, own.filter(is_shown) if industries.of(each, year) else own)
        segment = replace(segment, history=max(year - 9 - int(segment.years[0]), 0), in_thousands=True)
        if valued := as_at(segment, 12 * (year + 1)):
            segments.append(valued)
    if not segments:
        cause = f"has no paid or reported losses{f' in line {line}' if line else ''} for {year - 9} to {year}"
        raise InputError(Problem(place, cause + (f"; its lines are {', '.join(filed)}" if filed and line else "")))

    notes = ["Amounts are in thousands of dollars. The triangles are net loss and DCC, without the Prior row."]
    notes += [
        f"Line {each.line} has no benchmark, so its link ratios and tail also rest on the years {each.years[0]} to "
        f"{year - 10}, from the company's older statements."
        for each in segments
        if each.history
    ]
    if stated is None and cells.select(pl.max("statement_year")).item() > year:
        notes.append(
            f"The triangles come from later statements, cut off at the end of {year}. They include any restatement "
            "made since. What was carried later is shown for comparison, and no estimate uses it."
        )
    notes += [
        f"Line {suspect}'s premium for {accident_year} is suspect across the industry, and was not used."
        for suspect, accident_year in db.execute(_SUSPECT, {"year": year, "as_stated": stated is not None}).fetchall()
        if suspect in [each.line for each in segments]
    ]
    source = f"{'company_triangles and part_1' if stated is None else 'statement_books'} of the warehouse"
    return Book(
        f"{name} ({code})" if name else f"Company {code}", source, 12 * (year + 1), segments, None, notes, units="$000"
    )


def _as_stated(db: duckdb.DuckDBPyConnection, code: str, year: int) -> pl.DataFrame | None:
    """None without that year's statement, for a combined one, or in a warehouse from before `statement_books`."""
    if "statement_books" not in tables_on(db):
        return None
    cells = pl.DataFrame(db.sql(_AS_STATED, params={"code": code, "year": year}).to_arrow_table())
    return cells if year in cells["statement_year"] else None
