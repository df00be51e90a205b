-- A company that qualifies as pooled has a group code, without which its pool cannot be found.
-- asset: company_statements
-- severity: warning
select
    company_code,
    format(
        'Company {} reports a pooling percentage or pooling reserves but has no group code, so it counts on its own.',
        company_code
    ) as message
from pool_candidates
where
    group_code is null
    and as_of_year = (select max(company_statements.statement_year) from company_statements)
    -- With no companies file this would be true of every pooled company, and companies_file_is_given says so once.
    and exists (select 1 from declared_companies)
