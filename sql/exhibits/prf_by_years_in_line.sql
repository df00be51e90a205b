-- The factor by how many years of positive premium the entity has in the line (Report 6, section 7). The short-history
-- filter is lifted.
-- grain: study, lob, years_in_line
select
    study,
    lob,
    case
        when premium_years < 5 then '0-4'
        when premium_years < 10 then '5-9'
        when premium_years < 20 then '10-19'
        else '20+'
    end as years_in_line,
    count(*) as points,
    sum(volume) as premium,
    percentile_of(list(ratio), any_value(percentile)) as prf,
    too_few(count(*), any_value(percentile)) as few_points,
    expense_load
from scenario_points
where risk = 'premium' and exhibit = 'years_in_line' and excluded_by is null
group by study, lob, years_in_line, expense_load
order by study, lob, min(premium_years)
