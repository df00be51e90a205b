-- Three methods' factors for the same points, each from the statements up to `as_of_year`, beside what happened.
-- grain: study, risk, entity, lob, year, method
select
    study,
    risk,
    entity,
    lob,
    year,
    method,
    as_of_year,
    volume,
    factor,
    actual,
    pinball_loss(actual, factor, percentile) as pinball_loss
from scored_cases
unpivot (factor for method in (line_factor, own_experience, fitted))
order by study, risk, lob, entity, year, method
