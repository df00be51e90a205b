-- The premium risk factor of each study and line: a percentile of the loss ratios that pass the filters.
-- grain: study, lob
select
    study,
    lob,
    loss_basis,
    points,
    factor as prf,
    risk_charge,
    low as prf_low,
    high as prf_high,
    few_points,
    break_even_loss_ratio,
    percentile,
    expense_load,
    first_year as first_accident_year,
    last_year as last_accident_year,
    reason,
    entities,
    years,
    fragile,
    fragile_reason
from factors_with_intervals
where risk = 'premium'
order by study <> 'baseline', study, lob
