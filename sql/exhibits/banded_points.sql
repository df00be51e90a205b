-- The points that pass every filter but size, each in one of Report 6's eleven size bands. A band ends at the premium
-- of a given rank, and equal premiums go to the lower band.
-- grain: study, entity, lob, accident_year
-- kind: internal
with points as (
    select * from data_points
    where excluded_by is null or excluded_by = 'small'
),

ranked as (
    select
        study,
        lob,
        count(*) as n,
        list_sort(list(premium)) as premiums
    from points
    group by all
),

-- Bands 1 to 9 end at 15%, 25%, ... 95%. Band 11 is the largest 100, or the largest 2.5% if that is fewer.
band_ends as (
    select
        study,
        lob,
        [premiums[n * percent // 100 + 1] for percent in range(15, 100, 10)]
        || [premiums[n - least(100, (n + 20) // 40)], premiums[n]] as ends
    from ranked
)

select
    points.*,
    list_position([points.premium <= band_end for band_end in band_ends.ends], true)::integer as band
from points
inner join band_ends using (study, lob)
