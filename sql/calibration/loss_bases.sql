-- Which loss bases each source file can supply. A study takes `loss_lae` by default if every file has it.
-- grain: statement_year, source_file
-- partition: statement_year
select
    statement_year,
    source_file,
    count(loss_lae) > 0 as has_loss_lae,
    count(loss_dcc) > 0 as has_loss_dcc
from filed_amounts
where lob is not null and premium <> 0
group by all
order by all
