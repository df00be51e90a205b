-- The kept points of each study: all together, under an empty attribute, and again by each further column of the
-- companies file. A pool whose members differ is `(mixed)`.
-- grain: risk, study, lob, attribute, value, entity, year
-- kind: view
with entity_attributes as (
    select
        scenarios.risk,
        scenarios.study,
        entities.entity,
        described.attribute,
        case when min(described.value) = max(described.value) then min(described.value) else '(mixed)' end as value
    from scenarios
    inner join entities using (pooling, as_of_year)
    inner join company_attributes as described using (company_code)
    where scenarios.exhibit = 'study'
    group by all
),

groupings as (
    select '' as attribute
    union distinct
    select attribute from company_attributes
)

select
    risk,
    study,
    points.lob,
    attribute,
    case when attribute = '' then '' else coalesce(entity_attributes.value, '(not given)') end as value,
    entity,
    points.year,
    points.ratio,
    points.percentile
from study_points as points
cross join groupings
left join entity_attributes using (risk, study, entity, attribute)
where points.excluded_by is null
