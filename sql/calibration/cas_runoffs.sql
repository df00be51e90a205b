-- Runoffs from the CAS database, as known at each later year-end. It has no Prior row, so a reserve is that of ten
-- accident years at most, and each of them is followed to its own last value, at 120 months or before.
-- grain: company_code, statement_year, lob, reserve_year
-- kind: internal
with cas_statements as (
    select * from company_statements
    where from_cas_database and not combined
),

cells as (
    select
        company_code,
        line,
        schedule_lines.lob,
        accident_year,
        statement_year,
        incurred_10 - paid_10 as unpaid,
        incurred_10 - lag(incurred_10) over (partition by company_code, line, accident_year order by statement_year)
            as movement
    from triangle_rows
    semi join cas_statements using (company_code, statement_year)
    inner join schedule_lines using (line)
    where schedule_lines.lob is not null and incurred_10 is not null
),

reserves as (
    select
        company_code,
        lob,
        statement_year as reserve_year,
        if(count(unpaid) = count(*), sum(unpaid), null) as reserve,
        count_years(statement_year - accident_year) as accident_years
    from cells
    group by all
),

movements as (
    select
        company_code,
        held.lob,
        held.statement_year as reserve_year,
        later.statement_year,
        sum(later.movement) as movement,
        max(later.statement_year - accident_year + 1) filter (where accident_year = held.statement_year) as age
    from cells as held
    inner join cells as later using (company_code, line, accident_year)
    where later.statement_year > held.statement_year
    group by all
)

-- The maturity is that of the reserve year's own accident year. Without a later value of that year there is no point.
select
    company_code,
    movements.statement_year,
    lob,
    reserve_year,
    max(movements.age) over so_far as maturity,
    reserves.reserve,
    sum(movements.movement) over so_far as development,
    reserves.accident_years,
    false as has_prior_row
from movements
inner join reserves using (company_code, lob, reserve_year)
window so_far as (partition by company_code, lob, reserve_year order by movements.statement_year)
qualify maturity is not null
