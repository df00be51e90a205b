-- The factor of odd years, even years and every fourth year (Report 6, section 4 and Appendix C).
-- grain: study, lob, subset
with labelled as (
    select
        *,
        unnest([if(year % 2 = 1, 'odd', 'even'), 'mod_4_' || year % 4]) as subset
    from kept_points
    where risk = 'premium'
)

select
    study,
    lob,
    subset,
    count(*) as points,
    percentile_of(list(ratio), percentile) as prf,
    prf - study_factor as difference,
    too_few(count(*), percentile) as few_points,
    expense_load
from labelled
group by study, lob, subset, percentile, study_factor, expense_load
order by study, lob, starts_with(subset, 'mod'), subset
