-- A line with losses has Parts 1 to 4 in printed pages, and elsewhere those that its statement's other lines have.
-- asset: company_statements
-- severity: warning
with held as (
    select
        statement_year,
        company_code,
        line,
        bit_or(1 << part[1]::integer) as parts,
        bool_or(contains(layout, 'printed_page')) as is_printed,
        min(source_file) as source_file
    from parts_filed
    inner join source_files on source_file = path
    where layout <> 'cas'
    group by all
    having line <> 'SUMMARY' or is_printed
),

-- Bit n stands for Part n, so 30 is Parts 1 to 4. The pages of one line may have been pasted only for a look.
compared as (
    select
        *,
        if(bool_or(is_printed) over statements and count(*) over statements > 1, 30, bit_or(parts) over statements)
        & ~parts as lacking
    from held
    window statements as (partition by statement_year, company_code)
),

incomplete as (
    select * from compared
    where lacking & 30 > 0
),

without_losses as (
    select
        statement_year,
        company_code,
        line
    from part_1
    semi join incomplete using (statement_year, company_code, line)
    group by all
    having not bool_or(coalesce(c28_net_incurred, c24_net_unpaid, 1) <> 0)
),

by_line as (
    select
        statement_year,
        company_code,
        source_file,
        format('line {} has no Part {}', line, string_agg(part, ' or ' order by part)) as what
    from incomplete
    anti join without_losses using (statement_year, company_code, line)
    cross join range(1, 5) as numbers (part)
    where incomplete.lacking & (1 << numbers.part) > 0
    group by statement_year, company_code, source_file, line
)

select
    company_code,
    statement_year,
    min(source_file) as source_file,
    format(
        'In the {} statement of company {}, {}. Pages may be missing or scanned.',
        statement_year, company_code, string_agg(what, '; ' order by what)
    ) as message
from by_line
group by company_code, statement_year
