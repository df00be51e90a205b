-- Each company's triangles. An accident year's row comes whole from the latest statement that shows it, because later
-- statements restate history. `triangle_sources` gives its files and rows.
-- grain: company_code, line, accident_year, age_months
with latest_rows as ( -- noqa: ST03
    select * from triangle_rows
    semi join latest_triangle_rows using (company_code, line, accident_year, statement_year)
)

select
    company_code,
    line,
    statement_year,
    accident_year,
    age_months,
    * exclude (company_code, line, statement_year, accident_year, age_months)
from cells_of('latest_rows')
left join claim_count_cells using (company_code, line, statement_year, accident_year, age_months)
