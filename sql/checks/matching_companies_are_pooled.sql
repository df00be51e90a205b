-- Companies whose loss ratios match year after year, as those of a pool's members do, are combined as a pool.
-- asset: statement_amounts
-- severity: warning
with loss_ratios as (
    select
        company_code,
        line,
        accident_year,
        coalesce(loss_lae, loss_dcc) / premium as loss_ratio,
        -- What rounding to thousands can do to the ratio. Two of these never exceed 0.005, half a bucket below.
        least(0.0001 + 2 / premium, 0.0025) as slack
    from statement_amounts
    where latest_through = 9999 and line <> 'SUMMARY' and premium >= 100 and loss_ratio between 0.01 and 100
),

-- A step is two years running. One with no change is left out: many companies book the same flat ratio.
steps as materialized (
    select
        *,
        lag(loss_ratio) over history as ratio_before,
        lag(slack) over history as slack_before
    from loss_ratios
    window history as (partition by company_code, line order by accident_year)
    qualify lag(accident_year) over history = accident_year - 1 and abs(loss_ratio - ratio_before) > 0.005
),

-- Joining on the buckets near both ratios avoids setting every company beside every other.
nearby as (
    select
        *,
        floor(100 * loss_ratio + unnest([-0.5, -0.5, 0.5, 0.5])) as bucket,
        floor(100 * ratio_before + unnest([-0.5, 0.5, -0.5, 0.5])) as bucket_before
    from steps
),

pairs as (
    select
        nearby.company_code,
        steps.company_code as other_company,
        nearby.line,
        count(*) as matching_steps,
        min(nearby.accident_year) - 1 as first_year,
        max(nearby.accident_year) as last_year
    from nearby
    inner join steps
        on
            nearby.line = steps.line
            and nearby.accident_year = steps.accident_year
            and nearby.bucket = floor(100 * steps.loss_ratio)
            and nearby.bucket_before = floor(100 * steps.ratio_before)
    where
        nearby.company_code <> steps.company_code
        and abs(nearby.loss_ratio - steps.loss_ratio) <= nearby.slack + steps.slack
        and abs(nearby.ratio_before - steps.ratio_before) <= nearby.slack_before + steps.slack_before
    group by all
    having count(*) >= 4
),

declared as (
    select * from pool_candidates
    where as_of_year = (select max(company_statements.statement_year) from company_statements)
),

-- Two pooled companies of which one lacks a group code are left to the checks of the companies file.
unexplained as (
    select pairs.*
    from pairs
    left join declared as one on pairs.company_code = one.company_code
    left join declared as other on pairs.other_company = other.company_code
    where one.company_code is null or other.company_code is null or one.group_code <> other.group_code
)

select
    company_code,
    line,
    format(
        'Loss ratios in line {} match those of company {} in at least {} accident years from {} to {}, but the two '
        || 'are not declared as one pool. Companies that match in some line: {}.',
        line, other_company, matching_steps + 1, first_year, last_year, count(distinct other_company) over company
    ) as message
from unexplained
window company as (partition by company_code)
qualify row_number() over (company order by matching_steps desc, other_company asc, line asc) = 1
