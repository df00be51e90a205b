-- The factor of each accident year alone (Report 6, section 4).
-- grain: study, lob, accident_year
select
    study,
    lob,
    accident_year,
    count(*) as points,
    percentile_of(list(loss_ratio), percentile) as prf,
    prf - study_prf as difference,
    mean_of(list(loss_ratio)) as mean_loss_ratio,
    too_few(count(*), percentile) as few_points,
    expense_load
from kept_points
group by study, lob, accident_year, percentile, study_prf, expense_load
order by study, lob, accident_year
