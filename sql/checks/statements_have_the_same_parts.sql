-- Within a line and statement year, every company has the same ones of Parts 1 to 4.
-- asset: company_statements
-- severity: warning
with held as (
    select
        statement_year,
        company_code,
        line,
        bit_or(1 << part[1]::integer) as parts
    from parts_filed
    anti join cas_files on source_file = path
    group by all
),

compared as (
    select
        *,
        bit_or(parts) over (partition by statement_year, line) - parts as lacking
    from held
)

select
    statement_year,
    format(
        'Part {} is missing from some of the statements for {}, such as line {} of company {}. Companies: {}. '
        || 'Industry totals that need it leave them out.',
        part, statement_year, arg_min(line, (company_code, line)), min(company_code), count(distinct company_code)
    ) as message
from compared
cross join range(1, 5) as numbers (part)
where compared.lacking & (1 << numbers.part) > 0
group by statement_year, part
