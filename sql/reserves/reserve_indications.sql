-- The redundancy that `reserve_estimates` indicates for each line and statement year, beside how the same companies'
-- carried reserves later turned out. Both are shares of carried unpaid, and below zero is a deficiency.
-- grain: line, statement_year
with last_carried as (
    select
        company_code,
        line,
        accident_year,
        statement_year as last_year,
        incurred_10 as last_incurred
    from triangle_rows
    semi join latest_triangle_rows using (company_code, line, accident_year, statement_year)
),

outcomes as (
    select
        company_code,
        line,
        statement_year,
        sum(incurred_10 - last_incurred) as later_savings,
        max(last_year) - statement_year as years_since
    from triangle_rows
    inner join last_carried using (company_code, line, accident_year)
    group by company_code, line, statement_year
),

totals as (
    select
        line,
        statement_year,
        count(*) as companies,
        sum(carried_unpaid order by company_code) as carried,
        sum(unpaid order by company_code) as estimated,
        sum(later_savings order by company_code) as savings,
        max(years_since) as years_since
    from reserve_estimates
    inner join outcomes using (company_code, line, statement_year)
    where carried_unpaid is not null and unpaid is not null
    group by all
)

select
    line,
    statement_year,
    companies,
    carried as carried_unpaid,
    estimated as unpaid,
    if(carried > 0, 1 - estimated / carried, null) as indicated_redundancy,
    if(carried > 0 and years_since > 0, savings / carried, null) as later_redundancy,
    years_since
from totals
order by line, statement_year
