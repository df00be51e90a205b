-- Pooling, written once: the entity that each company counts toward, for each way that the scenarios pool and date.
-- grain: pooling, as_of_year, company_code
-- kind: internal
with bases as (
    select distinct
        pooling,
        as_of_year
    from scenario_bases
    where as_of_year is not null
),

filers as (
    select distinct company_code from company_statements
)

select
    pooling,
    as_of_year,
    company_code,
    coalesce(case when bases.pooling then members.entity end, company_code) as entity
from bases
cross join filers
left join pool_members as members using (as_of_year, company_code)
order by all
