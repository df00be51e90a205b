-- The factor by size of line, in each band and from that band up (Report 6, section 5 and Appendix D). The size filter
-- is lifted. An empty band has no row.
-- grain: study, lob, band
with bands as (
    select
        study,
        lob,
        band,
        max(premium) as premium_to,
        list(loss_ratio) as in_band
    from banded_points
    group by all
),

stacked as (
    select
        *,
        lag(premium_to, 1, 0) over (partition by study, lob order by band) as premium_from,
        flatten(list(in_band) over (partition by study, lob order by band desc)) as from_here_up
    from bands
),

measured as (
    select
        stacked.* exclude (in_band, from_here_up),
        factors.break_even_loss_ratio,
        factors.expense_load,
        len(stacked.in_band) as points,
        too_few(len(stacked.in_band), factors.percentile) as few_points,
        percentile_of(stacked.in_band, factors.percentile) as prf,
        mean_of(stacked.in_band) as mean_loss_ratio,
        std_of(stacked.in_band) as std_loss_ratio,
        len(stacked.from_here_up) as points_from_here_up,
        percentile_of(stacked.from_here_up, factors.percentile) as prf_from_here_up,
        mean_of(stacked.from_here_up) as mean_from_here_up,
        std_of(stacked.from_here_up) as std_from_here_up
    from stacked
    inner join study_factors as factors using (study, lob)
)

select
    study,
    lob,
    band,
    premium_from,
    premium_to,
    points,
    prf,
    prf_from_here_up,
    prf - break_even_loss_ratio as risk_charge,
    prf_from_here_up - break_even_loss_ratio as risk_charge_from_here_up,
    mean_loss_ratio,
    mean_from_here_up,
    std_loss_ratio,
    std_from_here_up,
    std_loss_ratio / mean_loss_ratio as cv_loss_ratio,
    std_from_here_up / mean_from_here_up as cv_from_here_up,
    points_from_here_up,
    few_points,
    expense_load
from measured
order by study, lob, band
