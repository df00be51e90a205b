-- The back-test by method and line. Line `ALL` takes every line together but the Summary, which repeats them.
-- grain: valuation_year, line, method
with scored as (
    select * from tail_backtest
    union all
    select * replace ('ALL' as line) from tail_backtest
    where line != 'SUMMARY'
)

select
    valuation_year,
    line,
    method,
    count(*) as cases,
    count(predicted) as answered,
    avg(score order by score) as score,
    median(ln(predicted / actual)) as median_log_error
from scored
group by all
order by valuation_year, line, method
