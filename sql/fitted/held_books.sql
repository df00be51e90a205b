-- Each entity's lobs at each year-end of a study, from the last statement by then that has an accident year of its own:
-- their size, their line's factor, and the gap between estimated and carried reserves.
-- grain: scenario, entity, lob
-- kind: view
with written as (
    select
        company_code,
        statement_year,
        line,
        lob,
        premium
    from statement_amounts
    where accident_year = statement_year and lob is not null
),

reserved as (
    select
        company_code,
        statement_year,
        line,
        schedule_lines.lob,
        carried_unpaid,
        unpaid
    from reserve_estimates
    inner join schedule_lines using (line)
    where schedule_lines.lob is not null
),

books as (
    select * from written
    full join reserved using (company_code, statement_year, line, lob)
),

own_years as (
    select distinct statement_year from written
),

-- A back-test has a scenario for each statement. Where that only runs off old years, there is nothing new to rate.
year_ends as (
    select
        scenarios.*,
        own_years.statement_year
    from scenarios
    asof inner join own_years on scenarios.as_of_year >= own_years.statement_year
    where exhibit = 'study' or (exhibit = 'backtest' and scenarios.as_of_year = own_years.statement_year)
),

-- Sums are of decimals, so that the order of a pool's members cannot move their last digit.
totals as (
    select
        scenario,
        entities.entity,
        lob,
        statement_year,
        sum(if(risk = 'premium', premium, carried_unpaid)::decimal(38, 6))::double as size,
        sum((unpaid - carried_unpaid)::decimal(38, 6))::double as shortfall
    from year_ends
    inner join books using (statement_year)
    inner join entities using (pooling, as_of_year, company_code)
    group by all
)

select
    scenario,
    entity,
    lob,
    totals.statement_year,
    totals.size,
    scenario_factors.factor as line_factor,
    case when scenario_factors.risk = 'reserve' and totals.size > 0 then totals.shortfall / totals.size end as gap
from totals
inner join scenario_factors using (scenario, lob)
where scenario_factors.factor is not null
