-- The triangles and premium that each statement shows, which is what the reserve estimates work on. A book is one
-- company's line. Combined statements are left out.
-- grain: statement_year, company_code, line, accident_year
-- partition: statement_year
with suspect as (
    select distinct
        as_of_year as statement_year,
        line,
        accident_year,
        true as is_suspect
    from suspect_years
),

year_ends as (
    select
        company_code,
        statement_year,
        line,
        accident_year,
        list_value(*columns('^paid_')) as paid,
        list_value(*columns('^incurred_')) as incurred,
        list_value(*columns('^bulk_ibnr_')) as bulk_ibnr,
        10 - (statement_year - accident_year) as first_column
    from triangle_rows
    anti join combined_statements using (company_code, statement_year)
)

select
    statement_year,
    company_code,
    line,
    accident_year,
    list_slice(year_ends.paid, year_ends.first_column, 10) as paid_by_age,
    list_slice(year_ends.incurred, year_ends.first_column, 10) as incurred_by_age,
    list_slice(year_ends.bulk_ibnr, year_ends.first_column, 10) as bulk_ibnr_by_age,
    filed_amounts.premium,
    coalesce(suspect.is_suspect, false) as premium_is_suspect
from year_ends
left join filed_amounts using (company_code, statement_year, line, accident_year)
left join suspect using (statement_year, line, accident_year)
order by statement_year, company_code, line, accident_year
