-- The ratios that a study could use at each year-end. A point that fails only on size, share, history or maturity is
-- not kept, but still tells of its own entity.
-- grain: scenario, entity, lob, year
-- kind: view
select
    scenario,
    entity,
    lob,
    year,
    maturity,
    volume,
    ratio,
    excluded_by is null as kept
from scenario_points
where
    exhibit in ('study', 'backtest')
    and ratio is not null
    and coalesce(excluded_by in ('few_accident_years', 'minor_line', 'short_history', 'immature', 'small'), true)
