-- Both risks' factors by how many years of positive premium the entity has in the line.
-- grain: risk, study, lob, years_in_line
-- kind: view
select
    risk,
    study,
    lob,
    case
        when premium_years < 5 then '0-4'
        when premium_years < 10 then '5-9'
        when premium_years < 20 then '10-19'
        else '20+'
    end as years_in_line,
    min(premium_years) as fewest_years,
    count(*) as points,
    sum(volume) as volume,
    percentile_of(list(ratio), any_value(percentile)) as factor,
    too_few(count(*), any_value(percentile)) as few_points,
    expense_load
from scenario_points
where exhibit = 'years_in_line' and excluded_by is null
group by risk, study, lob, years_in_line, expense_load
