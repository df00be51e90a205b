-- A statement year has each part of each line for about as many companies as the year before.
-- asset: company_statements
-- severity: warning
with counts as (
    select
        statement_year,
        part,
        line,
        count(distinct company_code) as companies
    from parts_filed
    anti join cas_files on source_file = path
    group by all
),

compared as (
    select
        earlier.part,
        earlier.line,
        earlier.companies as had,
        earlier.statement_year + 1 as statement_year,
        coalesce(later.companies, 0) as has
    from counts as earlier
    left join counts as later
        on earlier.statement_year + 1 = later.statement_year and earlier.part = later.part and earlier.line = later.line
)

select
    statement_year,
    format(
        'Part {} of statement year {} has far fewer companies than the year before, in line {}. If filings are '
        || 'still to come, load them or take the year out: absent companies count as having stopped filing, and '
        || 'triangles lose their figures.',
        part, statement_year, string_agg(format('{} ({} against {})', line, has, had), ', ' order by line)
    ) as message
from compared
where
    statement_year in (select counts.statement_year from counts)
    and (has = 0 or (has < 0.75 * had and had - has >= 3))
group by statement_year, part
