-- One- and two-year development of net loss and DCC on earlier accident years, as in columns 11 and 12 of Part 2.
-- The line `SUMMARY` is the statement's own where it has one, and otherwise the sum of its lines.
-- grain: company_code, statement_year, line
-- partition: statement_year
with part_2 as (
    select
        company_code,
        statement_year,
        line,
        accident_year,
        incurred_8,
        incurred_9,
        incurred_10
    from triangle_rows
    union all
    select
        company_code,
        statement_year,
        line,
        null as accident_year,
        year_end_8,
        year_end_9,
        year_end_10
    from prior_rows
    where part = '2'
),

by_line as (
    select
        company_code,
        statement_year,
        line,
        sum(incurred_10 - incurred_9) as one_year_development,
        sum(incurred_10 - incurred_8) as two_year_development,
        bool_or(accident_year is null) as has_prior_row
    from part_2
    where incurred_10 is not null
    group by all
)

select * from by_line
union all
select
    company_code,
    statement_year,
    'SUMMARY' as line,
    sum(one_year_development order by line) as one_year_development,
    sum(two_year_development order by line) as two_year_development,
    bool_and(has_prior_row) as has_prior_row
from by_line
group by company_code, statement_year
having not bool_or(by_line.line = 'SUMMARY')
order by company_code, line
