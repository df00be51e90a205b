-- Columns 11 and 12 of Part 2 equal the change in incurred over the last one and two years, and their Totals equal
-- the rows above, within rounding.
-- asset: triangle_rows
-- severity: warning
-- partition: statement_year
with filed as (
    select
        *,
        unnest([11, 12]) as column_number,
        unnest([col_11, col_12]) as stated,
        unnest([col_10 - col_9, col_10 - col_8]) as change
    from part_rows
    where part = '2' and (col_11 is not null or col_12 is not null)
),

development as (
    select
        *,
        row_kind = 'totals' as is_total,
        if(is_total, sum(stated) filter (where not is_total) over one_column, change) as expected,
        if(is_total, 0.5 * count(stated) over one_column, 1.5) as tolerance
    from filed
    window one_column as (partition by company_code, statement_year, line, column_number)
)

select
    company_code,
    line,
    statement_year,
    accident_year,
    format(
        'Part 2, {} row ({}): column {} is {:,.0f}, but {} {:,.0f}. Cells that differ in this line: {}.',
        coalesce(accident_year::varchar, if(row_kind = 'prior', 'Prior', 'Totals')),
        concat_ws(', ', source_sheet, 'row ' || source_row),
        column_number, stated,
        if(is_total, 'the rows above it add to', 'column 10 less column ' || (20 - column_number) || ' is'),
        expected, count(*) over statement_line
    ) as message,
    source_file
from development
-- A year-end before the accident year is no base for development, even where an export fills it with zero.
where abs(stated - expected) > tolerance and coalesce(accident_year <= statement_year + 10 - column_number, true)
window statement_line as (partition by company_code, statement_year, line)
qualify row_number() over (
    statement_line order by abs(stated - expected) desc, row_kind desc, accident_year asc, column_number asc
) = 1
