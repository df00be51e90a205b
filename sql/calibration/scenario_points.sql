-- The filters, written once. Every study, exhibit and back-test, and the premium_risk macro, is this query.
-- grain: scenario, entity, lob, accident_year
-- kind: view
with rules as (
    select
        scenarios.* replace (
            coalesce(scenarios.min_maturity, study_lobs.min_maturity) as min_maturity,
            coalesce(scenarios.size_threshold, study_lobs.size_threshold) as size_threshold
        ),
        study_lobs.lob,
        if(scenarios.loss_basis = 'loss_dcc', study_lobs.expense_load, 0) as expense_load
    from scenarios
    inner join study_lobs on scenarios.study = study_lobs.study
),

-- Naming a pool member leaves out the pool's point, since the member's figures are a share of it.
left_out as (
    select distinct
        rules.scenario,
        points.entity,
        points.lob,
        points.accident_year,
        true as by_user
    from rules
    inner join study_exclusions as entries
        on rules.study = entries.study and rules.lob = coalesce(entries.lob, rules.lob)
    left join pool_members as members
        on entries.company_code = members.company_code and if(rules.pooling, rules.as_of_year, 0) = members.as_of_year
    inner join entity_points as points
        on
            rules.pooling = points.pooling
            and rules.as_of_year = points.as_of_year
            and rules.fixed_maturity = points.fixed_maturity
            and rules.lob = points.lob
            and points.accident_year = coalesce(entries.accident_year, points.accident_year)
            and points.entity = coalesce(members.entity, entries.company_code, points.entity)
),

suspect as (
    select distinct
        as_of_year,
        lob,
        accident_year,
        true as is_suspect
    from suspect_years
),

measured as not materialized (
    select
        *,
        statement_year - accident_year + 1 as maturity,
        if(loss_basis = 'loss_lae', loss_lae, loss_dcc) as incurred
    from entity_points
    inner join rules using (pooling, as_of_year, fixed_maturity, lob)
    left join left_out using (scenario, entity, lob, accident_year)
    left join suspect using (as_of_year, lob, accident_year)
),

tested as not materialized (
    select
        *,
        case
            when survivors_only and stopped_filing then 'stopped_filing'
            when by_user then 'excluded_by_user'
            when drop_suspect_years and is_suspect then 'suspect_year'
            when coalesce(premium, 0) <= 0 or coalesce(incurred, 0) <= 0 then 'not_positive'
            -- In binary, 0.07 x 100 is a hair over 7.
            when premium < minor_line_share * all_lines_premium * (1 - 1e-12) then 'minor_line'
            when premium_years < min_premium_years then 'short_history'
            when maturity < min_maturity then 'immature'
        end as failed
    from measured
),

size_floors as (
    select
        scenario,
        lob,
        accident_year,
        percentile_of(list(premium), any_value(size_percentile)) as size_floor
    from tested
    where size_filter = 'percentile' and failed is null
    group by scenario, lob, accident_year
)

select
    scenario,
    exhibit,
    study,
    entity,
    lob,
    accident_year,
    statement_year,
    maturity,
    premium,
    incurred,
    if(premium > 0 and incurred is not null, least(incurred * (1 + expense_load) / premium, loss_ratio_cap), null)
        as loss_ratio,
    case
        when failed is not null then failed
        when premium < if(size_filter = 'threshold', size_threshold, size_floor) then 'small'
    end as excluded_by,
    all_lines_premium,
    premium_years,
    percentile,
    expense_load
from tested
left join size_floors using (scenario, lob, accident_year)
