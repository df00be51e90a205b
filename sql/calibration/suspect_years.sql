-- Accident years whose premium collapses across the industry and then returns, which points to a fault in the data.
-- Of 20 or more companies with at least 1,000 in both neighbouring years, over a quarter show under a quarter of the
-- lower one. A year can only be seen to be suspect from the next statement on.
-- grain: as_of_year, line, accident_year
with known as materialized (
    select
        statement_years.statement_year as as_of_year,
        amounts.company_code,
        amounts.line,
        amounts.lob,
        amounts.accident_year,
        amounts.premium
    from statement_amounts as amounts
    inner join statement_years
        on statement_years.statement_year between amounts.statement_year and amounts.latest_through
    where amounts.lob is not null and amounts.premium is not null
),

lower_neighbours as (
    select
        as_of_year,
        company_code,
        line,
        earlier.accident_year + 1 as accident_year,
        least(earlier.premium, later.premium) as lower_neighbour
    from known as earlier
    inner join known as later using (as_of_year, company_code, line)
    where later.accident_year = earlier.accident_year + 2 and earlier.premium >= 1000 and later.premium >= 1000
)

select
    as_of_year,
    line,
    lob,
    accident_year,
    count(*) as companies,
    count(*) filter (where 4 * premium < lower_neighbour) as collapsed
from known
inner join lower_neighbours using (as_of_year, company_code, line, accident_year)
group by all
having companies >= 20 and 4 * collapsed > companies
order by all
