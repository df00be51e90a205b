-- The parts that each company's statement has for each line.
-- grain: statement_year, company_code, line, part
-- kind: internal
-- partition: statement_year
with filed as (
    select distinct
        statement_year,
        company_code,
        line,
        '1' as part,
        source_file
    from filed_part_1
    union all by name
    select distinct
        statement_year,
        company_code,
        line,
        part,
        source_file
    from filed_part_rows
)

select distinct filed.* exclude (source_file)
from filed
anti join cas_files on filed.source_file = cas_files.path
order by all
