-- How the industry's carried estimate of each accident year moved in each calendar year (Walling and Brandt, Exhibit
-- 6). Each move comes from the first statement that shows it, over the companies that have both year-ends there.
-- grain: line, accident_year, calendar_year
with moves as (
    select
        line,
        accident_year,
        accident_year + age_months // 12 as calendar_year,
        age_months,
        statement_year,
        companies_in_both as companies,
        amount_to - amount_from as incurred_change,
        if(least(amount_from, amount_to) > 0, amount_to / amount_from, null) as link_ratio
    from statement_totals
    where measure = 'incurred' and companies_in_both > 0
    qualify statement_year = min(statement_year) over (partition by line, accident_year, age_months)
),

-- Ratios are chained, never amounts, so a company that enters or leaves is not development.
chained as (
    select
        *,
        case
            when 12 * count(link_ratio) over so_far = age_months then list_product(list(link_ratio) over so_far)
        end as over_initial
    from moves
    window so_far as (partition by line, accident_year order by age_months)
)

select
    * exclude (link_ratio, over_initial),
    over_initial - over_initial / link_ratio as change_to_initial,
    over_initial - 1 as cumulative_change_to_initial
from chained
order by line, accident_year, calendar_year
