-- The premium risk factor of each study and line: a percentile of the loss ratios that pass the filters.
-- grain: study, lob
select
    study,
    lob,
    factors.loss_basis,
    factors.points,
    factors.prf,
    factors.risk_charge,
    prf_intervals.prf_low,
    prf_intervals.prf_high,
    factors.few_points,
    factors.break_even_loss_ratio,
    factors.percentile,
    factors.expense_load,
    factors.first_accident_year,
    factors.last_accident_year,
    case
        when factors.reason is not null then factors.reason
        when prf_intervals.prf_low is null then 'too few entities or accident years for an interval'
    end as reason
from study_factors as factors
left join prf_intervals using (study, lob)
order by study <> 'baseline', study, lob
