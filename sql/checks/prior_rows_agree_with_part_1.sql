-- The Prior rows of Parts 2 to 4 agree with Part 1's Prior row, within rounding: in unpaid, in bulk and IBNR, and in
-- the payments of the last year.
-- asset: prior_rows
-- severity: warning
-- partition: statement_year
with later_parts as (
    select
        company_code,
        statement_year,
        line,
        max(year_end_10) filter (where part = '2') - max(year_end_10) filter (where part = '3') as unpaid,
        max(year_end_10 - year_end_9) filter (where part = '3') as paid,
        max(year_end_10) filter (where part = '4') as bulk_ibnr
    from prior_rows
    group by all
),

compared as (
    select
        company_code,
        statement_year,
        line,
        concat_ws(', ', source_file, source_sheet, 'row ' || source_row) as place,
        unnest(['Part 2 less Part 3', 'Part 3, column 10 less column 9,', 'Part 4']) as subject,
        unnest(['24 - 21 + 22', '4 - 5 + 6 - 7', '15 - 16 + 19 - 20']) as formula,
        unnest([unpaid, paid, bulk_ibnr]) as stated,
        unnest([
            c24_net_unpaid - c21_direct_ao_unpaid + c22_ceded_ao_unpaid,
            c4_direct_loss_paid - c5_ceded_loss_paid + c6_direct_dcc_paid - c7_ceded_dcc_paid,
            c15_direct_loss_ibnr - c16_ceded_loss_ibnr + c19_direct_dcc_ibnr - c20_ceded_dcc_ibnr
        ]) as expected
    from part_1
    inner join later_parts using (company_code, statement_year, line)
    where row_kind = 'prior'
)

select
    company_code,
    line,
    statement_year,
    format(
        'In the Prior row, {} is {:,.0f}, but columns {} of Part 1 ({}) give {:,.0f}. Formulas that fail: {}.',
        subject, stated, formula, place, expected, count(*) over statement_line
    ) as message
from compared
-- Up to six amounts are compared, and each may be rounded by a half.
where abs(stated - expected) > 3
window statement_line as (partition by company_code, statement_year, line)
qualify row_number() over (statement_line order by abs(stated - expected) desc, formula asc) = 1
