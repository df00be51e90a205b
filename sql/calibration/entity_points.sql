-- Data points for premium risk, with what the filters ask of them, for each way that the scenarios pool and date.
-- grain: pooling, as_of_year, fixed_maturity, entity, lob, year
-- kind: internal
with points as materialized (
    select * exclude (risk, accident_years, has_prior_row) from pooled_amounts
    where risk = 'premium'
),

last_shown as (
    select
        pooling,
        as_of_year,
        fixed_maturity,
        lob,
        year,
        max(statement_year) as last_statement_year
    from points
    group by all
),

histories as (
    select
        pooling,
        as_of_year,
        entity,
        lob,
        count(*)::integer as premium_years
    from points
    where fixed_maturity = 0 and volume > 0
    group by all
),

sums_of_lines as (
    select
        pooling,
        as_of_year,
        entity,
        year,
        sum(volume) as lines_premium
    from points
    where fixed_maturity = 0 and volume > 0
    group by all
),

company_summaries as (
    select
        company_code as entity,
        statement_year,
        accident_year as year,
        premium as company_premium
    from statement_amounts
    where line = 'SUMMARY'
),

pool_summaries as (
    select
        members.as_of_year,
        members.entity,
        summaries.statement_year,
        summaries.year,
        sum(summaries.company_premium) as pool_premium
    from entities as members
    inner join company_summaries as summaries
        on members.company_code = summaries.entity and members.as_of_year >= summaries.statement_year
    where members.entity <> members.company_code
    group by all
)

select
    points.*,
    points.statement_year < last_shown.last_statement_year as stopped_filing,
    coalesce(histories.premium_years, 0) as premium_years,
    coalesce(pool_summaries.pool_premium, company_summaries.company_premium, sums_of_lines.lines_premium)
        as all_lines_premium
from points
inner join last_shown using (pooling, as_of_year, fixed_maturity, lob, year)
left join histories using (pooling, as_of_year, entity, lob)
left join sums_of_lines using (pooling, as_of_year, entity, year)
left join company_summaries using (entity, statement_year, year)
left join pool_summaries using (as_of_year, entity, statement_year, year)
