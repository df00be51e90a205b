-- All companies of one statement year added up, cell by cell, and over the companies that also have the next cell.
-- grain: statement_year, line, measure, accident_year, age_months
-- kind: internal
-- partition: statement_year
with losses as (
    select
        statement_year,
        line,
        accident_year,
        unnest_ages(statement_year, accident_year) as age_months,
        unnest(list_value(*columns('^paid_'))) as paid,
        unnest(list_value(*columns('^incurred_'))) as incurred,
        unnest(list_value(*columns('^bulk_ibnr_'))) as bulk_ibnr,
        unnest(list_value(*columns('^paid_([2-9]|10)$'))) as next_paid,
        unnest(list_value(*columns('^incurred_([2-9]|10)$'))) as next_incurred,
        unnest(list_value(*columns('^bulk_ibnr_([2-9]|10)$'))) as next_bulk_ibnr
    from triangle_rows
    anti join combined_statements using (company_code, statement_year)
),

claims as (
    select
        this_age.*,
        next_age.claims_closed_with_payment as next_closed,
        next_age.claims_outstanding as next_outstanding,
        next_age.claims_reported as next_reported
    from claim_count_cells as this_age
    anti join combined_statements using (company_code, statement_year)
    left join claim_count_cells as next_age
        on
            this_age.company_code = next_age.company_code
            and this_age.statement_year = next_age.statement_year
            and this_age.line = next_age.line
            and this_age.accident_year = next_age.accident_year
            and this_age.age_months + 12 = next_age.age_months
),

totals as (
    select
        statement_year,
        line,
        accident_year,
        age_months,
        [
            cell_totals('paid', paid, next_paid),
            cell_totals('reported', incurred - bulk_ibnr, next_incurred - next_bulk_ibnr),
            cell_totals('incurred', incurred, next_incurred),
            cell_totals('case_reserves', incurred - bulk_ibnr - paid, next_incurred - next_bulk_ibnr - next_paid),
            cell_totals('bulk_ibnr', bulk_ibnr, next_bulk_ibnr)
        ] as measures
    from losses
    where age_months > 0
    group by statement_year, line, accident_year, age_months
    union all
    select
        statement_year,
        line,
        accident_year,
        age_months,
        [
            cell_totals('claims_closed_with_payment', claims_closed_with_payment, next_closed),
            cell_totals('claims_outstanding', claims_outstanding, next_outstanding),
            cell_totals('claims_reported', claims_reported, next_reported)
        ] as measures
    from claims
    group by statement_year, line, accident_year, age_months
),

by_measure as (
    select
        * exclude (measures),
        unnest(measures, max_depth := 2) -- noqa: AL03
    from totals
)

select * from by_measure
where companies > 0
order by statement_year, line, measure, accident_year, age_months
