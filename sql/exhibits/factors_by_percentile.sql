-- Both risks' factors at other percentiles, with the mean of the ratios at or above each.
-- grain: risk, study, lob, percentile
-- kind: view
with samples as (
    select
        risk,
        study,
        lob,
        expense_load,
        list(ratio) as ratios,
        unnest(list_distinct([percentile, 0.875, 0.9, 0.95, 0.99])) as share
    from kept_points
    group by risk, study, lob, expense_load, percentile
),

factors as (
    select
        *,
        percentile_of(ratios, share) as factor
    from samples
)

select
    risk,
    study,
    lob,
    share as percentile,
    len(ratios) as points,
    factor,
    mean_of([ratio for ratio in ratios if ratio >= factor]) as tvar,
    too_few(len(ratios), share) as few_points,
    expense_load
from factors
