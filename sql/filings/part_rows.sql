-- Parts 2 to 5 of every statement, as filed, in columns col_1 to col_12.
-- grain: company_code, statement_year, line, part, row_kind, accident_year
-- kind: view
select * from merged_rows('filed_part_rows')
