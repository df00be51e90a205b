-- The points and volume that remain after pooling and after each filter in turn, for both risks. The window of years is
-- a step only where the study has one.
-- grain: risk, study, lob, step
-- kind: view
with filters as (
    select
        risk,
        study,
        if(risk = 'premium', ['pooled', 'stopped_filing', 'excluded_by_user'], ['pooled', 'excluded_by_user'])
        || if(coalesce(window_from, window_to) is null, [], ['outside_years'])
        || if(risk = 'premium', ['suspect_year', 'not_positive'], ['few_accident_years', 'not_positive', 'anomalous'])
        || ['minor_line', 'short_history', 'immature', 'small'] as in_order
    from study_rules
),

steps as (
    select
        risk,
        study,
        unnest(range(2, len(in_order) + 2))::integer as step,
        unnest(in_order) as filter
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
    left join steps on points.risk = steps.risk and points.study = steps.study and points.excluded_by = steps.filter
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
        study,
        outcomes.lob,
        steps.step,
        steps.filter,
        sum(if(outcomes.failed_at > steps.step, outcomes.points, 0))::bigint as points,
        sum(if(outcomes.failed_at > steps.step, outcomes.volume, 0)) as volume
    from outcomes
    inner join steps using (risk, study)
    group by all
)

select
    *,
    lag(points, 1, points) over (partition by risk, study, lob order by step) - points as points_removed
from remaining
