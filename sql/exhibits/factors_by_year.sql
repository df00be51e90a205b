-- The factor of each accident year or reserve year alone.
-- grain: risk, study, lob, year
-- kind: view
select
    risk,
    study,
    lob,
    year,
    count(*) as points,
    percentile_of(list(ratio), percentile) as factor,
    factor - study_factor as difference,
    mean_of(list(ratio)) as mean_ratio,
    too_few(count(*), percentile) as few_points,
    expense_load
from kept_points
group by risk, study, lob, year, percentile, study_factor, expense_load
