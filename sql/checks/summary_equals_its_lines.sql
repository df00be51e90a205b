-- The Summary equals the sum of the lines, within rounding. For a year that some line does not show, as with the
-- two-year lines, the lines' premium must only not exceed the Summary's by a tenth: unseen premium can be negative.
-- asset: part_1
-- severity: warning
-- partition: statement_year
with filed as (
    select
        company_code,
        statement_year,
        line,
        accident_year,
        c3_net_premium as amount_1,
        c11_net_paid as amount_2,
        c24_net_unpaid as amount_3,
        c28_net_incurred as amount_4
    from part_1
    where row_kind = 'year'
    union all by name
    select
        company_code,
        statement_year,
        line,
        accident_year,
        incurred_10 as amount_5,
        paid_10 as amount_6,
        bulk_ibnr_10 as amount_7
    from triangle_rows
),

-- The public data has no Summary, and this spares adding it up.
with_summary as (
    select company_code from filed_part_1
    where line = 'SUMMARY'
    union all
    select company_code from triangle_rows
    where line = 'SUMMARY'
),

sums as materialized (
    select
        company_code,
        statement_year,
        accident_year,
        line = 'SUMMARY' as is_summary,
        sum(columns('^amount_(\d)')) as "sum_\1",
        count(columns('^amount_(\d)')) as "count_\1"
    from filed
    semi join with_summary using (company_code)
    group by company_code, statement_year, accident_year, is_summary
),

summaries as (
    select
        company_code,
        statement_year,
        accident_year,
        list_value(*columns('^sum_')) as summary_amounts
    from sums
    where is_summary
),

lines_filed as (
    select
        company_code,
        statement_year,
        max(greatest(*columns('^count_'))) as line_count
    from sums
    where not is_summary
    group by company_code, statement_year
),

compared as (
    select
        company_code,
        statement_year,
        accident_year,
        line_count,
        unnest([1, 1, 1, 1, 2, 3, 4]) as part,
        unnest([3, 11, 24, 28, 10, 10, 10]) as column_number,
        unnest(summary_amounts) as stated,
        unnest(list_value(*columns('^sum_'))) as expected,
        unnest(list_value(*columns('^count_'))) as lines_added
    from sums
    inner join summaries using (company_code, statement_year, accident_year)
    inner join lines_filed using (company_code, statement_year)
    where not is_summary
)

select
    company_code,
    'SUMMARY' as line,
    statement_year,
    accident_year,
    format(
        'Part {} Summary, accident year {}: column {} is {:,.0f}, but the lines loaded ({}) add to {:,.0f}. '
        || 'Cells that differ in this statement: {}.',
        part, accident_year, column_number, stated, lines_added, expected, count(*) over whole_statement
    ) as message
from compared
where
    2 * abs(stated - expected) > lines_added + 1
    and (lines_added = line_count or (column_number = 3 and expected - stated > 0.1 * abs(stated)))
window whole_statement as (partition by company_code, statement_year)
qualify row_number() over (
    whole_statement order by abs(stated - expected) desc, accident_year asc, part asc, column_number asc
) = 1
