-- Each study's settings for each risk, in the one shape that the filters take. A null turns a test off, except that a
-- null min_maturity or size_threshold leaves the study's own, by line. A fixed_maturity of 0 is the latest statement.
-- grain: risk, study
-- kind: view
select
    'premium' as risk,
    *,
    0 as fixed_maturity,
    null::double as size_threshold
from studies
union all by name
select
    'reserve' as risk,
    reserve_settings.*,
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
