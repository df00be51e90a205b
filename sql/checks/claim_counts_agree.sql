-- In each accident year, the latest year-end of Part 5 equals the claim counts of Parts 1 and 3.
-- asset: part_1
-- severity: warning
-- partition: statement_year
with part_5 as (
    select * from part_rows
    where part >= '5' and row_kind = 'year'
),

closed as (
    select
        company_code,
        statement_year,
        line,
        accident_year,
        col_11 as closed_with_payment
    from part_rows
    where part = '3' and row_kind = 'year' and col_11 is not null
),

compared as (
    select
        company_code,
        statement_year,
        line,
        accident_year,
        part_5.part[3]::integer as section,
        concat_ws(', ', part_5.source_sheet, 'row ' || part_5.source_row) as place,
        part_5.source_file,
        part_5.col_10 as stated,
        [closed_with_payment, c25_claims_outstanding, c12_claims_reported][section] as expected
    from part_5
    left join part_1 using (company_code, statement_year, line, accident_year)
    left join closed using (company_code, statement_year, line, accident_year)
)

select
    company_code,
    line,
    statement_year,
    accident_year,
    format(
        'Part 5, section {} ({}) shows {:,.0f} claims for accident year {}, but {} shows {:,.0f}. '
        || 'Counts that differ in this line: {}.',
        section, place, stated, accident_year,
        ['Part 3, column 11', 'Part 1, column 25', 'Part 1, column 12'][section], expected, count(*) over statement_line
    ) as message,
    source_file
from compared
-- A pool member's share of a count is rounded.
where abs(stated - expected) > 1
window statement_line as (partition by company_code, statement_year, line)
qualify row_number() over (statement_line order by abs(stated - expected) desc, accident_year asc, section asc) = 1
