-- Cells given twice with different values, where no amended file settles the matter. Any row stops the run.
-- grain: company_code, statement_year, line, part, row_kind, accident_year, column_name
-- kind: internal
-- partition: statement_year
with filed as (
    select * from filed_part_1
    union all by name
    select * from filed_part_rows
),

repeated as (
    select * from filed
    where
        hash(company_code, statement_year, line, part, row_kind, accident_year) in (
            select repeated_rows.row_hash from repeated_rows
        )
),

cells as (
    unpivot repeated on columns('^col_') into name column_name value amount
),

versions as (
    select
        company_code,
        statement_year,
        line,
        part,
        row_kind,
        accident_year,
        column_name,
        amended,
        min((amount, source_file, source_sheet, source_row)) as lowest,
        max((amount, source_file, source_sheet, source_row)) as highest
    from cells
    group by all
),

winning as (
    select * from versions
    qualify amended = max(amended) over (
        partition by company_code, statement_year, line, part, row_kind, accident_year, column_name
    )
)

select
    * exclude (amended, lowest, highest),
    lowest[1]::varchar as given,
    lowest[2] as source_file,
    lowest[3] as source_sheet,
    lowest[4] as source_row,
    highest[1]::varchar as other_given,
    highest[2] as other_file,
    highest[3] as other_sheet,
    highest[4] as other_row
from winning
-- A spreadsheet can change the last binary digit of a number.
where highest[1] - lowest[1] > 1e-9 * abs(highest[1])
order by all
