-- Accident years whose premium collapses across the industry and then returns, which points to a fault in the data.
-- Of 20 or more companies with at least 1,000 in both neighbouring years, over a quarter show under a quarter of the
-- lower one. A year can only be seen to be suspect from the next statement on.
-- grain: as_of_year, line, accident_year
with neighbours as (
    select
        statement_years.statement_year as as_of_year,
        amounts.line,
        amounts.lob,
        amounts.accident_year,
        amounts.premium,
        lead(amounts.accident_year) over years - lag(amounts.accident_year) over years = 2 as has_both,
        least(lag(amounts.premium) over years, lead(amounts.premium) over years) as lower_neighbour
    from statement_amounts as amounts
    inner join statement_years
        on statement_years.statement_year between amounts.statement_year and amounts.latest_through
    where amounts.lob is not null and amounts.premium is not null
    window years as (
        partition by statement_years.statement_year, amounts.company_code, amounts.line order by amounts.accident_year
    )
)

select
    as_of_year,
    line,
    lob,
    accident_year,
    count(*) as companies,
    count(*) filter (where 4 * premium < lower_neighbour) as collapsed
from neighbours
where has_both and lower_neighbour >= 1000
group by all
having companies >= 20 and 4 * collapsed > companies
order by all
