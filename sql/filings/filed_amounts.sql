-- Premium, and incurred on both bases, for each accident year that a company's Part 1 shows.
-- grain: company_code, statement_year, line, accident_year
-- kind: internal
-- partition: statement_year
select
    part_1.company_code,
    part_1.statement_year,
    part_1.line,
    schedule_lines.lob,
    part_1.accident_year,
    part_1.c3_net_premium as premium,
    part_1.c28_net_incurred as loss_lae,
    triangle_rows.incurred_10 as loss_dcc,
    part_1.source_file
from part_1
inner join schedule_lines using (line)
left join triangle_rows using (company_code, statement_year, line, accident_year)
anti join combined_statements using (company_code, statement_year)
where part_1.row_kind = 'year' and coalesce(part_1.c3_net_premium, part_1.c28_net_incurred) is not null
