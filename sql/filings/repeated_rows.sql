-- Statement rows that were given more than once. Most inputs have none, and then nothing needs merging.
-- A hash collision only sends two rows through the merge, which tells them apart.
-- grain: statement_year, row_hash
-- kind: internal
-- partition: statement_year
with row_keys as (
    select
        statement_year,
        hash(company_code, statement_year, line, part, row_kind, accident_year) as row_hash
    from filed_part_1
    union all
    select
        statement_year,
        hash(company_code, statement_year, line, part, row_kind, accident_year) as row_hash
    from filed_part_rows
)

select
    statement_year,
    row_hash
from row_keys
group by all
having count(*) > 1
order by all
