-- Parts 2, 3 and 4 side by side, for each accident year of each statement. Columns are numbered as on the blank: 10 is
-- the statement's year-end and 1 is nine years before it.
-- grain: company_code, statement_year, line, accident_year
-- kind: internal
-- partition: statement_year
with part_2 as (
    select
        company_code,
        statement_year,
        line,
        accident_year,
        columns('^col_([1-9]|10)$') as "incurred_\1"
    from part_rows
    where part = '2' and row_kind = 'year' and isfinite(coalesce(*columns('^col_([1-9]|10)$')))
),

part_3 as (
    select
        company_code,
        statement_year,
        line,
        accident_year,
        columns('^col_([1-9]|10)$') as "paid_\1"
    from part_rows
    where part = '3' and row_kind = 'year' and isfinite(coalesce(*columns('^col_([1-9]|10)$')))
),

part_4 as (
    select
        company_code,
        statement_year,
        line,
        accident_year,
        columns('^col_([1-9]|10)$') as "bulk_ibnr_\1"
    from part_rows
    where part = '4' and row_kind = 'year' and isfinite(coalesce(*columns('^col_([1-9]|10)$')))
)

select *
from part_2
full join part_3 using (company_code, statement_year, line, accident_year)
full join part_4 using (company_code, statement_year, line, accident_year)
