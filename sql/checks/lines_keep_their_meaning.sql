-- In no accident year does the premium of most companies in a line double or halve, as it does when a label starts to
-- stand for other business. Years that the data does not show for the line are not compared.
-- asset: statement_amounts
-- severity: warning
with latest as (
    select
        company_code,
        line,
        accident_year,
        arg_max(premium, statement_year) as premium
    from statement_amounts
    where lob is not null and premium is not null
    group by all
),

changes as (
    select
        this_year.line,
        this_year.accident_year,
        greatest(this_year.premium, year_before.premium) as larger,
        least(this_year.premium, year_before.premium) as smaller
    from latest as this_year
    inner join latest as year_before
        on
            this_year.company_code = year_before.company_code
            and this_year.line = year_before.line
            and this_year.accident_year = year_before.accident_year + 1
),

counted as (
    select
        line,
        accident_year,
        count(*) as companies,
        count(*) filter (where larger >= 2 * smaller) as changed
    from changes
    where larger >= 1000
    group by all
)

select
    line,
    accident_year,
    format(
        'Line {}, accident year {}: premium doubles or halves from the year before for {} of {} companies. '
        || 'The label may stand for different business in the two years, or one of them may be wrong.',
        line, accident_year, changed, companies
    ) as message
from counted
where companies >= 10 and 2 * changed > companies
