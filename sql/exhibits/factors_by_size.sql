-- The factor of each risk by size of line, in each band and from that band up.
-- grain: risk, study, lob, band
-- kind: view
with bands as (
    select
        risk,
        study,
        lob,
        band,
        max(volume) as volume_to,
        list(ratio) as in_band
    from banded_points
    group by all
),

stacked as (
    select
        *,
        lag(volume_to, 1, 0) over (partition by risk, study, lob order by band) as volume_from,
        flatten(list(in_band) over (partition by risk, study, lob order by band desc)) as from_here_up
    from bands
)

select
    stacked.* exclude (in_band, from_here_up),
    factors.break_even_loss_ratio,
    factors.expense_load,
    len(stacked.in_band) as points,
    too_few(len(stacked.in_band), factors.percentile) as few_points,
    percentile_of(stacked.in_band, factors.percentile) as factor,
    mean_of(stacked.in_band) as mean_ratio,
    std_of(stacked.in_band) as std_ratio,
    len(stacked.from_here_up) as points_from_here_up,
    percentile_of(stacked.from_here_up, factors.percentile) as factor_from_here_up,
    mean_of(stacked.from_here_up) as mean_from_here_up,
    std_of(stacked.from_here_up) as std_from_here_up
from stacked
inner join study_factors as factors using (risk, study, lob)
