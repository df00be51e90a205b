-- The three sections of Part 5, by age.
-- grain: company_code, statement_year, line, accident_year, age_months
-- kind: internal
-- partition: statement_year
with unnested as (
    select
        company_code,
        statement_year,
        line,
        accident_year,
        part,
        unnest_ages(statement_year, accident_year) as age_months,
        unnest([col_1, col_2, col_3, col_4, col_5, col_6, col_7, col_8, col_9, col_10]) as claims
    from part_rows
    where part >= '5' and row_kind = 'year'
)

select
    company_code,
    statement_year,
    line,
    accident_year,
    age_months,
    max(claims) filter (where part = '5.1') as claims_closed_with_payment,
    max(claims) filter (where part = '5.2') as claims_outstanding,
    max(claims) filter (where part = '5.3') as claims_reported
from unnested
where claims is not null
group by all
