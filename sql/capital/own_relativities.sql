-- Each company's own average beside the industry's from the same data, statement year and loss basis. The industry's
-- is the plain mean of the companies' own, and needs five of them. There is a set of rows as filed, whose
-- `catastrophes_of` is empty, and one for each study that removes catastrophes, from both averages alike.
-- grain: catastrophes_of, company_code, statement_year, risk, lob
-- kind: view
with treatments as (
    select '' as catastrophes_of
    union distinct
    select study as catastrophes_of from study_catastrophes
),

struck_years as (
    select
        company_code,
        statement_year,
        lob,
        unnest(loss_ratio_years, max_depth := 2) -- noqa: AL03
    from company_experience
    semi join study_catastrophes using (company_code, lob)
),

-- An earlier statement may show less incurred than a catastrophe later came to.
without_catastrophes as (
    select
        catastrophes_of,
        years.company_code,
        years.statement_year,
        years.lob,
        own_loss_ratio_of(
            list({ 'premium': years.premium, 'incurred': greatest(years.incurred - coalesce(events.amount, 0), 0) })
        ) as loss_ratio,
        sum(least(events.amount, years.incurred) order by years.accident_year) filter (where events.amount > 0)
            as catastrophes
    from struck_years as years
    cross join treatments
    left join study_catastrophes as events
        on
            treatments.catastrophes_of = events.study and years.company_code = events.company_code
            and years.lob = events.lob and years.accident_year = events.accident_year
    group by all
),

averages as (
    select
        catastrophes_of,
        company_code,
        statement_year,
        lob,
        unnest(['premium', 'reserve']) as risk,
        unnest([loss_ratio_from_part_2, true]) as from_part_2,
        unnest([coalesce(removed.loss_ratio, own_loss_ratio), own_development]) as company_average,
        unnest([removed.catastrophes, null]) as catastrophes
    from company_experience
    cross join treatments
    left join without_catastrophes as removed using (catastrophes_of, company_code, statement_year, lob)
),

industry as (
    select
        catastrophes_of,
        statement_year,
        risk,
        lob,
        from_part_2,
        mean_of(list(company_average)) as industry_average
    from averages
    anti join combined_statements using (company_code, statement_year)
    where company_average is not null
    group by catastrophes_of, statement_year, risk, lob, from_part_2
    having count(*) >= 5
)

select
    *,
    coalesce(company_average / industry_average, 1) as relativity
from averages
left join industry using (catastrophes_of, statement_year, risk, lob, from_part_2)
