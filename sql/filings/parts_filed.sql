-- The parts that each company's statement has for each line, by the file that holds them.
-- grain: statement_year, company_code, line, part, source_file
-- kind: internal
-- partition: statement_year
with filed as (
    select
        statement_year,
        company_code,
        line,
        '1' as part,
        source_file,
        c34_pooling_percent as pooling_percent
    from part_1
    union all by name
    select
        statement_year,
        company_code,
        line,
        part,
        source_file
    from filed_part_rows
)

select
    statement_year,
    company_code,
    line,
    part,
    source_file,
    max(abs(pooling_percent)) as pooling_percent
from filed
group by all
