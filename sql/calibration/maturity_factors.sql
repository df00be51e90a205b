-- What `develop_immature_years` multiplies incurred by: the industry's volume-weighted link ratios of Part 2 incurred,
-- from each maturity to ten years, as known at each year-end. Development stops at the oldest age that was seen.
-- grain: as_of_year, lob, maturity
with links as (
    select
        as_of_year,
        lob,
        age_months // 12 as maturity,
        sum(amount_to order by line, accident_year) / sum(amount_from order by line, accident_year) as link_ratio
    from industry_link_ratios
    inner join schedule_lines using (line)
    where measure = 'incurred' and lob is not null and age_months < 120
    group by all
    having sum(amount_from) > 0 and sum(amount_to) > 0
)

select
    as_of_year,
    lob,
    maturity::integer as maturity,
    link_ratio,
    product(link_ratio) over (partition by as_of_year, lob order by maturity desc) as development_factor
from links
order by as_of_year, lob, maturity
