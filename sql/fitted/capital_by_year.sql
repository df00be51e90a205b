-- What the line's factor and each version of the fitted factor would have required at every year-end: the formula's
-- rate after investment income, at least 0, on each entity's last known premium or reserves. It has no credit for own
-- experience or spread. The adjustments are the NAIC's, and the expense ratio is that of `[capital]`.
-- grain: study, risk, as_of_year, method
with held as (
    select
        * exclude (fitted_factor, long_run_factor),
        fitted_factor as fitted,
        long_run_factor as fitted_long_run
    from company_factor_history
    where size > 0
),

rates as (
    select
        *,
        charge_rate_of(risk, factor, investment_adjustment, expense_ratio) as rate
    from held
    unpivot (factor for method in (line_factor, fitted, fitted_long_run))
    inner join base_factors using (risk, lob)
    cross join capital_settings
)

-- Sums are of decimals, so that the order of the rows cannot move their last digit.
select
    study,
    risk,
    as_of_year,
    method,
    year,
    count(*) as books,
    sum(size::decimal(38, 6))::double as volume,
    sum((rate * size)::decimal(38, 6))::double as capital,
    capital / sum(size::decimal(38, 6))::double as capital_rate,
    sum(rate::decimal(18, 12))::double / count(*) as mean_rate
from rates
group by study, risk, as_of_year, method, year
order by study, risk, as_of_year, method
