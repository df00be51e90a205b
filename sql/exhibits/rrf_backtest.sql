-- How often reserves developed by more than a factor. The factor is calibrated from the statements up to `as_of_year`,
-- by the study or by the current (2007) method, and tested on that year-end's reserves, as the full study keeps them.
-- grain: study, lob, method, as_of_year
select
    study,
    lob,
    method,
    as_of_year,
    year as reserve_year,
    points,
    factor as rrf,
    tested_points,
    exceeded,
    exceeded_share,
    expected_share,
    few_points
from backtests
where risk = 'reserve'
order by study, lob, method, as_of_year
