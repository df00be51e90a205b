-- The triangles of every statement, by age.
-- grain: company_code, statement_year, line, accident_year, age_months
-- kind: view
select * from cells_of('triangle_rows')
