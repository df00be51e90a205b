-- Each statement that was loaded, with what the companies file or the statement itself says of the company that year.
-- grain: company_code, statement_year
with statements as (
    select
        filed.company_code,
        filed.statement_year,
        max(filed.pooling_percent) as pooling_percent,
        bool_and(source_files.layout = 'cas') as from_cas_database
    from statements_filed as filed
    inner join source_files on filed.source_file = source_files.path
    group by all
),

says_combined as (
    select distinct
        company_code,
        statement_year as filed_in,
        combined
    from filed_companies
    where combined and not declared
),

-- A statement takes the record of its own year, else an undated one, else the nearest earlier, else the nearest later.
records as (
    select
        statements.*,
        declared.group_code,
        coalesce(declared.combined, says_combined.combined) as combined,
        declared.pooling_reserves,
        case
            when declared.statement_year = statements.statement_year then 0
            when declared.statement_year is null then 1
            when declared.statement_year < statements.statement_year
                then 1 + statements.statement_year - declared.statement_year
            else 1000 + declared.statement_year - statements.statement_year
        end as distance
    from statements
    left join declared_companies as declared on statements.company_code = declared.company_code
    left join says_combined
        on statements.company_code = says_combined.company_code and statements.statement_year = says_combined.filed_in
)

select
    company_code,
    statement_year,
    arg_min_null(group_code, distance) as group_code,
    coalesce(arg_min(combined, distance), false) as combined,
    pooling_percent,
    arg_min(pooling_reserves, distance) filter (where distance <= 1) as pooling_reserves,
    from_cas_database
from records
group by all
order by company_code, statement_year
