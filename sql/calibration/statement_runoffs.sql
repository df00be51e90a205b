-- How the reserve at each year-end has developed, as one statement alone shows it in Parts 2 and 3.
-- grain: company_code, statement_year, lob, reserve_year
-- kind: internal
-- partition: statement_year
with prior_incurred as (
    select
        company_code,
        statement_year,
        line,
        columns('^year_end_(\d+)$') as "incurred_\1"
    from prior_rows
    where part = '2'
),

prior_paid as (
    select
        company_code,
        statement_year,
        line,
        columns('^year_end_(\d+)$') as "paid_\1"
    from prior_rows
    where part = '3'
),

-- A Prior row has no accident year.
filed as (
    select columns(lambda name: name not like 'bulk%') from triangle_rows
    union all by name
    select * from prior_incurred
    left join prior_paid using (company_code, statement_year, line)
),

cells as (
    select
        company_code,
        statement_year,
        schedule_lines.lob,
        accident_year,
        incurred_10 as latest_incurred,
        statement_year + unnest([-9, -8, -7, -6, -5, -4, -3, -2, -1, 0]) as reserve_year,
        unnest(list_value(*columns('^incurred_'))) as incurred,
        unnest(list_value(*columns('^paid_'))) as paid_as_filed,
        unnest(list_value(null, *columns('^incurred_[1-9]$'))) as incurred_a_year_before
    from filed
    inner join schedule_lines using (line)
    anti join combined_statements using (company_code, statement_year)
    where schedule_lines.lob is not null
),

-- Part 3's Prior row counts payments from its first year-end, where the blank prints 000 and files may have nothing.
shown as (
    select
        *,
        coalesce(paid_as_filed, if(incurred = 0 or coalesce(accident_year, incurred_a_year_before) is null, 0, null))
            as paid
    from cells
    where incurred is not null and coalesce(accident_year, 0) <= reserve_year
)

-- A sum that lacks one of its cells is null.
select
    company_code,
    statement_year,
    lob,
    reserve_year,
    if(count(paid) = count(*), sum(incurred - paid), null) as reserve,
    if(count(paid + latest_incurred) = count(*), sum(latest_incurred - incurred), null) as development,
    count_years(statement_year - accident_year) as accident_years,
    bool_or(accident_year is null) as has_prior_row,
    min(least(incurred, paid, incurred - paid)) < 0 as has_negative_amount
from shown
group by all
