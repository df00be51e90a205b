-- The reserve risk factor by how many years of positive premium the entity has in the line. The short-history filter is
-- lifted.
-- grain: study, lob, years_in_line
select
    study,
    lob,
    years_in_line,
    points,
    volume as reserve,
    factor as rrf,
    few_points
from factors_by_years_in_line
where risk = 'reserve'
order by study, lob, fewest_years
