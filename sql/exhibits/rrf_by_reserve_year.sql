-- The reserve risk factor of each reserve year alone. The latest years have had the least time to develop.
-- grain: study, lob, reserve_year
select
    study,
    lob,
    year as reserve_year,
    points,
    factor as rrf,
    difference,
    mean_ratio as mean_runoff_ratio,
    few_points
from factors_by_year
where risk = 'reserve'
order by study, lob, reserve_year
