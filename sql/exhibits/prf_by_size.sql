-- The factor by size of line, in each band and from that band up (Report 6, section 5 and Appendix D). The size filter
-- is lifted. An empty band has no row.
-- grain: study, lob, band
select
    study,
    lob,
    band,
    volume_from as premium_from,
    volume_to as premium_to,
    points,
    factor as prf,
    factor_from_here_up as prf_from_here_up,
    factor - break_even_loss_ratio as risk_charge,
    factor_from_here_up - break_even_loss_ratio as risk_charge_from_here_up,
    mean_ratio as mean_loss_ratio,
    mean_from_here_up,
    std_ratio as std_loss_ratio,
    std_from_here_up,
    std_ratio / mean_ratio as cv_loss_ratio,
    std_from_here_up / mean_from_here_up as cv_from_here_up,
    points_from_here_up,
    few_points,
    expense_load
from factors_by_size
where risk = 'premium'
order by study, lob, band
