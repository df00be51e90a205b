-- The factor of odd years, even years and every fourth year (Report 6, section 4 and Appendix C).
-- grain: study, lob, subset
with labelled as (
    select
        *,
        unnest([if(accident_year % 2 = 1, 'odd', 'even'), 'mod_4_' || accident_year % 4]) as subset
    from kept_points
)

select
    study,
    lob,
    subset,
    count(*) as points,
    percentile_of(list(loss_ratio), percentile) as prf,
    prf - study_prf as difference,
    too_few(count(*), percentile) as few_points,
    expense_load
from labelled
group by study, lob, subset, percentile, study_prf, expense_load
order by study, lob, starts_with(subset, 'mod'), subset
