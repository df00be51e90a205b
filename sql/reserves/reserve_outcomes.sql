-- Total paid at 120 months, for every company, line and valuation year whose ten accident years have all their paid
-- cells. This is the only part of the reserve back-test that looks past the valuation year.
-- grain: valuation_year, company_code, line
-- kind: internal
select
    accident_year as valuation_year,
    company_code,
    line,
    sum(paid_10) over ten_years as actual
from triangle_rows
anti join combined_statements using (company_code, statement_year)
where statement_year = accident_year + 9 and isfinite(columns('^paid_'))
window ten_years as (partition by company_code, line order by accident_year range 9 preceding)
qualify count(*) over ten_years = 10
order by valuation_year, company_code, line
