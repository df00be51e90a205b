-- What the back-tests show, for each lob and for `all`: whether a factor was exceeded as often as it should be, and
-- whether the study's method scored better than the current one on the same points. The 90% intervals take the years
-- as the sample, since the points of one year move together.
-- grain: study, risk, lob, method
select
    study,
    risk,
    lob,
    method,
    first_year,
    last_year,
    tested_points,
    exceeded,
    exceeded_share,
    expected_share,
    if(margin is null, null, greatest(exceeded_share - margin, 0)) as share_low,
    if(margin is null, null, least(exceeded_share + margin, 1)) as share_high,
    share_verdict(exceeded_share, margin, expected_share) as verdict,
    pinball_loss,
    case
        when method = 'current' or loss_difference is null then null
        -- The current method is the 87.5th percentile, and at any other it would lose for that reason alone.
        when expected_share <> 0.125 then null
        when loss_margin is null then 'too few years'
        when loss_difference + loss_margin < 0 then 'better'
        when loss_difference - loss_margin > 0 then 'worse'
        else 'no clear difference'
    end as against_current
from backtest_totals
order by study <> 'baseline', study, risk, lob, method
