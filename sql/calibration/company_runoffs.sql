-- What reserve risk starts from: each company's reserve at a year-end, and its development up to each later statement,
-- without combined statements.
-- grain: company_code, statement_year, lob, reserve_year
with cas_statements as (
    select * from company_statements
    where from_cas_database
),

runoffs as (
    select * from cas_runoffs
    union all by name
    select
        * exclude (has_negative_amount),
        statement_year - reserve_year + 1 as maturity
    from statement_runoffs
    anti join cas_statements using (company_code, statement_year)
    where reserve_year < statement_year
)

select
    *,
    lead(statement_year - 1, 1, 9999) over (
        partition by company_code, lob, reserve_year order by statement_year
    ) as latest_through
from runoffs
order by statement_year, company_code, lob, reserve_year
