-- The latest paid and incurred of each accident year, for the lines whose industry statement shows all ten.
-- grain: as_of_year, line, age
-- kind: internal
with diagonals as (
    select
        as_of_year,
        line,
        lob,
        age_months // 12 as age,
        max(amount) filter (where measure = 'paid') as paid,
        max(amount) filter (where measure = 'incurred') as incurred
    from industry_triangles
    inner join schedule_lines using (line)
    where statement_year = as_of_year and accident_year + age_months // 12 - 1 = as_of_year and lob is not null
    group by all
)

select * from diagonals
qualify count(paid + incurred) over (partition by as_of_year, line) = 10
order by as_of_year, line, age
