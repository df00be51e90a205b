-- The points of both risks that pass every filter, with their study's factor.
-- grain: risk, study, entity, lob, year
-- kind: view
select
    study_points.*,
    study_factors.factor as study_factor
from study_points
inner join study_factors using (risk, study, lob)
where study_points.excluded_by is null
