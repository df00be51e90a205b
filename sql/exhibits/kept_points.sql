-- The data points that pass every filter, with their study's percentile and factor.
-- grain: study, entity, lob, accident_year
-- kind: view
select
    data_points.*,
    factors.percentile,
    factors.prf as study_prf
from data_points
inner join study_factors as factors using (study, lob)
where data_points.excluded_by is null
