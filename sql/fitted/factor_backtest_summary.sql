-- The scores of `factor_backtest_points`, in all and by lob, size and year, with the fitted factor at the cycle's
-- long-run level as a fourth method. The 90% intervals take the years as the sample, so one year has none.
-- grain: study, risk, split_by, segment, method
with banded as (
    select
        *,
        line_factor as reference,
        case
            when volume <= 2000 then '1: to 2,000'
            when volume <= 10000 then '2: to 10,000'
            when volume <= 100000 then '3: to 100,000'
            else '4: over 100,000'
        end as size_band
    from scored_cases
),

scored as materialized (
    select
        *,
        unnest(['all', 'lob', 'size', 'year']) as split_by,
        unnest(['all', lob, size_band, year::varchar]) as segment
    from banded
    unpivot (factor for method in (line_factor, own_experience, fitted, fitted_long_run))
),

-- Sums are of decimals, so that the order of the rows cannot move their last digit.
by_year as (
    select
        study,
        risk,
        split_by,
        segment,
        method,
        percentile,
        year,
        count(*) as tested,
        count(*) filter (where actual > factor) as above,
        sum(volume::decimal(38, 6))::double as all_volume,
        sum(if(actual > factor, volume, 0)::decimal(38, 6))::double as volume_above,
        sum(pinball_loss(actual, factor, percentile)::decimal(18, 12))::double as loss,
        sum(pinball_loss(actual, reference, percentile)::decimal(18, 12))::double as line_loss,
        sum(factor::decimal(18, 12))::double as factors
    from scored
    group by all
),

by_segment as (
    select
        study,
        risk,
        split_by,
        segment,
        method,
        round(1 - percentile, 12) as expected_share,
        min(year) as first_year,
        max(year) as last_year,
        list(tested order by year) as yearly_tested,
        list(above order by year) as yearly_above,
        list(loss order by year) as yearly_loss,
        list(line_loss order by year) as yearly_line_loss,
        sum(volume_above order by year) / sum(all_volume order by year) as exceeded_volume_share,
        sum(factors order by year) / sum(tested) as mean_factor
    from by_year
    group by all
),

totals as (
    select
        *,
        list_sum(yearly_tested)::bigint as tested_points,
        list_sum(yearly_above)::bigint as exceeded,
        exceeded / tested_points as exceeded_share,
        share_margin(yearly_above, yearly_tested, expected_share) as exceeded_margin,
        list_sum(yearly_loss) / nullif(list_sum(yearly_line_loss), 0) - 1 as loss_change,
        if(loss_change is null, null, margin_by_years(yearly_loss, yearly_line_loss)) as loss_margin
    from by_segment
)

select
    study,
    risk,
    split_by,
    segment,
    method,
    first_year,
    last_year,
    tested_points,
    mean_factor,
    exceeded,
    exceeded_share,
    if(exceeded_margin is null, null, greatest(exceeded_share - exceeded_margin, 0)) as exceeded_low,
    if(exceeded_margin is null, null, least(exceeded_share + exceeded_margin, 1)) as exceeded_high,
    expected_share,
    share_verdict(exceeded_share, exceeded_margin, expected_share) as verdict,
    exceeded_volume_share,
    list_sum(yearly_loss) / tested_points as pinball_loss,
    loss_change,
    loss_change - loss_margin as loss_change_low,
    loss_change + loss_margin as loss_change_high
from totals
order by study, risk, split_by, segment, method
