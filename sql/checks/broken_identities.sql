-- Cells that differ by more than rounding from what the blank's formulas give: within Part 1, and between Part 1 and
-- the latest year-end of Parts 2 to 4. A formula that needs a column which the line leaves wholly blank is not tested.
-- grain: company_code, statement_year, line, row_kind, accident_year, part, column_number, formula
-- kind: internal
-- partition: statement_year
with given as (
    select
        company_code,
        statement_year,
        line,
        row_kind,
        accident_year,
        source_file,
        source_sheet,
        source_row,
        columns('^c(\d+)_.*') as "given_\1"
    from part_1
    -- The public data repeats an accident year's premium in ten statements.
    anti join cas_files on source_file = path and accident_year <> statement_year
),

latest as (
    select
        company_code,
        statement_year,
        line,
        accident_year,
        incurred_10,
        paid_10,
        bulk_ibnr_10
    from triangle_rows
    where coalesce(incurred_10, paid_10, bulk_ibnr_10) is not null
),

filed as (
    select
        *,
        coalesce(columns('^given_(\d+)'), 0) as "c\1"
    from given
    left join latest using (company_code, statement_year, line, accident_year)
),

-- Each difference is named "part.column = columns of Part 1". `given_` keeps a blank, which `c` reads as zero.
differences as (
    select
        columns('^[^c]|^company_code$'),
        given_3 - (c1 - c2) as "1.3 = 1 - 2",
        given_11 - (c4 - c5 + c6 - c7 + c8 - c9) as "1.11 = 4 - 5 + 6 - 7 + 8 - 9",
        given_24 - (c13 - c14 + c15 - c16 + c17 - c18 + c19 - c20 + c21 - c22)
            as "1.24 = 13 - 14 + 15 - 16 + 17 - 18 + 19 - 20 + 21 - 22",
        given_26 - (c4 + c6 + c8 + c13 + c15 + c17 + c19 + c21) as "1.26 = 4 + 6 + 8 + 13 + 15 + 17 + 19 + 21",
        given_27 - (c5 + c7 + c9 + c14 + c16 + c18 + c20 + c22) as "1.27 = 5 + 7 + 9 + 14 + 16 + 18 + 20 + 22",
        given_28 - (given_26 - c27) as "1.28 = 26 - 27",
        given_28 - (given_11 + c24) as "1.28 = 11 + 24",
        given_29 - if(c1 > 0, 100 * c26 / c1, null) as "1.29 = 26 / 1",
        given_30 - if(c2 > 0, 100 * c27 / c2, null) as "1.30 = 27 / 2",
        given_31 - if(c3 > 0, 100 * c28 / c3, null) as "1.31 = 28 / 3",
        given_35 - (c13 - c14 + c15 - c16 - c32) as "1.35 = 13 - 14 + 15 - 16 - 32",
        given_36 - (c17 - c18 + c19 - c20 + c21 - c22 - c33) as "1.36 = 17 - 18 + 19 - 20 + 21 - 22 - 33",
        incurred_10 - (given_28 - c8 + c9 - c21 + c22) as "2.10 = 28 - 8 + 9 - 21 + 22",
        paid_10 - (given_4 - c5 + c6 - c7) as "3.10 = 4 - 5 + 6 - 7",
        bulk_ibnr_10 - (given_15 - c16 + c19 - c20) as "4.10 = 15 - 16 + 19 - 20"
    from filed
),

largest as (
    select
        *,
        greatest(*columns(' [-+] ')) as most_over,
        least(*columns(' [-+] ')) as most_under,
        greatest(abs("1.29 = 26 / 1"), abs("1.30 = 27 / 2"), abs("1.31 = 28 / 3")) as most_points
    from differences
),

-- Only the few rows beyond the least tolerances are turned into one row per formula.
doubtful as materialized (
    select
        columns('^[^g]'),
        list_value(*columns('^given_')) as cells
    from largest
    where most_over > 1.5 or most_under < -1.5 or most_points > 0.051
),

by_formula as (
    unpivot doubtful on columns(' = ') into name identity value difference
),

described as (
    select
        *,
        identity[1] as part,
        regexp_extract(identity, '\.(\d+)', 1)::integer as column_number,
        split_part(identity, ' = ', 2) as formula,
        regexp_extract_all(formula, '\d+')::integer[] as terms,
        [cells[column_number], incurred_10, paid_10, bulk_ibnr_10][part::integer] as stated
    from by_formula
    where abs(difference) > 0.051
),

counts as (
    select
        company_code,
        statement_year,
        line,
        count(columns('^col_'))
    from filed_part_1
    semi join doubtful using (company_code, statement_year, line)
    group by company_code, statement_year, line
),

columns_given as (
    select
        company_code,
        statement_year,
        line,
        list_value(*columns('^col_')) as cell_counts
    from counts
)

select
    company_code,
    statement_year,
    line,
    row_kind,
    accident_year,
    part,
    column_number,
    formula,
    stated,
    stated - difference as expected,
    source_file,
    source_sheet,
    source_row
from described
inner join columns_given using (company_code, statement_year, line)
where
    not list_contains(list_select(cell_counts, terms), 0)
    -- Every amount may be rounded by a half, and a percentage to its last digit.
    and abs(difference) > case
        when formula not like '%/%' then 0.5 * (len(terms) + 1)
        else if(stated = round(stated), 0.5, 0.051) + 0.5 * (100 + abs(stated)) / cells[terms[2]]
    end
order by all
