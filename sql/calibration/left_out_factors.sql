-- Each sample's factor without one entity's, or one year's, points. No filter is run again. The points are sorted
-- once: the n-th that remains is the n-th of all, moved up by the left-out points that stand before it.
-- grain: risk, study, lob, attribute, value, kind, left_out
-- kind: internal
with ranked as materialized (
    select
        *,
        dense_rank() over (order by risk, study, lob, attribute, value) as sample_id,
        row_number() over (partition by risk, study, lob, attribute, value order by ratio, entity, year) as place
    from factor_samples
),

samples as materialized (
    select
        sample_id,
        risk,
        study,
        lob,
        attribute,
        value,
        percentile,
        count(*) as points,
        percentile_of(list(ratio), percentile) as whole_factor
    from ranked
    group by sample_id, risk, study, lob, attribute, value, percentile
),

grouped as (
    select
        sample_id,
        ranked.place,
        samples.points,
        samples.percentile,
        unnest(['entity', 'year']) as kind,
        unnest([ranked.entity, ranked.year::varchar]) as left_out
    from ranked
    inner join samples using (sample_id)
),

counted as (
    select
        *,
        place - row_number() over (partition by sample_id, kind, left_out order by place) as others_below,
        percentile * (points - count(*) over (partition by sample_id, kind, left_out) - 1) as wanted
    from grouped
),

neighbours as (
    select
        sample_id,
        kind,
        left_out,
        wanted,
        count(*) as points_left_out,
        floor(wanted)::bigint + 1 + count(*) filter (where others_below <= floor(wanted)) as place_below,
        ceil(wanted)::bigint + 1 + count(*) filter (where others_below <= ceil(wanted)) as place_above
    from counted
    group by sample_id, kind, left_out, wanted
)

select
    samples.* exclude (sample_id),
    neighbours.kind,
    neighbours.left_out,
    neighbours.points_left_out,
    case when wanted >= 0 then below.ratio + (wanted - floor(wanted)) * (above.ratio - below.ratio) end as factor,
    factor - samples.whole_factor as change
from neighbours
inner join samples on neighbours.sample_id = samples.sample_id
left join ranked as below on neighbours.sample_id = below.sample_id and neighbours.place_below = below.place
left join ranked as above on neighbours.sample_id = above.sample_id and neighbours.place_above = above.place
order by neighbours.sample_id, neighbours.kind, neighbours.left_out
