-- Each study's factor without one entity's, or one year's, kept points. No filter is run again. The points are sorted
-- once: the n-th that remains is the n-th of all, moved up by the left-out points that stand before it.
-- grain: risk, study, lob, kind, left_out
-- kind: internal
with ranked as materialized (
    select
        risk,
        study,
        lob,
        entity,
        year,
        ratio,
        percentile,
        row_number() over (partition by risk, study, lob order by ratio, entity, year) as place,
        count(*) over (partition by risk, study, lob) as all_points
    from study_points
    where excluded_by is null
),

grouped as (
    select
        *,
        unnest(['entity', 'year']) as kind,
        unnest([entity, year::varchar]) as left_out
    from ranked
),

counted as (
    select
        *,
        place - row_number() over (partition by risk, study, lob, kind, left_out order by place) as others_below,
        percentile * (all_points - count(*) over (partition by risk, study, lob, kind, left_out) - 1) as wanted
    from grouped
),

neighbours as (
    select
        risk,
        study,
        lob,
        kind,
        left_out,
        wanted,
        all_points,
        count(*) as points_left_out,
        floor(wanted) + 1 + count(*) filter (where others_below <= floor(wanted)) as place_below,
        ceil(wanted) + 1 + count(*) filter (where others_below <= ceil(wanted)) as place_above
    from counted
    group by risk, study, lob, kind, left_out, wanted, all_points
)

select
    risk,
    study,
    lob,
    neighbours.kind,
    neighbours.left_out,
    neighbours.points_left_out,
    case when wanted >= 0 then below.ratio + (wanted - floor(wanted)) * (above.ratio - below.ratio) end as factor
from neighbours
inner join ranked as below using (risk, study, lob)
inner join ranked as above using (risk, study, lob)
where below.place = greatest(place_below, 1) and above.place = least(place_above, neighbours.all_points)
order by risk, study, lob, kind, left_out
