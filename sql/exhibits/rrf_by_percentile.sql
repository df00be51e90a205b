-- The reserve risk factor at other percentiles, and tail value at risk. Runoff ratios beyond `ratio_limit` are left
-- out, which holds down both at the highest percentiles.
-- grain: study, lob, percentile
select
    study,
    lob,
    percentile,
    points,
    factor as rrf,
    tvar,
    few_points
from factors_by_percentile
where risk = 'reserve'
order by study, lob, percentile
