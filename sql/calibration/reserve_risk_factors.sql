-- The reserve risk factor of each study and line: a percentile of the runoff ratios that pass the filters.
-- grain: study, lob
select
    study,
    lob,
    points,
    factor as rrf,
    low as rrf_low,
    high as rrf_high,
    few_points,
    percentile,
    first_year as first_reserve_year,
    last_year as last_reserve_year,
    reason,
    entities,
    years,
    fragile,
    fragile_reason,
    sees_past_120_months
from factors_with_intervals
where risk = 'reserve'
order by study <> 'baseline', study, lob
