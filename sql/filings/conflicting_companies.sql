-- Facts about a company that the companies files give twice with different values. Any row stops the run.
-- grain: company_code, statement_year, column_name
-- kind: internal
with as_text as (
    select
        * replace (
            coalesce(group_code, 'none') as group_code,
            pooling_reserves::varchar as pooling_reserves,
            combined::varchar as combined
        )
    from declared_companies
),

facts as (
    unpivot as_text on group_code, pooling_reserves, combined into name column_name value given
),

versions as (
    select
        company_code,
        statement_year,
        column_name,
        min((given, source_file, source_sheet, source_row)) as lowest,
        max((given, source_file, source_sheet, source_row)) as highest
    from facts
    group by all
)

select
    * exclude (lowest, highest),
    lowest[1] as given,
    lowest[2] as source_file,
    lowest[3] as source_sheet,
    lowest[4] as source_row,
    highest[1] as other_given,
    highest[2] as other_file,
    highest[3] as other_sheet,
    highest[4] as other_row
from versions
where lowest[1] <> highest[1]
order by all
