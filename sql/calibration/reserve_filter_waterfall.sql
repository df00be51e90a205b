-- The runoff points and reserves that remain after pooling and after each filter in turn.
-- grain: study, lob, step
select
    study,
    lob,
    step,
    filter,
    points,
    volume as reserve,
    points_removed
from waterfalls
where risk = 'reserve'
order by study, lob, step
