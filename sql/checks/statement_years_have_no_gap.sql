-- No statement year is missing between the first and the last, for the filings as a whole or for one company.
-- asset: company_statements
-- severity: warning
with filed as (
    select
        company_code,
        statement_year
    from company_statements
    where not from_cas_database
),

-- The row with no company stands for the filings as a whole.
spans as (
    select
        company_code,
        range(min(statement_year), max(statement_year)) as years_spanned,
        list(distinct statement_year) as years_filed
    from filed
    group by rollup (company_code)
),

gaps as (
    select
        company_code,
        unnest(list_filter(years_spanned, lambda year: not list_contains(years_filed, year)))::integer as missing_year
    from spans
)

select
    company_code,
    min(missing_year) as statement_year,
    format(
        '{} for {}, though there are earlier and later ones.',
        coalesce('Company ' || company_code || ' has no statement', 'No statement was loaded'),
        string_agg(missing_year, ', ' order by missing_year)
    ) as message
from gaps
where company_code is null or missing_year in (select filed.statement_year from filed)
group by company_code
