-- Where there is a companies file, it has a record of every company that filed.
-- asset: company_statements
-- severity: warning
select
    company_code,
    max(statement_year) as statement_year,
    format(
        'Company {} has no record in the companies file, so it has no group and joins no pool.', company_code
    ) as message
from company_statements
where
    not from_cas_database
    and company_code not in (select declared_companies.company_code from declared_companies)
    and exists (select 1 from declared_companies)
group by company_code
