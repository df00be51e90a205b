-- The factor of each study with its interval, or the reason for having none.
-- grain: risk, study, lob
-- kind: view
select
    factors.* exclude (reason),
    factor_intervals.low,
    factor_intervals.high,
    case
        when factors.reason is not null then factors.reason
        when factor_intervals.low is null
            then format('too few entities or {} years for an interval', if(risk = 'premium', 'accident', 'reserve'))
    end as reason
from rated_factors as factors
left join factor_intervals using (risk, study, lob)
