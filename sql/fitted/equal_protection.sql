-- The capital that each method needs for the same protection. With hindsight, one amount is added to all of a method's
-- factors, so that just the expected share of the back-test's outcomes is above them. The risk charge is then measured
-- as the study's is: from the mean loss ratio, or from no development.
-- grain: study, risk, weighting, method
with factors as (
    select
        *,
        unnest(['company', 'volume']) as weighting,
        unnest([1, volume]) as weight
    from scored_cases
    unpivot (factor for method in (line_factor, own_experience, fitted, fitted_long_run))
),

ranked as (
    select
        *,
        sum(weight::decimal(38, 6)) over (
            partition by study, risk, weighting, method order by actual - factor
        )::double as weight_so_far,
        sum(weight::decimal(38, 6)) over (partition by study, risk, weighting, method)::double as all_weight
    from factors
),

shifted as (
    select
        study,
        risk,
        weighting,
        method,
        count(*) as tested_points,
        min(actual - factor) filter (where weight_so_far >= percentile * all_weight) as shift,
        sum((weight * (factor - if(risk = 'premium', actual, 0)))::decimal(38, 9))::double / any_value(all_weight)
        + shift as risk_charge
    from ranked
    group by study, risk, weighting, method
),

compared as (
    select
        *,
        max(risk_charge) filter (where method = 'line_factor') over (partition by study, risk, weighting) as line_charge
    from shifted
)

select
    * exclude (line_charge),
    case when line_charge > 0 then risk_charge / line_charge - 1 end as capital_change
from compared
order by study, risk, weighting, method
