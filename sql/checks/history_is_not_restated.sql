-- A statement repeats the premium, incurred and paid of the statement before it, within rounding.
-- asset: statement_amounts
-- severity: warning
select
    company_code,
    line,
    statement_year,
    accident_year,
    format('{}. Cells restated in this line: {}.', largest_change, cells) as message,
    source_file
from restatements
where not thousandfold
