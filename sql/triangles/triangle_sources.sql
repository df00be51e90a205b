-- The file and row behind each row of `company_triangles`, part by part.
-- grain: company_code, line, accident_year, part
select
    company_code,
    line,
    statement_year,
    accident_year,
    part_rows.part,
    part_rows.source_file,
    part_rows.source_sheet,
    part_rows.source_row,
    part_rows.other_sources
from part_rows
semi join latest_triangle_rows using (company_code, line, accident_year, statement_year)
order by company_code, line, accident_year, part_rows.part
