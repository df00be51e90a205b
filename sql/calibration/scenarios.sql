-- Every set of choices that the filter query runs under: each study, and the variations of it behind each exhibit.
-- A null min_maturity or size_threshold leaves the study's own, by line. A fixed_maturity of 0 is the latest statement.
-- grain: scenario
-- kind: internal
with base as (
    select
        *,
        0 as fixed_maturity,
        null::integer as min_maturity,
        null::double as size_threshold
    from studies
),

switches as (
    select unnest([false, true]) as is_on
),

variations as (
    select
        'study' as exhibit,
        *
    from base

    -- A filter that the study turns off is turned on at Report 6's value.
    union all
    select
        'sensitivity' as exhibit,
        base.* replace (
            pooled.is_on as pooling,
            if(minor.is_on, coalesce(nullif(base.minor_line_share, 0), 0.05), 0) as minor_line_share,
            if(small.is_on, coalesce(nullif(base.size_filter, 'none'), 'threshold'), 'none') as size_filter
        )
    from base
    cross join switches as pooled
    cross join switches as minor
    cross join switches as small

    union all
    select
        'survivorship' as exhibit,
        base.* replace (switches.is_on as survivors_only)
    from base
    cross join switches

    union all
    select
        'years_in_line' as exhibit,
        * replace (0 as min_premium_years)
    from base

    union all
    select
        'maturity' as exhibit,
        base.* replace (maturities.maturity::integer as fixed_maturity, 1 as min_maturity)
    from base
    cross join range(1, 11) as maturities (maturity)

    union all
    select
        'backtest' as exhibit,
        base.* replace (statement_years.statement_year as as_of_year)
    from base
    inner join statement_years on base.as_of_year > statement_years.statement_year
    where statement_years.statement_year < (select max(statement_amounts.accident_year) from statement_amounts)
)

select
    row_number() over (
        order by
            study, exhibit, as_of_year, fixed_maturity, pooling, survivors_only, minor_line_share, size_filter
    )::integer as scenario,
    *
from variations
order by scenario
