-- How often the recommended 90% range held for one accident year of the back-test's cases, by its age at the valuation,
-- and for the sum of a company's lines, if it has several and 10 of predicted unpaid ($000). `valuations` `ALL` takes
-- every year. An outcome counts as it is, however small.
-- grain: valuations, scope
with outcomes as (
    select
        years.valuation_year,
        12 * (years.valuation_year - years.accident_year + 1) as age,
        'Accident year at ' || age || ' months' as scope,
        years.unpaid_low,
        years.unpaid_high,
        triangle_rows.paid_10 - years.paid as outcome
    from backtest_year_ranges as years
    inner join triangle_rows using (company_code, line, accident_year)
    where triangle_rows.statement_year = years.accident_year + 9 and years.valuation_year < triangle_rows.statement_year
    union all
    select
        valuation_year,
        null as age,
        'All of a company''s lines' as scope,
        unpaid_low,
        unpaid_high,
        actual - paid as outcome
    from backtest_company_ranges
    where unpaid >= 10
)

select
    valuations,
    scope,
    age as age_months,
    count(*) as outcomes,
    avg((outcome between unpaid_low and unpaid_high)::integer) as cover,
    avg((outcome < unpaid_low)::integer) as share_below,
    avg((outcome > unpaid_high)::integer) as share_above
from outcomes, unnest([valuation_year::varchar, 'ALL']) as chosen (valuations)
where unpaid_low is not null
group by all
order by valuations, age_months
