-- Each statement's reported and incurred totals, each beside the paid total of the same companies. A company that
-- leaves one part blank must not distort a ratio of one measure to another.
-- grain: statement_year, line, accident_year, age_months
-- kind: internal
-- partition: statement_year
select
    statement_year,
    line,
    accident_year,
    age_months,
    sum(reported + 0 * paid) as reported,
    sum(paid + 0 * reported) as paid_beside_reported,
    sum(incurred + 0 * paid) as incurred,
    sum(paid + 0 * incurred) as paid_beside_incurred
from triangle_cells
anti join combined_statements using (company_code, statement_year)
group by all
order by all
