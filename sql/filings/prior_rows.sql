-- The Prior rows of Parts 2 to 5, as filed. Their base moves with each statement, so never stack them across
-- statements. Part 1's Prior rows are in `part_1`.
-- grain: company_code, statement_year, line, part
-- partition: statement_year
select
    company_code,
    statement_year,
    line,
    part,
    col_1 as year_end_1,
    col_2 as year_end_2,
    col_3 as year_end_3,
    col_4 as year_end_4,
    col_5 as year_end_5,
    col_6 as year_end_6,
    col_7 as year_end_7,
    col_8 as year_end_8,
    col_9 as year_end_9,
    col_10 as year_end_10,
    source_file,
    source_sheet,
    source_row,
    other_sources
from part_rows
where row_kind = 'prior'
