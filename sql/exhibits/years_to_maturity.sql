-- The first maturity from which the factor stays within 0.03 of its value at ten years (Report 6, Table 6.5).
-- grain: study, lob
select
    study,
    lob,
    case
        when mature.prf is not null
            then 1 + max(if(round(abs(younger.prf - mature.prf), 9) <= 0.03, 0, younger.maturity))
    end as years_to_maturity,
    mature.points,
    mature.prf,
    mature.few_points,
    mature.expense_load,
    mature.reason
from prf_by_maturity as mature
inner join prf_by_maturity as younger using (study, lob)
where mature.maturity = 10
group by study, lob, mature.points, mature.prf, mature.few_points, mature.expense_load, mature.reason
order by study, lob
