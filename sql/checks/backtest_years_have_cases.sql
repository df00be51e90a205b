-- Every valuation year that the settings name for the tail back-test has a case to score.
-- asset: tail_backtest
-- severity: warning
select
    valuation_year as statement_year,
    format(
        'The tail back-test has no case for {}: it needs paid triangles from the statements of {} to {}.',
        valuation_year, valuation_year, valuation_year + 9
    ) as message
from backtest_years
anti join backtest_cases using (valuation_year)
