-- For each as-of year, the totals of the last statement up to that year that shows the accident year.
-- grain: as_of_year, line, measure, accident_year, age_months
-- kind: internal
with as_of_years as (
    select distinct statement_year as as_of_year from statement_totals
),

last_shown as (
    select
        as_of_years.as_of_year,
        shown.line,
        shown.measure,
        shown.accident_year,
        max(shown.statement_year) as statement_year
    from statement_totals as shown
    inner join as_of_years on shown.statement_year <= as_of_years.as_of_year
    group by all
)

select *
from last_shown
inner join statement_totals using (line, measure, accident_year, statement_year)
order by as_of_year, line, measure, accident_year, age_months
