-- Every set of choices that the filter query runs under: each study, and the variations of it behind each exhibit.
-- grain: scenario
-- kind: internal
with switches as (
    select unnest([false, true]) as is_on
),

variations as (
    select
        'study' as exhibit,
        *
    from study_rules

    union all
    select
        'unpooled' as exhibit,
        * replace (false as pooling)
    from study_rules

    -- A filter that the study turns off is turned on at Report 6's value.
    union all
    select
        'sensitivity' as exhibit,
        rules.* replace (
            pooled.is_on as pooling,
            if(minor.is_on, coalesce(nullif(rules.minor_line_share, 0), 0.05), 0) as minor_line_share,
            if(small.is_on, coalesce(nullif(rules.size_filter, 'none'), 'threshold'), 'none') as size_filter
        )
    from study_rules as rules
    cross join switches as pooled
    cross join switches as minor
    cross join switches as small

    union all
    select
        'survivorship' as exhibit,
        rules.* replace (switches.is_on as survivors_only)
    from study_rules as rules
    cross join switches
    where rules.risk = 'premium'

    union all
    select
        'years_in_line' as exhibit,
        * replace (0 as min_premium_years)
    from study_rules

    union all
    select
        'maturity' as exhibit,
        rules.* replace (
            maturities.maturity::integer as fixed_maturity, 1 as min_maturity, false as develop_immature_years
        )
    from study_rules as rules
    cross join range(1, 11) as maturities (maturity)

    union all
    select
        'backtest' as exhibit,
        rules.* replace (statement_years.statement_year as as_of_year)
    from study_rules as rules
    inner join statement_years on rules.as_of_year > statement_years.statement_year
    where statement_years.statement_year <= (select max(statement_amounts.accident_year) from statement_amounts)
)

select
    row_number() over (
        order by
            risk, study, exhibit, as_of_year, fixed_maturity, pooling, survivors_only, minor_line_share, size_filter
    )::integer as scenario,
    *
from variations
order by scenario
