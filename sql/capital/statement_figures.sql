-- The figures for all lines that Schedule P lacks, from the five-year page of a statement PDF. What the file of
-- `[capital] company_inputs` gives wins over the page.
-- grain: company_code, statement_year
with figures as (
    select
        *,
        statement_year - year as years_back
    from five_year_figures
),

printed as (
    select
        company_code,
        statement_year,
        max(amount) filter (where item = 'surplus' and years_back = 0) as surplus,
        max(amount) filter (where item = 'surplus' and years_back = 1) as surplus_1,
        max(amount) filter (where item = 'surplus' and years_back = 2) as surplus_2,
        max(amount) filter (where item = 'net_written_premium' and years_back = 0) as net_written_premium,
        max(amount) filter (where item = 'expense_ratio' and years_back = 0) as expense_ratio,
        max(amount) filter (where item = 'gross_written_premium' and years_back = 0) as gross_written_premium,
        max(amount) filter (where item = 'gross_written_premium' and years_back = 1) as gross_written_premium_1,
        max(amount) filter (where item = 'gross_written_premium' and years_back = 2) as gross_written_premium_2,
        max(amount) filter (where item = 'gross_written_premium' and years_back = 3) as gross_written_premium_3,
        min(source_file) as source_file
    from figures
    group by all
),

-- The reader has put each company's all-lines figures on every one of its rows.
given as (
    select
        company_code,
        coalesce(company_inputs.statement_year, charged_statements.statement_year) as statement_year,
        max(columns('^(surplus|expense_ratio|underwriting_expense|gross_written_premium)')),
        max(net_written_premium) filter (where lob is null) as total_premium,
        sum(net_written_premium order by lob) filter (where lob is not null) as premium_of_lobs
    from company_inputs
    left join charged_statements using (company_code)
    group by company_code, coalesce(company_inputs.statement_year, charged_statements.statement_year)
),

merged as (
    select
        company_code,
        statement_year,
        coalesce(given.surplus, printed.surplus) as surplus,
        coalesce(given.surplus_1, printed.surplus_1) as surplus_1,
        coalesce(given.surplus_2, printed.surplus_2) as surplus_2,
        coalesce(total_premium, printed.net_written_premium, premium_of_lobs) as net_written_premium,
        -- An expense in dollars becomes a ratio in `charge_inputs`, where every lob has its premium.
        if(underwriting_expense is null, coalesce(given.expense_ratio, printed.expense_ratio), null) as expense_ratio,
        underwriting_expense,
        coalesce(given.gross_written_premium, printed.gross_written_premium) as gross_written_premium,
        coalesce(given.gross_written_premium_1, printed.gross_written_premium_1) as gross_written_premium_1,
        coalesce(given.gross_written_premium_2, printed.gross_written_premium_2) as gross_written_premium_2,
        coalesce(given.gross_written_premium_3, printed.gross_written_premium_3) as gross_written_premium_3,
        source_file
    from printed
    full join given using (company_code, statement_year)
)

select * from merged
where statement_year is not null
order by company_code, statement_year
