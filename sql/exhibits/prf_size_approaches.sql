-- Three ways to choose a factor given the effect of size (Report 6, section 5): the points at or above the line's
-- threshold, those above the smallest 15%, and those between the 45th and 55th percentiles of size.
-- grain: study, lob, approach
with labelled as (
    select
        banded_points.*,
        unnest([
            if(banded_points.volume >= study_lobs.size_threshold, 'threshold', null),
            if(banded_points.band >= 2, 'percentile_15', null),
            if(banded_points.band = 5, 'median', null)
        ]) as approach
    from banded_points
    inner join study_lobs using (study, lob)
    where banded_points.risk = 'premium'
)

select
    study,
    lob,
    labelled.approach,
    count(*) as points,
    percentile_of(list(labelled.ratio), factors.percentile) as prf,
    percentile_of(list(labelled.ratio), factors.percentile) - factors.break_even_loss_ratio as risk_charge,
    too_few(count(*), factors.percentile) as few_points,
    factors.expense_load
from labelled
inner join study_factors as factors using (risk, study, lob)
where labelled.approach is not null
group by study, lob, labelled.approach, factors.percentile, factors.break_even_loss_ratio, factors.expense_load
order by study asc, lob asc, labelled.approach desc
