-- The industry triangles that tails are fitted to: each one's last age, its oldest year's ratio of reported to paid,
-- and the latest year's movement on the accident years before that one, from the Prior rows of Part 2.
-- grain: as_of_year, line
-- kind: internal
with last_ages as (
    select
        as_of_year,
        line,
        max(age_months) filter (where measure = 'paid') as paid_age_months,
        max(age_months) filter (where measure = 'reported') as reported_age_months,
        max((age_months, accident_year, statement_year)) as oldest
    from industry_cells
    where measure in ('paid', 'reported')
    group by all
),

oldest_years as (
    select
        * exclude (oldest),
        oldest[1] as age_months,
        oldest[2] as accident_year,
        oldest[3] as statement_year
    from last_ages
),

prior_years as (
    select
        statement_year,
        line,
        sum(year_end_10 - year_end_9) as prior_development
    from prior_rows
    anti join combined_statements using (company_code, statement_year)
    where part = '2'
    group by all
)

select
    as_of_year,
    line,
    row_number() over (order by as_of_year, line) - 1 as triangle,
    paid_age_months,
    reported_age_months,
    prior_development,
    -- A paid tail and a reported tail convert only where the two triangles end at the same age.
    case
        when paid_age_months = reported_age_months and least(paired_totals.reported, paid_beside_reported) > 0
            then paired_totals.reported / paid_beside_reported
    end as reported_to_paid
from oldest_years
left join paired_totals using (statement_year, line, accident_year, age_months)
left join prior_years using (statement_year, line)
order by triangle
