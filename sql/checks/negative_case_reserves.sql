-- Case reserves below zero by more than rounding: in Parts 2 to 4 at any year-end, and in Part 1 at the latest.
-- grain: company_code, statement_year, line, accident_year, year_end, shown_in
-- kind: internal
-- partition: statement_year
with by_year_end as (
    select
        company_code,
        statement_year,
        line,
        accident_year,
        incurred_1 - paid_1 - bulk_ibnr_1 as case_1,
        incurred_2 - paid_2 - bulk_ibnr_2 as case_2,
        incurred_3 - paid_3 - bulk_ibnr_3 as case_3,
        incurred_4 - paid_4 - bulk_ibnr_4 as case_4,
        incurred_5 - paid_5 - bulk_ibnr_5 as case_5,
        incurred_6 - paid_6 - bulk_ibnr_6 as case_6,
        incurred_7 - paid_7 - bulk_ibnr_7 as case_7,
        incurred_8 - paid_8 - bulk_ibnr_8 as case_8,
        incurred_9 - paid_9 - bulk_ibnr_9 as case_9,
        incurred_10 - paid_10 - bulk_ibnr_10 as case_10
    from triangle_rows
),

cells as (
    select
        company_code,
        statement_year,
        line,
        accident_year,
        statement_year + unnest([-9, -8, -7, -6, -5, -4, -3, -2, -1, 0]) as year_end,
        'Part 2 less Parts 3 and 4' as shown_in,
        unnest(list_value(*columns('^case_'))) as case_reserves
    from by_year_end
    where least(*columns('^case_')) < -1.5
)

select * from cells
where case_reserves < -1.5
union all
select
    company_code,
    statement_year,
    line,
    accident_year,
    statement_year as year_end,
    'Part 1 columns 13 - 14 + 17 - 18' as shown_in,
    c13_direct_loss_case - c14_ceded_loss_case + c17_direct_dcc_case - c18_ceded_dcc_case as case_reserves
from part_1
where row_kind = 'year' and case_reserves < -2
order by all
