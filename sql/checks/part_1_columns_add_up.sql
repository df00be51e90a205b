-- The derived columns of Part 1 equal the blank's formulas, within rounding.
-- asset: part_1
-- severity: warning
select
    company_code,
    line,
    statement_year,
    accident_year,
    format(
        'Part 1, {} row ({}): column {} is {}, but columns {} give {}. Formulas that fail in this line: {}.',
        coalesce(accident_year::varchar, if(row_kind = 'prior', 'Prior', 'Totals')),
        concat_ws(', ', source_sheet, 'row ' || source_row),
        column_number,
        if(column_number between 29 and 31, format('{:.1f}%', stated), format('{:,.0f}', stated)),
        formula,
        if(column_number between 29 and 31, format('{:.1f}%', expected), format('{:,.0f}', expected)),
        count(*) over statement_line
    ) as message,
    source_file
from broken_identities
where part = '1'
window statement_line as (partition by company_code, statement_year, line)
qualify row_number() over (
    statement_line
    order by abs(stated - expected) desc, row_kind desc, accident_year asc, column_number asc, formula asc
) = 1
