-- The points and premium that remain after pooling and after each filter in turn (Report 6, Table 3.5).
-- grain: study, lob, step
select
    study,
    lob,
    step,
    filter,
    points,
    volume as premium,
    points_removed
from waterfalls
where risk = 'premium'
order by study, lob, step
