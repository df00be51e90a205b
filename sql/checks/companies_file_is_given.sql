-- Company statements come with a companies file, whose group codes pooling needs. The public data needs none.
-- asset: company_statements
-- severity: warning
select
    format(
        'No companies file was given, so pooling could not be applied and each company counts on its own. '
        || 'Companies that report a pooling percentage: {} of {}.',
        count(distinct company_code) filter (where pooling_percent > 0), count(distinct company_code)
    ) as message
from company_statements
where not from_cas_database and not exists (select 1 from declared_companies)
having count(*) > 0
