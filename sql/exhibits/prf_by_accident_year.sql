-- The factor of each accident year alone (Report 6, section 4).
-- grain: study, lob, accident_year
select
    study,
    lob,
    year as accident_year,
    points,
    factor as prf,
    difference,
    mean_ratio as mean_loss_ratio,
    few_points,
    expense_load
from factors_by_year
where risk = 'premium'
order by study, lob, accident_year
