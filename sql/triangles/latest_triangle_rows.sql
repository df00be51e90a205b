-- For each company, line and accident year, the latest statement that shows it in Parts 2 to 4.
-- grain: company_code, line, accident_year
-- kind: internal
select
    company_code,
    line,
    accident_year,
    max(statement_year) as statement_year
from triangle_rows
group by all
