-- Each study's factor, and whether it is fragile.
-- grain: risk, study, lob
-- kind: view
with whole as (
    select * from rated_samples
    where attribute = ''
)

select
    study_factors.*,
    coalesce(whole.entities, 0) as entities,
    coalesce(whole.years, 0) as years,
    whole.fragile,
    whole.fragile_reason
from study_factors
left join whole using (risk, study, lob)
