-- The reserve risk factor by the current (2007) calibration method: the 87.5th percentile of the nine runoff ratios in
-- one statement, unpooled, of the companies that show ten years and no negative paid, reserve or incurred amount.
-- grain: statement_year, lob
-- partition: statement_year
with companies_kept as (
    select
        statement_year,
        lob,
        list(development / reserve) filter (where reserve_year < statement_year) as ratios
    from statement_runoffs
    group by statement_year, lob, company_code
    having
        count(development) filter (where reserve > 0 and reserve_year < statement_year) = 9
        and max(accident_years) >= 10
        and not bool_or(has_negative_amount)
)

select
    statement_year,
    lob,
    9 * count(*) as points,
    percentile_of(flatten(list(ratios)), 0.875) as rrf,
    too_few(9 * count(*), 0.875) as few_points
from companies_kept
group by statement_year, lob
order by statement_year, lob
