-- The points and volume that remain after pooling and after each filter in turn, for both risks.
-- grain: risk, study, lob, step
-- kind: view
with filters as (
    select
        'premium' as risk,
        ['stopped_filing', 'excluded_by_user', 'suspect_year', 'not_positive'] as first_filters
    union all
    select
        'reserve' as risk,
        ['excluded_by_user', 'few_accident_years', 'not_positive', 'anomalous'] as first_filters
),

steps as (
    select
        risk,
        unnest(range(2, 11))::integer as step,
        unnest(['pooled'] || first_filters || ['minor_line', 'short_history', 'immature', 'small']) as filter
    from filters
),

outcomes as (
    select
        points.risk,
        points.study,
        points.lob,
        coalesce(steps.step, 99) as failed_at,
        count(*) as points,
        sum(points.volume) as volume
    from study_points as points
    left join steps on points.risk = steps.risk and points.excluded_by = steps.filter
    group by all
),

remaining as (
    select
        risk,
        study,
        lob,
        1 as step,
        'unpooled' as filter,
        points_before_filters as points,
        volume_before_filters as volume
    from scenario_factors
    where exhibit = 'unpooled'
    union all
    select
        risk,
        outcomes.study,
        outcomes.lob,
        steps.step,
        steps.filter,
        sum(if(outcomes.failed_at > steps.step, outcomes.points, 0))::bigint as points,
        sum(if(outcomes.failed_at > steps.step, outcomes.volume, 0)) as volume
    from outcomes
    inner join steps using (risk)
    group by all
)

select
    *,
    lag(points, 1, points) over (partition by risk, study, lob order by step) - points as points_removed
from remaining
