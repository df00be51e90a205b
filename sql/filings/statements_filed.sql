-- The statements that were loaded, by the file that holds them.
-- grain: company_code, statement_year, source_file
-- kind: internal
-- partition: statement_year
with filed as (
    select
        company_code,
        statement_year,
        source_file,
        c34_pooling_percent as pooling_percent
    from part_1
    union all by name
    select
        company_code,
        statement_year,
        source_file
    from filed_part_rows
)

select
    company_code,
    statement_year,
    source_file,
    max(abs(pooling_percent)) as pooling_percent
from filed
group by all
order by all
