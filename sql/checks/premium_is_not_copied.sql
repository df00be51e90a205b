-- A line's premium is not that of another line of the company. Equal premiums do occur by chance, so they count only
-- where many companies share the match, where it lasts three years, or where it breaks with the years around it.
-- asset: statement_amounts
-- severity: warning
with premiums as not materialized (
    select
        company_code,
        statement_year,
        line,
        accident_year,
        premium,
        source_file
    from filed_amounts
    where premium <> 0 and line <> 'SUMMARY'
),

-- Each match both ways round, from the first statement that shows it.
matches as materialized (
    select
        this_line.company_code,
        this_line.line,
        other_line.line as other_line,
        this_line.accident_year,
        min(this_line.statement_year) as statement_year,
        arg_min(this_line.premium, this_line.statement_year) as premium,
        arg_min(this_line.source_file, this_line.statement_year) as source_file
    from premiums as this_line
    inner join premiums as other_line using (company_code, statement_year, accident_year, premium)
    where this_line.line <> other_line.line
    group by all
),

-- How far the premium lies outside those of the line's neighbouring years, as a multiple. Beside zero it is infinite.
departures as (
    select
        matches.*,
        coalesce(greatest(
            abs(matches.premium) / max(abs(around.premium)), min(abs(around.premium)) / abs(matches.premium)
        ), 1) as departure
    from matches
    left join filed_amounts as around
        on
            matches.company_code = around.company_code
            and matches.line = around.line
            and abs(matches.accident_year - around.accident_year) = 1
    group by
        matches.company_code, matches.line, matches.other_line, matches.accident_year,
        matches.statement_year, matches.premium, matches.source_file
),

writers as (
    select
        line,
        accident_year,
        count(distinct company_code) as companies_writing
    from premiums
    semi join matches using (line, accident_year, statement_year)
    group by all
),

weighed as (
    select
        departures.*,
        count(*) over line_year as companies,
        companies >= 5 and companies >= 0.1 * min(writers.companies_writing) over pair_year as widespread,
        if(widespread, median(departure) over line_year, departure) as evidence,
        count(*) filter (where premium >= 100) over (partition by company_code, line, other_line) as years
    from departures
    inner join writers using (line, accident_year)
    window
        line_year as (partition by line, other_line, accident_year),
        pair_year as (partition by least(line, other_line), greatest(line, other_line), accident_year)
),

-- Of the two lines, the copy is the one that breaks with its own history. A lasting match names both.
copies as (
    select * from weighed
    where widespread or years >= 3 or (premium >= 100 and departure >= 2)
    qualify
        years >= 3
        or evidence = max(evidence) over (
            partition by company_code, accident_year, least(line, other_line), greatest(line, other_line)
        )
)

select
    company_code,
    line,
    statement_year,
    accident_year,
    format(
        'Net premium for accident year {} is {:,.0f}, the same as in line {}. '
        || 'Companies with this match in that year: {}. Matches in this line: {}.',
        accident_year, premium, other_line, companies, count(*) over company_line
    ) as message,
    source_file
from copies
window company_line as (partition by company_code, line)
qualify row_number() over (company_line order by premium desc, accident_year asc, other_line asc) = 1
