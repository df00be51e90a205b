-- Combined group statements. They repeat their members' business, so no industry result counts them.
-- grain: company_code, statement_year
-- kind: internal
-- partition: statement_year
select
    company_code,
    statement_year
from company_statements
where combined
order by all
