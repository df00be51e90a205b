-- Net written premium by lob, where it is known. A lob's own figure in the company inputs comes first. A total, from
-- those inputs or for a group of lines on the five-year page, is shared among its other lobs by earned premium.
-- grain: company_code, statement_year, lob
-- kind: internal
with given as (
    select
        company_code,
        charged_statements.statement_year,
        lob,
        net_written_premium
    from company_inputs
    inner join charged_statements using (company_code)
    where
        coalesce(company_inputs.statement_year, charged_statements.statement_year) = charged_statements.statement_year
        and net_written_premium is not null
),

given_by_lob as (
    select * from given
    where lob is not null
),

given_for_all_lines as (
    select * from given
    where lob is null
),

filed as (
    select * from company_experience
    semi join charged_statements using (company_code, statement_year)
),

lobs as (
    select
        company_code,
        statement_year,
        lob,
        case
            when lob in ('I', 'J') then 'net_written_premium_property'
            when lob in ('A', 'E', 'G') then 'net_written_premium_combined'
            when lob in ('K', 'L', 'M', 'S', 'T') then 'net_written_premium_other'
            when lob in ('NP', 'O') then 'net_written_premium_nonproportional'
            else 'net_written_premium_liability'
        end as item,
        net_written_premium as own,
        if(net_written_premium is null, greatest(earned_premium, 0), 0) as weight
    from filed
    full join given_by_lob using (company_code, statement_year, lob)
),

printed as (
    select
        company_code,
        statement_year,
        item,
        amount
    from five_year_figures
    where year = statement_year
),

-- A group that has premium and no lob in Schedule P would be lost, so then the whole is shared instead.
with_unplaced_premium as (
    select * from printed
    anti join lobs using (company_code, statement_year, item)
    where starts_with(item, 'net_written_premium_') and amount > 0
),

printed_wholes as (
    select * from printed
    semi join with_unplaced_premium using (company_code, statement_year)
    where item = 'net_written_premium'
),

wholes as (
    select
        company_code,
        statement_year,
        coalesce(net_written_premium, amount) as whole
    from given_for_all_lines
    full join printed_wholes using (company_code, statement_year)
),

totals as (
    select
        lobs.*,
        coalesce(whole, amount) as total,
        if(whole is null, item, 'all') as shared_within
    from lobs
    left join printed using (company_code, statement_year, item)
    left join wholes using (company_code, statement_year)
),

shared as (
    select
        *,
        greatest(total - coalesce(sum(own) over sharers, 0), 0) as remainder,
        -- A group with no earned premium, such as a new line, is shared equally.
        coalesce(weight / nullif(sum(weight) over sharers, 0), 1 / count_if(own is null) over sharers) as share
    from totals
    window sharers as (partition by company_code, shared_within)
)

select
    company_code,
    statement_year,
    lob,
    coalesce(own, remainder * share) as net_written_premium,
    own is null and share > 0 and share < 1 as is_shared
from shared
where own is not null or total is not null
order by company_code, lob
