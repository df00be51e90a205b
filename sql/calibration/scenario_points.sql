-- The filters of both risks, written once. Every study, exhibit, back-test and what-if macro is this query. A test
-- that a risk does not have meets a null or a false, and passes.
-- grain: scenario, entity, lob, year
-- kind: view
with rules as not materialized (
    select
        scenarios.* replace (
            coalesce(scenarios.min_maturity, study_lobs.min_maturity) as min_maturity,
            coalesce(scenarios.size_threshold, study_lobs.size_threshold) as size_threshold
        ),
        study_lobs.lob,
        case
            when scenarios.risk = 'premium' and scenarios.loss_basis = 'loss_dcc' then study_lobs.expense_load else 0
        end as expense_load
    from scenarios
    inner join study_lobs on scenarios.study = study_lobs.study
),

left_out as (
    select distinct
        scenario,
        entity,
        lob,
        year,
        true as by_user
    from exclusion_matches
),

suspect as (
    select distinct
        as_of_year,
        lob,
        accident_year as year,
        true as is_suspect
    from suspect_years
),

measured as not materialized (
    select
        *,
        case when loss_basis = 'loss_lae' then loss_lae else loss_dcc end - coalesce(catastrophes, 0) as losses,
        case
            when volume > 0 and losses is not null
                then least((losses + coalesce(further_development, 0)) * (1 + expense_load) / volume, loss_ratio_cap)
        end as ratio
    from unfiltered_points
    inner join rules using (risk, pooling, as_of_year, fixed_maturity, lob)
    left join left_out using (scenario, entity, lob, year)
    left join point_adjustments using (scenario, entity, lob, year)
    left join suspect using (as_of_year, lob, year)
),

tested as not materialized (
    select
        *,
        case
            when survivors_only and stopped_filing then 'stopped_filing'
            when by_user then 'excluded_by_user'
            when year < window_from or year > window_to then 'outside_years'
            when drop_suspect_years and is_suspect then 'suspect_year'
            when not has_prior_row and accident_years < min_accident_years then 'few_accident_years'
            when ratio is null or (risk = 'premium' and losses <= 0) then 'not_positive'
            when abs(ratio) > ratio_limit then 'anomalous'
            -- In binary, 0.07 x 100 is a hair over 7.
            when lob_premium < minor_line_share * all_lines_premium * (1 - 1e-12) then 'minor_line'
            when premium_years < min_premium_years then 'short_history'
            when maturity < min_maturity then 'immature'
        end as failed
    from measured
),

-- The risk and the exhibit follow from the scenario. They are keys so that a reader's filter on them reaches here too.
size_floors as (
    select
        risk,
        exhibit,
        scenario,
        lob,
        year,
        percentile_of(list(volume), any_value(size_percentile)) as size_floor
    from tested
    where size_filter = 'percentile' and failed is null
    group by risk, exhibit, scenario, lob, year
)

select
    scenario,
    risk,
    exhibit,
    study,
    entity,
    lob,
    year,
    statement_year,
    maturity,
    volume,
    losses,
    ratio,
    case
        when failed is not null then failed
        when volume < case when size_filter = 'threshold' then size_threshold else size_floor end then 'small'
    end as excluded_by,
    lob_premium,
    all_lines_premium,
    premium_years,
    accident_years,
    has_prior_row,
    percentile,
    expense_load,
    coalesce(catastrophes, 0) as catastrophes,
    coalesce(further_development, 0) as further_development
from tested
left join size_floors using (risk, exhibit, scenario, lob, year)
