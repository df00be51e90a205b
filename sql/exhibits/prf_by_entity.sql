-- The percentile of each entity's own loss ratios over its accident years (Report 6, section 9, item 8).
-- grain: study, lob, entity
select
    study,
    lob,
    entity,
    count(*) as points,
    percentile_of(list(ratio), percentile) as prf,
    mean_of(list(ratio)) as mean_loss_ratio,
    too_few(count(*), percentile) as few_points,
    expense_load
from kept_points
where risk = 'premium'
group by study, lob, entity, percentile, expense_load
order by study, lob, entity
