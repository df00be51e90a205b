-- The points of both risks in one shape, before any filter.
-- grain: risk, pooling, as_of_year, fixed_maturity, entity, lob, year
-- kind: view
select
    'premium' as risk,
    *,
    volume as lob_premium
from entity_points
union all by name
select
    'reserve' as risk,
    *
from entity_runoffs
