-- The back-tests added up over the years, for each lob and for `all`. Where both methods have a factor in some years,
-- only those years count, so that the two face the same points.
-- grain: risk, study, lob, method
-- kind: internal
with counted as (
    select
        *,
        count(*) over same_points as methods,
        max(pinball_loss) filter (where method = 'current') over same_points as current_loss,
        unnest([lob, 'all']) as scope
    from backtests
    window same_points as (partition by risk, study, lob, as_of_year)
),

shared as (
    select * from counted
    where scope <> 'all' or methods = 2 or method = 'study'
    qualify methods = max(methods) over (partition by risk, study, scope)
),

years as (
    select
        risk,
        study,
        scope,
        method,
        year,
        expected_share,
        max(expense_load) as expense_load,
        sum(tested_points)::bigint as points,
        sum(exceeded)::bigint as above,
        sum(pinball_loss * tested_points order by lob) as loss,
        sum((pinball_loss - current_loss) * tested_points order by lob) as extra_loss
    from shared
    group by all
)

select
    risk,
    study,
    scope as lob,
    method,
    min(year) as first_year,
    max(year) as last_year,
    sum(points)::bigint as tested_points,
    sum(above)::bigint as exceeded,
    sum(above) / sum(points) as exceeded_share,
    expected_share,
    max(expense_load) as expense_load,
    share_margin(list(above order by year), list(points order by year), expected_share) as margin,
    sum(loss order by year) / sum(points) as pinball_loss,
    sum(extra_loss order by year) / sum(points) as loss_difference,
    margin_by_years(list(extra_loss order by year), list(points order by year)) as loss_margin
from years
group by risk, study, scope, method, expected_share
order by risk, study, scope, method
