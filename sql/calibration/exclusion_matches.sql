-- The points that each `exclude` entry names. Naming a pool member names the pool's point, since the member's figures
-- are a share of it. A reserve holds many accident years, so an entry that names one leaves runoff points alone.
-- kind: view
with entries as (
    select
        scenarios.*,
        entry.* exclude (study, reason),
        coalesce(entities.entity, entry.company_code) as entity
    from scenarios
    inner join study_exclusions as entry on scenarios.study = entry.study
    left join entities using (pooling, as_of_year, company_code)
    where scenarios.risk = 'premium' or entry.accident_year is null
)

select
    entries.scenario,
    entries.exhibit,
    entries.study,
    entries.lob as named_lob,
    entries.accident_year as named_year,
    entries.company_code as named_company,
    points.entity,
    points.lob,
    points.year
from entries
inner join unfiltered_points as points using (risk, pooling, as_of_year, fixed_maturity)
where
    points.lob = coalesce(entries.lob, points.lob)
    and points.year = coalesce(entries.accident_year, points.year)
    and points.entity = coalesce(entries.entity, points.entity)
