-- Each company's latest statement that has an accident year of its own. `schedule-p capital` puts one in its place.
-- grain: company_code
-- kind: internal
select
    company_code,
    max(statement_year) as statement_year
from company_experience
group by all
order by company_code
