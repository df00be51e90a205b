-- What calibration starts from: premium and incurred for each accident year of each statement, without combined
-- statements. The same key finds the row in `part_1`, with its file and row.
-- grain: company_code, statement_year, line, accident_year
select
    * exclude (source_file),
    lead(statement_year - 1, 1, 9999) over (
        partition by company_code, line, accident_year order by statement_year
    ) as latest_through
from filed_amounts
order by statement_year, company_code, line, accident_year
