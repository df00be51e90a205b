-- The factor at other percentiles, and tail value at risk (Report 6, section 9, item 7). The cap on loss ratios holds
-- down both at the highest percentiles.
-- grain: study, lob, percentile
select
    study,
    lob,
    percentile,
    points,
    factor as prf,
    tvar,
    few_points,
    expense_load
from factors_by_percentile
where risk = 'premium'
order by study, lob, percentile
