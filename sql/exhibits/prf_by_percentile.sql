-- The factor at other percentiles, and tail value at risk (Report 6, section 9, item 7). The cap on loss ratios holds
-- down both at the highest percentiles.
-- grain: study, lob, percentile
with samples as (
    select
        study,
        lob,
        expense_load,
        list(ratio) as loss_ratios,
        unnest(list_distinct([percentile, 0.875, 0.9, 0.95, 0.99])) as share
    from kept_points
    where risk = 'premium'
    group by study, lob, expense_load, percentile
),

factors as (
    select
        *,
        percentile_of(loss_ratios, share) as prf
    from samples
)

select
    study,
    lob,
    share as percentile,
    len(loss_ratios) as points,
    prf,
    mean_of([ratio for ratio in loss_ratios if ratio >= prf]) as tvar,
    too_few(len(loss_ratios), share) as few_points,
    expense_load
from factors
order by study, lob, percentile
