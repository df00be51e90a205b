-- Companies that show pooling in at least half of the statement years loaded (Report 6, Appendix G). The CAS database
-- cannot show it, so its years do not count.
-- grain: as_of_year, company_code
-- kind: internal
with as_of_years as (
    select
        statement_year as as_of_year,
        count(*) filter (where not from_cas_database) over (order by statement_year) as years_loaded
    from statement_years
)

select
    as_of_years.as_of_year,
    statements.company_code,
    arg_max_null(statements.group_code, statements.statement_year) as group_code
from as_of_years
inner join company_statements as statements on as_of_years.as_of_year >= statements.statement_year
where not statements.combined and as_of_years.years_loaded > 0
group by as_of_years.as_of_year, as_of_years.years_loaded, statements.company_code
having
    2 * count(*) filter (where statements.pooling_percent <> 0 or statements.pooling_reserves <> 0)
    >= as_of_years.years_loaded
order by all
