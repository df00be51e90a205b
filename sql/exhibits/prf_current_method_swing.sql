-- How far the current method's factor moves between statements (Report 6, section 2). A line needs two statements.
-- grain: lob
select
    lob,
    min(statement_year) as first_statement_year,
    max(statement_year) as last_statement_year,
    min(prf) as lowest_prf,
    max(prf) as highest_prf,
    max(prf) - min(prf) as swing,
    max(abs(change)) as largest_change,
    bool_or(includes_suspect_year) as includes_suspect_year
from prf_current_method
group by lob
having count(*) > 1
order by lob
