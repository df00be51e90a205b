-- The back-tests added up over the years. Where both methods have a factor in some years, only those years count, so
-- that the two face the same points.
-- grain: risk, study, lob, method
-- kind: view
with counted as (
    select
        *,
        count(*) over (partition by risk, study, lob, as_of_year) as methods
    from backtests
),

shared as (
    select * from counted
    qualify methods = max(methods) over (partition by risk, study, lob)
)

select
    risk,
    study,
    lob,
    method,
    min(year) as first_year,
    max(year) as last_year,
    sum(tested_points)::bigint as tested_points,
    sum(exceeded)::bigint as exceeded,
    sum(exceeded) / sum(tested_points) as exceeded_share,
    expected_share,
    expense_load
from shared
group by risk, study, lob, method, expected_share, expense_load
