-- The latest year-end of Parts 2, 3 and 4 equals what the columns of Part 1 give, within rounding.
-- asset: triangle_rows
-- severity: warning
select
    company_code,
    line,
    statement_year,
    accident_year,
    format(
        'Part {} shows {:,.0f} for accident year {} at year-end {}, but columns {} of Part 1 ({}) give {:,.0f}. '
        || 'Cells that differ in this line: {}.',
        part, stated, accident_year, statement_year, formula,
        concat_ws(', ', source_file, source_sheet, 'row ' || source_row), expected, count(*) over statement_line
    ) as message
from broken_identities
where part <> '1'
window statement_line as (partition by company_code, statement_year, line)
qualify row_number() over (statement_line order by abs(stated - expected) desc, accident_year asc, part asc) = 1
