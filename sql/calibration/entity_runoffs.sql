-- Runoff points for reserve risk, with what the filters ask of them, for each way that the scenarios pool and date.
-- A reserve comes from many accident years, so the lob's share of premium is taken over the ten up to the reserve year.
-- grain: pooling, as_of_year, fixed_maturity, entity, lob, year
-- kind: internal
with earned as not materialized (
    select * from entity_points
    where fixed_maturity = 0 and volume > 0
),

by_lob as (
    select
        pooling,
        as_of_year,
        entity,
        lob,
        any_value(premium_years) as premium_years,
        list({ 'year': year, 'premium': volume }) as lob_history
    from earned
    group by all
),

by_year as (
    select
        pooling,
        as_of_year,
        entity,
        year,
        sum(volume) as premium
    from earned
    group by all
),

by_entity as (
    select
        pooling,
        as_of_year,
        entity,
        list({ 'year': year, 'premium': premium }) as all_lines_history
    from by_year
    group by all
)

select
    runoffs.* exclude (risk, loss_lae),
    coalesce(by_lob.premium_years, 0) as premium_years,
    ten_years_of(by_lob.lob_history, runoffs.year) as lob_premium,
    ten_years_of(by_entity.all_lines_history, runoffs.year) as all_lines_premium
from pooled_amounts as runoffs
left join by_lob using (pooling, as_of_year, entity, lob)
left join by_entity using (pooling, as_of_year, entity)
where runoffs.risk = 'reserve'
