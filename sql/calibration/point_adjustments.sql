-- The catastrophes that a scenario takes out of a point's losses, and the further development that it adds. An
-- accident year develops by `maturity_factors`. A reserve develops as much as the accident years that it was held for.
-- grain: scenario, entity, lob, year
-- kind: view
with catastrophes as (
    select
        scenarios.scenario,
        entities.entity,
        events.lob,
        events.accident_year as year,
        sum(events.amount order by events.company_code) as catastrophes
    from scenarios
    inner join study_catastrophes as events on scenarios.study = events.study
    inner join entities using (pooling, as_of_year, company_code)
    where scenarios.remove_catastrophes
    group by all
),

immature_years as (
    select
        scenario,
        risk,
        pooling,
        as_of_year,
        fixed_maturity,
        entity,
        lob,
        year,
        points.statement_year,
        (case when loss_basis = 'loss_lae' then loss_lae else loss_dcc end - coalesce(catastrophes.catastrophes, 0))
        * (maturity_factors.development_factor - 1) as amount
    from scenarios
    inner join entity_points as points using (pooling, as_of_year, fixed_maturity)
    inner join maturity_factors using (as_of_year, lob, maturity)
    left join catastrophes using (scenario, entity, lob, year)
    where scenarios.develop_immature_years
),

developed as (
    select
        scenario,
        entity,
        lob,
        year,
        amount as further_development
    from immature_years
    where risk = 'premium'
    union all
    select
        held.scenario,
        entity,
        lob,
        runoffs.year,
        sum(held.amount order by held.year) as further_development
    from immature_years as held
    inner join entity_runoffs as runoffs using (pooling, as_of_year, fixed_maturity, entity, lob, statement_year)
    where held.risk = 'reserve' and held.year <= runoffs.year
    group by all
)

select * from catastrophes
full join developed using (scenario, entity, lob, year)
