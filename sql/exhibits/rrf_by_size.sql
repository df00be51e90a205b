-- The reserve risk factor by size of reserve, in each band and from that band up. The size filter is lifted. An empty
-- band has no row.
-- grain: study, lob, band
select
    study,
    lob,
    band,
    volume_from as reserve_from,
    volume_to as reserve_to,
    points,
    factor as rrf,
    factor_from_here_up as rrf_from_here_up,
    mean_ratio as mean_runoff_ratio,
    std_ratio as std_runoff_ratio,
    points_from_here_up,
    few_points
from factors_by_size
where risk = 'reserve'
order by study, lob, band
