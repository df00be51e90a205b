-- The companies that each study adds together into one entity. Every other company is its own entity.
-- grain: study, company_code
select
    studies.study,
    pool_members.company_code,
    pool_members.entity,
    pool_members.group_code,
    companies.company_name
from studies
inner join pool_members on studies.as_of_year = pool_members.as_of_year
left join companies on pool_members.company_code = companies.company_code
where studies.pooling
order by studies.study, pool_members.entity, pool_members.company_code
