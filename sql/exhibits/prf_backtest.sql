-- How often the next year's loss ratios exceeded a factor. The factor is calibrated from the statements up to
-- `as_of_year`, by the study or by the current method, and tested on the next accident year's points that the full
-- study keeps. Both methods are put on the study's loss basis and expense load.
-- grain: study, lob, method, as_of_year
select
    study,
    lob,
    method,
    as_of_year,
    year as accident_year,
    points,
    factor as prf,
    tested_points,
    exceeded,
    exceeded_share,
    expected_share,
    few_points,
    expense_load
from backtests
where risk = 'premium'
order by study, lob, method, as_of_year
