"""A company's own triangles, from the warehouse."""

import duckdb
import polars as pl

from schedule_p.errors import InputError, Problem
from schedule_p.lines import LINE_NAMES, SUMMARY
from schedule_p.methods.triangles.book import Book, as_at, segment_of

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
_SUSPECT = "select distinct line, accident_year from suspect_years where accident_year between $year - 9 and $year"


def company_book(db: duckdb.DuckDBPyConnection, code: str, line: str | None, as_of: int | None) -> Book:
    """Each of the company's lines as a segment."""
    [(name, last_statement, latest)] = db.execute(_COMPANY, {"code": code}).fetchall()
    place = f"company {code}"
    if as_of is not None and as_of > last_statement:
        raise InputError(Problem(place, f"--as-of {as_of} is after its last statement, {last_statement}"))
    year = as_of if as_of is not None else latest or last_statement
    cells = pl.DataFrame(db.sql(_CELLS, params={"code": code, "year": year}).to_arrow_table())
    losses = cells.filter(pl.col("measure").is_in(["paid", "reported"]), pl.col("amount") != 0)
    filed = [each for each in LINE_NAMES if each in losses["line"]]
    lines = [line] if line else [each for each in filed if each != SUMMARY] or filed
    segments = [
        valued
        for each in lines
        if each in filed
        and (valued := as_at(segment_of(each, each, cells.filter(pl.col("line") == each)), 12 * (year + 1)))
    ]
    if not segments:
        cause = f"has no paid or reported losses{f' in line {line}' if line else ''} for {year - 9} to {year}"
        raise InputError(Problem(place, cause + (f"; its lines are {', '.join(filed)}" if filed and line else "")))

    notes = ["Amounts are net loss and DCC in thousands of dollars. Years in Schedule P's Prior row are not reviewed."]
    if cells.select(pl.max("statement_year")).item() > year:
        notes.append(
            f"The triangles come from later statements, cut off at the end of {year}. They include any restatement "
            "made since. What was carried later is shown for comparison, and no estimate uses it."
        )
    notes += [
        f"Line {suspect}'s premium for {accident_year} is suspect across the industry, and was not used."
        for suspect, accident_year in db.execute(_SUSPECT + " order by all", {"year": year}).fetchall()
        if suspect in [each.line for each in segments]
    ]
    source = "company_triangles and part_1 of the warehouse"
    return Book(
        f"{name} ({code})" if name else f"Company {code}", source, 12 * (year + 1), segments, None, notes, units="$000"
    )
