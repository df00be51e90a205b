-- The points that a study keeps, each with the factors that were known at the year-end before its outcome. Scoring
-- starts in the data's tenth accident year, when a triangle is first whole. An entity that was not known then has the
-- line's factor under every method.
-- grain: study, risk, entity, lob, year
-- kind: internal
with line_factors as (
    select
        study,
        risk,
        lob,
        pooling,
        as_of_year,
        tested_year(risk, as_of_year) as year,
        if(study in (select events.study from study_catastrophes as events), study, '') as catastrophes_of,
        factor as line_factor
    from scenario_factors
    where
        exhibit = 'backtest'
        and factor is not null
        and year >= (select min(statement_amounts.accident_year) + 9 from statement_amounts)
),

-- The members of a pool share one experience, so the pool has the mean of theirs.
relativities as (
    select
        catastrophes_of,
        pooling,
        as_of_year,
        entity,
        risk,
        lob,
        mean_of(list(relativity)) as relativity
    from own_relativities
    inner join entities using (company_code)
    where own_relativities.statement_year = entities.as_of_year and own_relativities.company_average is not null
    group by all
)

select
    study,
    risk,
    entity,
    lob,
    year,
    as_of_year,
    kept_points.percentile,
    kept_points.volume,
    kept_points.ratio as actual,
    line_factors.line_factor,
    own_experience_factor(line_factors.line_factor, coalesce(relativities.relativity, 1)) as own_experience,
    coalesce(history.fitted_factor, line_factors.line_factor) as fitted,
    coalesce(history.long_run_factor, line_factors.line_factor) as fitted_long_run
from kept_points
inner join line_factors using (study, risk, lob, year)
left join relativities using (catastrophes_of, pooling, as_of_year, entity, risk, lob)
left join company_factor_history as history using (study, risk, as_of_year, entity, lob, year)
order by study, risk, lob, entity, year
