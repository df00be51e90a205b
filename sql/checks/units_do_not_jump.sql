-- Amounts do not change about a thousandfold, as they do when dollars are mixed with thousands.
-- asset: statement_amounts
-- severity: warning
with between_statements as (
    select
        company_code,
        line,
        statement_year,
        accident_year,
        largest_change as jump,
        source_file
    from restatements
    where thousandfold
),

-- The newest accident year is in no earlier statement, so it is set beside the year before it.
in_newest_year as (
    select
        newest.company_code,
        newest.line,
        newest.statement_year,
        newest.accident_year,
        format(
            'Part 1 net premium is {:,.0f} for accident year {} and {:,.0f} for the year before',
            newest.premium, newest.accident_year, previous.premium
        ) as jump,
        newest.source_file
    from filed_amounts as newest
    inner join filed_amounts as previous using (company_code, statement_year, line)
    anti join between_statements using (company_code, statement_year, line)
    where
        newest.accident_year = newest.statement_year
        and previous.accident_year = previous.statement_year - 1
        and previous.premium >= 100
        and newest.premium / previous.premium between 500 and 2000
),

jumps as (
    select * from between_statements
    union all
    select * from in_newest_year
)

select
    * exclude (jump),
    jump || '. One of the two may be in dollars; amounts must be in thousands.' as message
from jumps
