-- How often the 90% range held, by the size of predicted unpaid. It takes every book of the back-test that has a range,
-- whether or not it is a case. Line `ALL` takes every line but the Summary, and `valuations` `ALL` every year.
-- Unpaid is taken as at least 1% of paid. Books with under 10 of predicted unpaid ($000) are left out.
-- grain: valuations, line, method, least_unpaid
with logs as materialized (
    select
        valuation_year::varchar as valuation,
        line as own_line,
        method,
        least(10 ** floor(log10(predicted - paid)), 100000)::integer as least_unpaid,
        greatest(0.01 * abs(paid), 0.001) as least_amount,
        ln(greatest(actual - paid, least_amount)) as outcome,
        abs(ln(greatest(predicted - paid, least_amount)) - outcome) as log_error,
        list_transform(percentiles, lambda amount: outcome - ln(greatest(amount - paid, least_amount))) as gaps
    from reserve_backtest
    where percentiles is not null and predicted - paid >= 10
),

-- In the SELECT above, DuckDB would work `gaps` out again for each use of it.
scored as (
    select
        *,
        (gaps[5] - gaps[95]) / 2 as half,
        2 * list_avg([gaps[k] * (k / 100 - (gaps[k] < 0)::integer) for k in range(1, 100)]) as pinball
    from logs
)

select
    valuations,
    line,
    method,
    least_unpaid,
    count(*) as books,
    avg((gaps[5] >= 0 and gaps[95] <= 0)::integer) as cover,
    avg((gaps[5] < 0)::integer) as share_below,
    avg((gaps[95] > 0)::integer) as share_above,
    median(half) as half_width,
    avg(half order by half) as mean_half_width,
    avg(log_error order by log_error) as miss,
    avg(pinball order by pinball) as crps
from scored,
    unnest([valuation, 'ALL']) as years (valuations),
    unnest([own_line, 'ALL']) as lines (line)
where not (own_line = 'SUMMARY' and line = 'ALL')
group by all
order by valuations, line, method, least_unpaid
