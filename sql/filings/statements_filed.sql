-- The statements that were loaded, by the file that holds them.
-- grain: company_code, statement_year, source_file
-- kind: internal
-- partition: statement_year
select
    company_code,
    statement_year,
    source_file,
    max(pooling_percent) as pooling_percent
from parts_filed
group by all
order by all
