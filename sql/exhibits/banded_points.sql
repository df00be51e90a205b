-- The points that pass every filter but size, each in one of Report 6's eleven size bands. A band ends at the volume
-- of a given rank, and equal volumes go to the lower band.
-- grain: risk, study, entity, lob, year
-- kind: internal
with points as (
    select
        risk,
        study,
        entity,
        lob,
        year,
        volume,
        ratio
    from study_points
    where excluded_by is null or excluded_by = 'small'
),

ranked as (
    select
        risk,
        study,
        lob,
        count(*) as n,
        list_sort(list(volume)) as volumes
    from points
    group by all
),

-- Bands 1 to 9 end at 15%, 25%, ... 95%. Band 11 is the largest 100, or the largest 2.5% if that is fewer.
band_ends as (
    select
        risk,
        study,
        lob,
        [volumes[n * percent // 100 + 1] for percent in range(15, 100, 10)]
        || [volumes[n - least(100, (n + 20) // 40)], volumes[n]] as ends
    from ranked
)

select
    points.*,
    list_position([points.volume <= band_end for band_end in band_ends.ends], true)::integer as band
from points
inner join band_ends using (risk, study, lob)
