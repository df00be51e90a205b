-- The blank's columns 1 to 10 are calendar years. This gives a row for each, with the accident year's age in months.
create macro unnest_ages(filed_in, origin) as 12 * (filed_in - origin + unnest([-8, -7, -6, -5, -4, -3, -2, -1, 0, 1]));

-- An aggregate: how many different accident years a statement's rows have, from their ages of 0 to 9 years. Setting a
-- bit for each is several times as fast as count(distinct ...).
create macro count_years(age) as coalesce(bit_count(bit_or(1 << age)), 0)::integer;

-- Rows of Parts 2 to 4 turned into one row per year-end.
create macro cells_of(wide_rows) as table
    with unnested as (
        select
            company_code,
            statement_year,
            line,
            accident_year,
            unnest_ages(statement_year, accident_year) as age_months,
            unnest(list_value(*columns('^paid_'))) as paid,
            unnest(list_value(*columns('^incurred_'))) as incurred,
            unnest(list_value(*columns('^bulk_ibnr_'))) as bulk_ibnr
        from query_table(wide_rows)
    )

    select
        company_code,
        statement_year,
        line,
        accident_year,
        age_months,
        paid,
        incurred - bulk_ibnr as reported,
        incurred,
        incurred - bulk_ibnr - paid as case_reserves,
        bulk_ibnr
    from unnested
    where coalesce(paid, incurred, bulk_ibnr) is not null;

-- One cell summed over companies. A company that lacks either cell is in neither side of the link ratio.
create macro cell_totals(measure_name, this_cell, next_cell) as {
    'measure': measure_name,
    'amount': sum(this_cell),
    'companies': count(this_cell),
    'amount_from': sum(this_cell + 0 * next_cell),
    'amount_to': sum(next_cell + 0 * this_cell),
    'companies_in_both': count(this_cell + next_cell)
};
