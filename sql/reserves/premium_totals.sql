-- Each statement's premium, beside the latest incurred of the same companies. A company that lacks Part 1 or Part 2
-- must not distort a loss ratio.
-- grain: statement_year, line, accident_year
-- kind: internal
select
    statement_year,
    line,
    accident_year,
    sum(premium) as premium,
    sum(loss_dcc) as incurred_beside_premium
from filed_amounts
where premium is not null and loss_dcc is not null
group by all
order by all
