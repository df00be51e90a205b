-- The percentile taken within each accident year, or within each entity, and then averaged (Report 6, section 9,
-- item 8). A year or an entity counts if at least one of its points is expected beyond the percentile: 8 at 87.5%.
-- grain: study, lob, within
with samples as (
    select
        'accident_year' as within,
        * exclude (accident_year, difference)
    from prf_by_accident_year
    union all by name
    select
        'entity' as within,
        * exclude (entity)
    from prf_by_entity
)

select
    study,
    samples.lob,
    samples.within,
    count(*) as samples,
    sum(samples.points)::bigint as points,
    mean_of(list(samples.prf)) as prf,
    median(samples.prf) as median_prf,
    min(samples.prf) as lowest_prf,
    max(samples.prf) as highest_prf,
    samples.expense_load
from samples
inner join studies using (study)
where round(samples.points * least(studies.percentile, 1 - studies.percentile), 9) >= 1
group by study, samples.lob, samples.within, samples.expense_load
order by study, samples.lob, samples.within
