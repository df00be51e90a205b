-- Every runoff point of every study, kept or not: how one entity's reserve for a line at one year-end developed.
-- grain: study, entity, lob, reserve_year
select
    study,
    entity,
    lob,
    year as reserve_year,
    statement_year,
    maturity,
    volume as reserve,
    losses as development,
    ratio as runoff_ratio,
    excluded_by,
    accident_years,
    has_prior_row,
    lob_premium,
    all_lines_premium,
    premium_years,
    further_development
from study_points
where risk = 'reserve'
order by study, lob, entity, reserve_year
