-- How far each factor moves if one entity's, or one year's, kept points are left out and no filter is run again. The
-- factor is null where no point would remain.
-- grain: study, risk, lob, kind, left_out
select
    study,
    risk,
    lob,
    others.kind,
    others.left_out,
    others.factor,
    others.factor - study_factors.factor as change,
    others.points_left_out
from left_out_factors as others
inner join study_factors using (risk, study, lob)
order by study <> 'baseline', study, risk, lob, others.kind, others.left_out
