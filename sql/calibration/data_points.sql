-- Every data point of every study, kept or not: one entity, line and accident year, from its latest statement.
-- grain: study, entity, lob, accident_year
select
    study,
    entity,
    lob,
    accident_year,
    statement_year,
    maturity,
    premium,
    incurred,
    loss_ratio,
    excluded_by,
    all_lines_premium,
    premium_years,
    expense_load
from scenario_points
where exhibit = 'study'
order by study, lob, entity, accident_year
