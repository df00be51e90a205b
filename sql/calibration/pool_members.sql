-- The pools as they would be built at each statement year: two or more companies of one group that show pooling in at
-- least half of the years loaded.
-- grain: as_of_year, company_code
select
    as_of_year,
    company_code,
    group_code,
    'pool-' || group_code as entity
from pool_candidates
where group_code is not null
qualify count(*) over (partition by as_of_year, group_code) > 1
order by as_of_year, group_code, company_code
