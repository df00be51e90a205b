-- Every data point of every study, kept or not: one entity, line and accident year, from its latest statement.
-- grain: study, entity, lob, accident_year
select
    study,
    entity,
    lob,
    year as accident_year,
    statement_year,
    maturity,
    volume as premium,
    losses as incurred,
    ratio as loss_ratio,
    excluded_by,
    all_lines_premium,
    premium_years,
    expense_load,
    catastrophes,
    further_development
from study_points
where risk = 'premium'
order by study, lob, entity, accident_year
