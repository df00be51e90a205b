-- What each statement PDF prints in its Five-Year Historical Data, for the statement year and the four before it.
-- grain: company_code, statement_year, item, year
select
    company_code,
    statement_year,
    item,
    year,
    amount,
    source_file,
    source_sheet,
    source_row
from filed_figures
qualify
    row_number() over (
        partition by company_code, statement_year, item, year order by not amended, source_file, source_sheet
    ) = 1
order by company_code, statement_year, item, year
