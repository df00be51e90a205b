-- One row for each row of a statement, however many files or printed blocks hold its cells. An amended cell wins.
-- Cells that disagree have stopped the run before this is used: see conflicting_cells.
create macro merged_rows(filed) as table
    select -- noqa: AM07
        filed_rows.* exclude (amended),
        null::varchar as other_sources
    from query_table(filed) as filed_rows
    anti join repeated_rows
        on hash(company_code, filed_rows.statement_year, line, part, row_kind, accident_year) = repeated_rows.row_hash

    union all by name

    select
        company_code,
        statement_year,
        line,
        part,
        row_kind,
        accident_year,
        coalesce(max(columns('^col_')) filter (where amended), max(columns('^col_'))),
        first(source_file order by not amended, source_file, source_sheet, source_row) as source_file,
        first(source_sheet order by not amended, source_file, source_sheet, source_row) as source_sheet,
        first(source_row order by not amended, source_file, source_sheet, source_row) as source_row,
        nullif(array_to_string(list(
            concat_ws(', ', source_file, source_sheet, 'row ' || source_row)
            order by not amended, source_file, source_sheet, source_row
        )[2:], '; '), '') as other_sources
    from query_table(filed) as filed_rows
    semi join repeated_rows
        on hash(company_code, filed_rows.statement_year, line, part, row_kind, accident_year) = repeated_rows.row_hash
    group by company_code, statement_year, line, part, row_kind, accident_year;
