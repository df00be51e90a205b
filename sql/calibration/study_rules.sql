-- Each study's settings for each risk, in the one shape that the filters take. A null turns a test off, except that a
-- null min_maturity or size_threshold leaves the study's own, by line. A fixed_maturity of 0 is the latest statement.
-- The window bounds the accident year or the reserve year. Catastrophes are given by accident year, which does not say
-- when they developed, so they leave reserve risk alone.
-- grain: risk, study
-- kind: view
select
    'premium' as risk,
    * exclude (first_accident_year, last_accident_year, catastrophes),
    first_accident_year as window_from,
    last_accident_year as window_to,
    catastrophes is not null as remove_catastrophes,
    0 as fixed_maturity,
    null::double as size_threshold
from studies
union all by name
select
    'reserve' as risk,
    reserve_settings.* exclude (first_year, last_year),
    coalesce(reserve_settings.first_year, studies.first_accident_year) as window_from,
    coalesce(reserve_settings.last_year, studies.last_accident_year) as window_to,
    false as remove_catastrophes,
    studies.develop_immature_years,
    studies.percentile,
    studies.as_of_year,
    studies.pooling,
    studies.minor_line_share,
    studies.min_premium_years,
    'percentile' as size_filter,
    'loss_dcc' as loss_basis,
    0 as fixed_maturity
from studies
inner join reserve_settings on studies.study = reserve_settings.study
