-- The industry's triangles as of each statement year. An accident year's row sums all companies in the last statement
-- up to that year that shows it, so successive statements give more than ten rows. No calibration filter applies.
-- grain: as_of_year, line, measure, accident_year, age_months
select
    as_of_year,
    line,
    measure,
    accident_year,
    age_months,
    amount,
    companies,
    statement_year
from industry_cells
