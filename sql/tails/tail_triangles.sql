-- The industry triangles that tails are fitted to: each one's last age, its oldest year's ratio of reported to paid,
-- and from the Prior rows, the latest year's movement on earlier years and all statements' payments on them.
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
),

-- In a steady book, a year's payments on all the years past 120 months equal one year's whole tail.
prior_payments as (
    select
        statement_year,
        line,
        sum(prior_rows.year_end_10 - prior_rows.year_end_9) as payments,
        sum(triangle_rows.paid_10) as paid_at_120
    from prior_rows
    inner join triangle_rows using (company_code, statement_year, line)
    anti join combined_statements using (company_code, statement_year)
    where
        prior_rows.part = '3' and triangle_rows.accident_year = statement_year - 9
        and prior_rows.year_end_10 - prior_rows.year_end_9 + triangle_rows.paid_10 is not null
    group by all
)

select
    as_of_year,
    line,
    row_number() over (order by as_of_year, line) - 1 as triangle,
    paid_age_months,
    reported_age_months,
    prior_development,
    (
        select sum(prior_payments.payments) / sum(prior_payments.paid_at_120) from prior_payments
        where prior_payments.line = oldest_years.line and prior_payments.statement_year <= oldest_years.as_of_year
        having sum(prior_payments.paid_at_120) > 0
    ) as prior_payments,
    -- A paid tail and a reported tail convert only where the two triangles end at the same age.
    case
        when paid_age_months = reported_age_months and least(paired_totals.reported, paid_beside_reported) > 0
            then paired_totals.reported / paid_beside_reported
    end as reported_to_paid
from oldest_years
left join paired_totals using (statement_year, line, accident_year, age_months)
left join prior_years using (statement_year, line)
order by triangle
