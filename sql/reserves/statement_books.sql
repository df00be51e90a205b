-- Each company and line of a statement as one numbered book, for the reserve estimates. Books are numbered in an order
-- that mixes large companies with small, so that the first so many are a sample.
-- grain: statement_year, book, accident_year
-- kind: internal
-- partition: statement_year
with suspect as (
    select distinct
        as_of_year as statement_year,
        line,
        accident_year,
        true as is_suspect
    from suspect_years
),

books as (
    select
        company_code,
        statement_year,
        line,
        row_number() over (partition by statement_year order by md5(company_code), line) - 1 as book
    from triangle_rows
    anti join combined_statements using (company_code, statement_year)
    group by company_code, statement_year, line
)

select
    triangle_rows.*,
    books.book,
    filed_amounts.premium as filed_premium,
    if(suspect.is_suspect, null, filed_amounts.premium) as premium
from triangle_rows
inner join books using (company_code, statement_year, line)
left join filed_amounts using (company_code, statement_year, line, accident_year)
left join suspect using (statement_year, line, accident_year)
