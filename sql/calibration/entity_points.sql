-- Data points before any filter, for each way that the scenarios pool and date them: amounts summed by entity within a
-- statement, then the entity's latest statement, or the one at a fixed maturity.
-- grain: pooling, as_of_year, fixed_maturity, entity, lob, accident_year
-- kind: internal
with bases as (
    select distinct
        pooling,
        as_of_year,
        fixed_maturity
    from scenarios
),

-- Section 6 compares like with like: only accident years that were seen at all ten maturities.
matured_years as (
    select
        lob,
        accident_year
    from statement_amounts
    where lob is not null and statement_year - accident_year < 10
    group by all
    having count(distinct statement_year) = 10
),

company_rows as (
    select
        bases.*,
        amounts.*
    from bases
    inner join statement_amounts as amounts
        on bases.as_of_year between amounts.statement_year and amounts.latest_through
    where bases.fixed_maturity = 0 and amounts.lob is not null
    union all
    select
        bases.*,
        amounts.*
    from bases
    inner join statement_amounts as amounts on bases.fixed_maturity = amounts.statement_year - amounts.accident_year + 1
    inner join matured_years on amounts.lob = matured_years.lob and amounts.accident_year = matured_years.accident_year
    where bases.fixed_maturity > 0 and amounts.accident_year + 9 <= bases.as_of_year
),

-- Premium whose losses are not given would understate the loss ratio, so then the entity has no incurred.
summed as (
    select
        filed.pooling,
        filed.as_of_year,
        filed.fixed_maturity,
        coalesce(members.entity, filed.company_code) as entity,
        filed.lob,
        filed.accident_year,
        filed.statement_year as filed_in,
        sum(filed.premium) as premium,
        if(bool_or(filed.premium <> 0 and filed.loss_lae is null), null, sum(filed.loss_lae)) as loss_lae,
        if(bool_or(filed.premium <> 0 and filed.loss_dcc is null), null, sum(filed.loss_dcc)) as loss_dcc
    from company_rows as filed
    left join pool_members as members
        on filed.company_code = members.company_code and if(filed.pooling, filed.as_of_year, 0) = members.as_of_year
    group by all
),

points as materialized (
    select
        pooling,
        as_of_year,
        fixed_maturity,
        entity,
        lob,
        accident_year,
        max(filed_in) as statement_year,
        arg_max_null(premium, filed_in) as premium,
        arg_max_null(loss_lae, filed_in) as loss_lae,
        arg_max_null(loss_dcc, filed_in) as loss_dcc
    from summed
    group by all
),

last_shown as (
    select
        pooling,
        as_of_year,
        fixed_maturity,
        lob,
        accident_year,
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
    where fixed_maturity = 0 and premium > 0
    group by all
),

sums_of_lines as (
    select
        pooling,
        as_of_year,
        entity,
        accident_year,
        sum(premium) as lines_premium
    from points
    where fixed_maturity = 0 and premium > 0
    group by all
),

company_summaries as (
    select
        company_code as entity,
        statement_year,
        accident_year,
        premium as company_premium
    from statement_amounts
    where line = 'SUMMARY'
),

pool_summaries as (
    select
        members.as_of_year,
        members.entity,
        summaries.statement_year,
        summaries.accident_year,
        sum(summaries.company_premium) as pool_premium
    from pool_members as members
    inner join company_summaries as summaries
        on members.company_code = summaries.entity and members.as_of_year >= summaries.statement_year
    where members.as_of_year in (select bases.as_of_year from bases)
    group by all
)

select
    points.*,
    points.statement_year < last_shown.last_statement_year as stopped_filing,
    coalesce(histories.premium_years, 0) as premium_years,
    coalesce(pool_summaries.pool_premium, company_summaries.company_premium, sums_of_lines.lines_premium)
        as all_lines_premium
from points
inner join last_shown using (pooling, as_of_year, fixed_maturity, lob, accident_year)
left join histories using (pooling, as_of_year, entity, lob)
left join sums_of_lines using (pooling, as_of_year, entity, accident_year)
left join company_summaries using (entity, statement_year, accident_year)
left join pool_summaries using (as_of_year, entity, statement_year, accident_year)
