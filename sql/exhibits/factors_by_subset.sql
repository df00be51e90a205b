-- Both risks' factors over odd years, even years and every fourth year.
-- grain: risk, study, lob, subset
-- kind: view
with labelled as (
    select
        *,
        unnest([if(year % 2 = 1, 'odd', 'even'), 'mod_4_' || year % 4]) as subset
    from kept_points
)

select
    risk,
    study,
    lob,
    subset,
    count(*) as points,
    percentile_of(list(ratio), percentile) as factor,
    factor - study_factor as difference,
    too_few(count(*), percentile) as few_points,
    expense_load
from labelled
group by risk, study, lob, subset, percentile, study_factor, expense_load
