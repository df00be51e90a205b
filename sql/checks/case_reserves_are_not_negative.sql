-- Case reserves are not below zero. Later statements repeat a cell, so a company's line has one finding: its lowest.
-- asset: triangle_rows
-- severity: warning
with lowest as (
    select
        *,
        count(distinct [accident_year, year_end]) over company_line as cells
    from negative_case_reserves
    window company_line as (partition by company_code, line)
    qualify row_number() over (
        company_line order by case_reserves, statement_year, accident_year, year_end, shown_in
    ) = 1
),

sole_files as (
    select
        company_code,
        statement_year,
        min(source_file) as source_file
    from statements_filed
    group by all
    having count(*) = 1
)

select
    company_code,
    line,
    statement_year,
    accident_year,
    format(
        'Case reserves ({}) are {:,.0f} for accident year {} at year-end {}. '
        || 'Negative cells in this line, over all statements: {}.',
        shown_in, case_reserves, accident_year, year_end, cells
    ) as message,
    source_file
from lowest
left join sole_files using (company_code, statement_year)
