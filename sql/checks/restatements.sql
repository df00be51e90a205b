-- Lines whose premium, or last year's incurred or paid, differs from the statement before, with the largest change.
-- grain: company_code, statement_year, line
-- kind: internal
with premiums as (
    select
        this_year.company_code,
        this_year.statement_year,
        this_year.line,
        this_year.accident_year,
        '1' as part,
        last_year.premium as was,
        this_year.premium as is_now,
        this_year.source_file
    from filed_amounts as this_year
    inner join filed_amounts as last_year using (company_code, line, accident_year)
    where this_year.statement_year = last_year.statement_year + 1 and abs(is_now - was) > 1
),

losses as (
    select
        this_year.company_code,
        this_year.statement_year,
        this_year.line,
        this_year.accident_year,
        unnest(['2', '3']) as part,
        unnest([last_year.incurred_10, last_year.paid_10]) as was,
        unnest([this_year.incurred_9, this_year.paid_9]) as is_now
    from triangle_rows as this_year
    inner join triangle_rows as last_year using (company_code, line, accident_year)
    where
        this_year.statement_year = last_year.statement_year + 1
        and greatest(abs(this_year.incurred_9 - last_year.incurred_10), abs(this_year.paid_9 - last_year.paid_10)) > 1
),

changes as (
    select * from premiums
    union all by name
    select * from losses
    where abs(is_now - was) > 1
),

largest as (
    select
        company_code,
        statement_year,
        line,
        count(*) as cells,
        -- Amounts under 10 are too coarse to show a change of units.
        median(greatest(is_now / was, was / is_now)) filter (where least(is_now, was) >= 10) as usual_multiple,
        min(source_file) as premium_file,
        max({ 'size': abs(is_now - was), 'accident_year': accident_year, 'part': part, 'was': was, 'is_now': is_now })
            as change
    from changes
    group by company_code, statement_year, line
),

unpacked as (
    select
        * exclude (change),
        unnest(change)  -- noqa: AL03
    from largest
)

select
    company_code,
    statement_year,
    line,
    accident_year,
    cells,
    coalesce(usual_multiple between 500 and 2000, false) as thousandfold,
    format(
        'Part {} {} for accident year {} is {:,.0f} in the {} statement and was {:,.0f} in the one before',
        part,
        ['net premium', 'incurred', 'paid'][part::integer]
        || if(part = '1', '', ' at year-end ' || (statement_year - 1)),
        accident_year, is_now, statement_year, was
    ) as largest_change,
    if(part = '1', premium_file, null) as source_file
from unpacked
order by all
