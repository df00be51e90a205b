-- The pairs of factors whose impact is measured: the NAIC's against each study's. `study compare` puts in its own.
-- grain: study
-- kind: internal
select
    studies.study,
    'naic' as before_source,
    capital_settings.naic_year::varchar as before_factors,
    'study' as after_source,
    studies.study as after_factors
from studies
cross join capital_settings
order by all
