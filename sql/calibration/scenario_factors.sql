-- The factor and the risk charge of each scenario and line.
-- grain: scenario, lob
-- kind: internal
with samples as (
    select
        scenario,
        lob,
        any_value(expense_load) as expense_load,
        count(*) filter (where excluded_by is null) as points,
        sum(premium) filter (where excluded_by is null) as premium,
        min(accident_year) filter (where excluded_by is null) as first_accident_year,
        max(accident_year) filter (where excluded_by is null) as last_accident_year,
        percentile_of(list(loss_ratio) filter (where excluded_by is null), any_value(percentile)) as prf,
        mean_of(list(loss_ratio) filter (where excluded_by is null or excluded_by = 'small'))
            as break_even_loss_ratio
    from scenario_points
    group by scenario, lob
)

select
    scenarios.*,
    samples.* exclude (scenario),
    samples.prf - samples.break_even_loss_ratio as risk_charge,
    too_few(samples.points, scenarios.percentile) as few_points,
    case when samples.points = 0 then 'no data point passes the filters' end as reason
from scenarios
inner join samples on scenarios.scenario = samples.scenario
order by scenarios.scenario, samples.lob
