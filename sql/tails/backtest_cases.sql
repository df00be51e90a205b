-- Every company, line and valuation year that can be scored, with its paid development from 60 to 120 months in the
-- five latest accident years. This is the only part of the back-test that looks past the valuation year.
-- grain: valuation_year, line, company_code
-- kind: internal
with complete_years as (
    select
        company_code,
        line,
        accident_year,
        paid_5 as paid_at_60,
        paid_10 as paid_at_120
    from triangle_rows
    anti join combined_statements using (company_code, statement_year)
    where statement_year = accident_year + 9 and isfinite(columns('^paid_')) and paid_5 >= 100 and paid_10 > 0
)

select
    accident_year as valuation_year,
    line,
    company_code,
    sum(paid_at_120) over five_years / sum(paid_at_60) over five_years as actual
from complete_years
window
    five_years as (partition by company_code, line order by accident_year range 4 preceding),
    ten_years as (partition by company_code, line order by accident_year range 9 preceding)
qualify count(*) over ten_years = 10 and sum(paid_at_60) over ten_years >= 10000
order by valuation_year, line, company_code
