-- The amounts of both risks, summed by entity within a statement. Each year is then taken from the entity's latest
-- statement, or from the one at a fixed maturity. The year is an accident year or a reserve year, and the volume is
-- premium or reserve. A runoff's development stands in loss_dcc, since that is its basis.
-- grain: risk, pooling, as_of_year, fixed_maturity, entity, lob, year
-- kind: view
with amounts as not materialized (
    select
        'premium' as risk,
        * exclude (line, accident_year, premium),
        accident_year as year,
        statement_year - accident_year + 1 as maturity,
        premium as volume
    from statement_amounts
    where lob is not null
    union all by name
    select
        'reserve' as risk,
        * exclude (reserve_year, reserve, development),
        reserve_year as year,
        reserve as volume,
        development as loss_dcc
    from company_runoffs
),

-- Maturities compare like with like: only years that were seen at them all. A reserve first develops at maturity 2.
matured_years as (
    select
        risk,
        lob,
        year
    from amounts
    where maturity <= 10
    group by all
    having count(distinct maturity) = case when risk = 'premium' then 10 else 9 end
),

company_rows as (
    select *
    from amounts
    inner join scenario_bases as bases using (risk)
    where bases.fixed_maturity = 0 and bases.as_of_year between amounts.statement_year and amounts.latest_through
    union all
    select *
    from amounts
    inner join scenario_bases as bases using (risk)
    semi join matured_years using (risk, lob, year)
    where bases.fixed_maturity = amounts.maturity and bases.as_of_year >= amounts.year + 9 and bases.fixed_maturity > 0
),

-- A volume whose losses are not given would understate the ratio, so then the entity has no losses.
summed as (
    select
        risk,
        pooling,
        as_of_year,
        fixed_maturity,
        entities.entity,
        filed.lob,
        filed.year,
        filed.statement_year as filed_in,
        max(filed.maturity) as maturity,
        sum(filed.volume) as volume,
        case
            when count(*) filter (where filed.volume <> 0 and filed.loss_lae is null) = 0 then sum(filed.loss_lae)
        end as loss_lae,
        case
            when count(*) filter (where filed.volume <> 0 and filed.loss_dcc is null) = 0 then sum(filed.loss_dcc)
        end as loss_dcc,
        max(filed.accident_years) as accident_years,
        bool_or(filed.has_prior_row) as has_prior_row
    from company_rows as filed
    inner join entities using (pooling, as_of_year, company_code)
    group by all
)

select
    risk,
    pooling,
    as_of_year,
    fixed_maturity,
    entity,
    lob,
    year,
    max(filed_in) as statement_year,
    arg_max_null(columns('^(maturity|volume|loss_lae|loss_dcc|accident_years|has_prior_row)$'), filed_in) as "\1"
from summed
group by all
