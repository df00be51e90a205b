-- The ways in which the scenarios pool and date their points. A further study seldom adds one, and then the points
-- need not be worked out again.
-- grain: risk, pooling, as_of_year, fixed_maturity
-- kind: internal
select
    risk,
    pooling,
    as_of_year,
    fixed_maturity
from scenarios
-- The filters of both risks look at the latest premium.
union distinct
select
    'premium' as risk,
    pooling,
    as_of_year,
    0 as fixed_maturity
from scenarios
order by all
