-- Each Totals row of Part 1 equals the sum of the rows above it, within rounding.
-- asset: part_1
-- severity: warning
-- partition: statement_year
with totalled as (
    select company_code from filed_part_1
    where row_kind = 'totals'
),

sums as materialized (
    select
        company_code,
        statement_year,
        line,
        row_kind = 'totals' as is_total,
        count(*) as rows_added,
        bool_or(row_kind = 'prior') as has_prior,
        -- A line has one Totals row, so for it these three belong together.
        any_value(source_file) as source_file,
        any_value(source_sheet) as source_sheet,
        any_value(source_row) as source_row,
        -- Columns 29 to 31 and 34 are percentages.
        sum(columns('^c([1-9]|1\d|2[0-8]|3[2356])_.*')) as "sum_\1"
    from part_1
    semi join totalled using (company_code)
    group by company_code, statement_year, line, is_total
),

totals as (
    select
        company_code,
        statement_year,
        line,
        source_file,
        concat_ws(', ', source_sheet, 'row ' || source_row) as place,
        list_value(*columns('^sum_')) as amounts
    from sums
    where is_total
),

compared as (
    select
        company_code,
        statement_year,
        line,
        totals.source_file,
        place,
        rows_added,
        has_prior,
        unnest(range(1, 29) || [32, 33, 35, 36]) as column_number,
        unnest(amounts) as stated,
        unnest(list_value(*columns('^sum_'))) as expected
    from sums
    inner join totals using (company_code, statement_year, line)
    where not is_total
)

select
    company_code,
    line,
    statement_year,
    format(
        'Part 1, Totals row ({}): column {} is {:,.0f}, but the {} rows above it{} add to {:,.0f}. '
        || 'Totals that differ in this line: {}.',
        place, column_number, stated, rows_added,
        if(has_prior, '', ', with no Prior row,'), expected, count(*) over statement_line
    ) as message,
    source_file
from compared
where 2 * abs(stated - expected) > rows_added + 1
window statement_line as (partition by company_code, statement_year, line)
qualify row_number() over (statement_line order by abs(stated - expected) desc, column_number asc) = 1
