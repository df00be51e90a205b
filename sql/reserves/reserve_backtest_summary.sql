-- The scores of the reserve back-test's cases, by method and line. Line `ALL` takes every line together but the
-- Summary. Unpaid is taken as at least 1% of paid, and a method with no answer is scored as predicting that.
-- grain: valuation_year, line, method
with cases as (
    select * from reserve_backtest
    where is_case
    union all
    select * replace ('ALL' as line) from reserve_backtest
    where is_case and line != 'SUMMARY'
),

logs as (
    select
        *,
        ln(greatest(actual - paid, 0.01 * paid)) as outcome,
        ln(greatest(predicted - paid, 0.01 * paid)) - outcome as log_error,
        list_transform(percentiles, lambda amount: outcome - ln(greatest(amount - paid, 0.01 * paid))) as gaps,
        (len(list_filter(gaps, lambda gap: gap > 0)) + len(list_filter(gaps, lambda gap: gap >= 0)) + 1) / 200 as place
    from cases
),

ranked as (
    select
        *,
        row_number() over (one_method order by place, company_code) as nth,
        count(place) over one_method as with_a_range
    from logs
    window one_method as (partition by valuation_year, line, method)
)

select
    valuation_year,
    line,
    method,
    count(*) as cases,
    count(predicted) as answered,
    avg(abs(log_error) order by log_error) as miss,
    median(log_error) as median_log_error,
    avg(abs(predicted / actual - 1) order by log_error) filter (where actual > 0) as mape,
    avg((gaps[5] >= 0 and gaps[95] <= 0)::integer) as cover,
    2 * avg(
        list_avg([gaps[k] * (k / 100 - (gaps[k] < 0)::integer) for k in range(1, 100)]) order by log_error
    ) as crps,
    max(greatest(nth / with_a_range - place, place - (nth - 1) / with_a_range)) filter (where place > 0) as ks
from ranked
group by all
order by valuation_year, line, method
