-- The industry's link ratio from each age to the next, over the companies that have both cells.
-- grain: as_of_year, line, measure, accident_year, age_months
select
    as_of_year,
    line,
    measure,
    accident_year,
    age_months,
    amount_from,
    amount_to,
    amount_to / nullif(amount_from, 0) as link_ratio,
    companies_in_both as companies
from industry_cells
where companies_in_both > 0
