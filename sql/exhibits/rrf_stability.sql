-- The reserve risk factor of odd reserve years, even years and every fourth year.
-- grain: study, lob, subset
select
    study,
    lob,
    subset,
    points,
    factor as rrf,
    difference,
    few_points
from factors_by_subset
where risk = 'reserve'
order by study, lob, starts_with(subset, 'mod'), subset
