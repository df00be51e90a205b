-- Each statement's reported and incurred totals, each beside the paid total of the same companies. A company that
-- leaves one part blank must not distort a ratio of one measure to another.
-- grain: statement_year, line, accident_year, age_months
-- kind: internal
-- partition: statement_year
with cells as (
    select
        *,
        columns('^((paid|incurred|bulk_ibnr)_.*)') is null as "blank_\1"  -- noqa: RF05
    from triangle_rows
),

blanks as (
    select
        columns('^(company_code|statement_year|line|accident_year|paid|incurred|bulk_ibnr)'),
        hash(*columns('^blank_paid')) as blanks_in_paid,
        hash(*columns('^blank_incurred')) as blanks_in_incurred,
        hash(*columns('^blank_bulk')) as blanks_in_bulk
    from cells
),

-- Few rows have blanks in one part only, so taking them out of the totals is far quicker than adding up the rest.
uneven_rows as (  -- noqa: ST03
    select * from blanks
    anti join combined_statements using (company_code, statement_year)
    where blanks_in_paid != blanks_in_incurred or blanks_in_paid != blanks_in_bulk
),

unpaired as (
    select
        statement_year,
        line,
        accident_year,
        age_months,
        sum(reported) filter (where paid is null) as reported_alone,
        sum(incurred) filter (where paid is null) as incurred_alone,
        sum(paid) filter (where reported is null) as paid_without_reported,
        sum(paid) filter (where incurred is null) as paid_without_incurred,
        count(paid) filter (where incurred is null) as companies_without_incurred
    from cells_of('uneven_rows')
    group by all
),

totals as (
    select
        statement_year,
        line,
        accident_year,
        age_months,
        max(amount) filter (where measure = 'paid') as paid,
        max(amount) filter (where measure = 'reported') as reported,
        max(amount) filter (where measure = 'incurred') as incurred,
        count(*) filter (where measure = 'case_reserves') > 0 as some_have_reported,
        max(companies) filter (where measure = 'paid') as companies_with_paid
    from statement_totals
    group by all
)

select
    statement_year,
    line,
    accident_year,
    age_months,
    if(some_have_reported, reported - coalesce(reported_alone, 0), null) as reported,
    paid - coalesce(paid_without_reported, 0) as paid_beside_reported,
    if(companies_with_paid > coalesce(companies_without_incurred, 0), incurred - coalesce(incurred_alone, 0), null)
        as incurred,
    paid - coalesce(paid_without_incurred, 0) as paid_beside_incurred
from totals
left join unpaired using (statement_year, line, accident_year, age_months)
order by all
