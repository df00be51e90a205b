-- The statement years that were loaded.
-- grain: statement_year
-- kind: internal
select
    statement_year,
    bool_and(from_cas_database) as from_cas_database
from company_statements
where not combined
group by all
order by statement_year
