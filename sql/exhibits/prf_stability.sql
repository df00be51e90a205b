-- The factor of odd years, even years and every fourth year (Report 6, section 4 and Appendix C).
-- grain: study, lob, subset
select
    study,
    lob,
    subset,
    points,
    factor as prf,
    difference,
    few_points,
    expense_load
from factors_by_subset
where risk = 'premium'
order by study, lob, starts_with(subset, 'mod'), subset
