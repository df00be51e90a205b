-- The factor of each scenario and line. The risk charge is measured from the mean loss ratio for premium, and from
-- no development for reserves.
-- grain: scenario, lob
-- kind: internal
with samples as (
    select
        scenario,
        lob,
        any_value(expense_load) as expense_load,
        count(*) as points_before_filters,
        sum(volume) as volume_before_filters,
        count(*) filter (where excluded_by is null) as points,
        min(year) filter (where excluded_by is null) as first_year,
        max(year) filter (where excluded_by is null) as last_year,
        avg(has_prior_row::integer) filter (where excluded_by is null) >= 0.5 as sees_past_120_months,
        percentile_of(list(ratio) filter (where excluded_by is null), any_value(percentile)) as factor,
        mean_of(list(ratio) filter (where risk = 'premium' and (excluded_by is null or excluded_by = 'small')))
            as break_even_loss_ratio
    from scenario_points
    group by scenario, lob
)

select
    scenarios.*,
    samples.* exclude (scenario),
    samples.factor - coalesce(samples.break_even_loss_ratio, 0) as risk_charge,
    too_few(samples.points, scenarios.percentile) as few_points,
    case when samples.points = 0 then 'no data point passes the filters' end as reason
from scenarios
inner join samples on scenarios.scenario = samples.scenario
order by scenarios.scenario, samples.lob
