-- In no line and accident year does the premium of many companies collapse against both neighbouring years.
-- asset: statement_amounts
-- severity: warning
select
    line,
    accident_year,
    format(
        'Line {}, accident year {}: {} of {} companies show under a quarter of the premium of both neighbouring years, '
        || 'as of {}. Studies leave the year out unless drop_suspect_years is false.',
        line, accident_year, collapsed, companies, as_of_year
    ) as message
from suspect_years
qualify as_of_year = max(as_of_year) over (partition by line, accident_year)
