-- Every `exclude` entry of a study names at least one data point.
-- asset: data_points
-- severity: warning
with entries as (
    select
        study_exclusions.*,
        coalesce(pools.entity, study_exclusions.company_code) as entity
    from study_exclusions
    left join pools using (study, company_code)
)

select
    company_code,
    accident_year,
    format(
        'Study {} excludes {}, but has no such data point, so the entry changes nothing.',
        study,
        concat_ws(', ', 'lob ' || lob, 'accident year ' || accident_year, 'company ' || company_code)
    ) as message
from entries
where
    not exists (
        select 1 from data_points
        where
            data_points.study = entries.study
            and data_points.lob = coalesce(entries.lob, data_points.lob)
            and data_points.accident_year = coalesce(entries.accident_year, data_points.accident_year)
            and data_points.entity = coalesce(entries.entity, data_points.entity)
    )
