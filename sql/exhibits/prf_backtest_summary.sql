-- The back-test added up over accident years. Where both methods have a factor in some years, only those years count,
-- so that the two face the same points.
-- grain: study, lob, method
select
    study,
    lob,
    method,
    first_year as first_accident_year,
    last_year as last_accident_year,
    tested_points,
    exceeded,
    exceeded_share,
    expected_share,
    expense_load
from backtest_totals
where risk = 'premium' and lob <> 'all'
order by study, lob, method
