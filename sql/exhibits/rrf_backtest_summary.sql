-- The back-test of reserve risk added up over reserve years. Where both methods have a factor in some years, only those
-- years count, so that the two face the same points.
-- grain: study, lob, method
select
    study,
    lob,
    method,
    first_year as first_reserve_year,
    last_year as last_reserve_year,
    tested_points,
    exceeded,
    exceeded_share,
    expected_share
from backtest_totals
where risk = 'reserve' and lob <> 'all'
order by study, lob, method
