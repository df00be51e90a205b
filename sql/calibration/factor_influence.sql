-- How far each factor moves if one entity's, or one year's, kept points are left out and no filter is run again. The
-- factor is null where no point would remain.
-- grain: study, risk, lob, kind, left_out
select
    study,
    risk,
    lob,
    kind,
    left_out,
    factor,
    change,
    points_left_out
from left_out_factors
where attribute = ''
order by study <> 'baseline', study, risk, lob, kind, left_out
