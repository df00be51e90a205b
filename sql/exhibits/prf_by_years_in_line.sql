-- The factor by how many years of positive premium the entity has in the line (Report 6, section 7). The short-history
-- filter is lifted.
-- grain: study, lob, years_in_line
select
    study,
    lob,
    years_in_line,
    points,
    volume as premium,
    factor as prf,
    few_points,
    expense_load
from factors_by_years_in_line
where risk = 'premium'
order by study, lob, fewest_years
