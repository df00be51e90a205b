-- The back-test added up over accident years. Where both methods have a factor in some years, only those years count,
-- so that the two face the same points.
-- grain: study, lob, method
with counted as (
    select
        *,
        count(*) over (partition by study, lob, as_of_year) as methods
    from prf_backtest
),

shared as (
    select * from counted
    qualify methods = max(methods) over (partition by study, lob)
)

select
    study,
    lob,
    method,
    min(accident_year) as first_accident_year,
    max(accident_year) as last_accident_year,
    sum(tested_points)::bigint as tested_points,
    sum(exceeded)::bigint as exceeded,
    sum(exceeded) / sum(tested_points) as exceeded_share,
    expected_share,
    expense_load
from shared
group by study, lob, method, expected_share, expense_load
order by study, lob, method
