-- Each company that filed, as of its latest statement. The public data's companies are mostly whole groups.
-- grain: company_code
with company_names as (
    select
        company_code,
        first(company_name order by declared desc, amended desc, statement_year desc, company_name asc) as company_name
    from filed_companies
    where company_name is not null
    group by all
)

select
    statements.company_code,
    company_names.company_name,
    arg_max_null(statements.group_code, statements.statement_year) as group_code,
    arg_max(statements.combined, statements.statement_year) as combined,
    min(statements.statement_year) as first_statement_year,
    max(statements.statement_year) as last_statement_year
from company_statements as statements
left join company_names on statements.company_code = company_names.company_code
group by all
order by statements.company_code
