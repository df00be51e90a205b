-- The points and premium that remain after pooling and after each filter in turn (Report 6, Table 3.5).
-- grain: study, lob, step
with steps as (
    select
        unnest(range(2, 11))::integer as step,
        unnest([
            'pooled', 'stopped_filing', 'excluded_by_user', 'suspect_year', 'not_positive', 'minor_line',
            'short_history', 'immature', 'small'
        ]) as filter
),

outcomes as (
    select
        data_points.study,
        data_points.lob,
        coalesce(steps.step, 99) as failed_at,
        count(*) as points,
        sum(data_points.premium) as premium
    from data_points
    left join steps on data_points.excluded_by = steps.filter
    group by all
),

remaining as (
    select
        studies.study,
        unpooled.lob,
        1 as step,
        'unpooled' as filter,
        count(*) as points,
        sum(unpooled.premium) as premium
    from studies
    inner join entity_points as unpooled on studies.as_of_year = unpooled.as_of_year
    where not unpooled.pooling and unpooled.fixed_maturity = 0
    group by all
    union all
    select
        outcomes.study,
        outcomes.lob,
        steps.step,
        steps.filter,
        sum(if(outcomes.failed_at > steps.step, outcomes.points, 0))::bigint as points,
        sum(if(outcomes.failed_at > steps.step, outcomes.premium, 0)) as premium
    from outcomes
    cross join steps
    group by all
)

select
    *,
    lag(points, 1, points) over (partition by study, lob order by step) - points as points_removed
from remaining
order by study, lob, step
